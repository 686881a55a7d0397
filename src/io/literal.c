#include "io/literal.h"

#include <math.h>

static const char replacement[] = "\xEF\xBF\xBD";

void FbPrintReal(FILE *stream, PetscReal value, const char missing[])
{
  char text[32];

  (void)snprintf(text, sizeof text, "%.15g", value); /* keeps 0.1 as it was typed */
  if (strtod(text, NULL) != value) (void)snprintf(text, sizeof text, "%.17g", value);
  (void)fputs(isfinite(value) ? text : missing, stream);
}

int FbUtf8Length(const char text[])
{
  static const unsigned smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  const unsigned char  *byte       = (const unsigned char *)text;

  if (*byte < 0x80) return 1;
  if (*byte < 0xC0 || *byte >= 0xF8) return 0;
  const int length = 2 + (*byte >= 0xE0) + (*byte >= 0xF0);
  unsigned  code   = *byte & (0x7Fu >> length);
  for (int i = 1; i < length; i++) {
    if ((byte[i] & 0xC0) != 0x80) return 0;
    code = code << 6 | (byte[i] & 0x3Fu);
  }
  return code < smallest[length] || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF) ? 0 : length;
}

/* `put` prints an ASCII character in the way of the format. */
static void PrintEscaped(FILE *stream, const char text[], void (*put)(FILE *, char))
{
  while (*text) {
    const int length = FbUtf8Length(text);

    if (length == 0) (void)fputs(replacement, stream);
    else if (length == 1) put(stream, *text);
    else (void)fwrite(text, 1, (size_t)length, stream);
    text += PetscMax(length, 1);
  }
}

static void PutJson(FILE *stream, char c)
{
  if (c < ' ') (void)fprintf(stream, "\\u%04x", (unsigned)c);
  else (void)fprintf(stream, "%s%c", c == '"' || c == '\\' ? "\\" : "", c);
}

static void PutXml(FILE *stream, char c)
{
  if (strchr("\"&<>\t\n\r", c)) (void)fprintf(stream, "&#%d;", c);
  else if (c < ' ') (void)fputs(replacement, stream);
  else (void)fputc(c, stream);
}

static void PutCsv(FILE *stream, char c)
{
  (void)fprintf(stream, "%s%c", c == '"' ? "\"" : "", c);
}

void FbPrintJsonString(FILE *stream, const char text[])
{
  (void)fputc('"', stream);
  PrintEscaped(stream, text, PutJson);
  (void)fputc('"', stream);
}

void FbPrintXmlString(FILE *stream, const char text[])
{
  (void)fputc('"', stream);
  PrintEscaped(stream, text, PutXml);
  (void)fputc('"', stream);
}

void FbPrintCsvString(FILE *stream, const char text[])
{
  const char *quote = strpbrk(text, "\",;\t\n\r") ? "\"" : "";

  (void)fprintf(stream, "%s%s", quote, *text && strchr("=+-@\t\r", *text) ? "'" : "");
  PrintEscaped(stream, text, PutCsv);
  (void)fputs(quote, stream);
}
