#include "io/literal.h"

#include "base/utf8.h"

#include <math.h>

static const char replacement[] = "\xEF\xBF\xBD";

void FbPrintReal(FILE *stream, PetscReal value, const char missing[])
{
  char text[32];

  (void)snprintf(text, sizeof text, "%.15g", value); /* keeps 0.1 as it was typed */
  if (strtod(text, NULL) != value) (void)snprintf(text, sizeof text, "%.17g", value);
  (void)fputs(isfinite(value) ? text : missing, stream);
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
