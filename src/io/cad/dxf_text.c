#include "io/cad/dxf_text.h"

#include "base/charset.h"
#include "base/utf8.h"
#include "io/cad/dxf_groups.h"

enum { HEX_DIGITS = 4 };

/* AutoCAD's names, such as ANSI_1251, DOS866 and ISO8859-2. The Asian sets are read as Windows extends them. */
static void NameCharset(FbName page, char charset[FB_CHARSET_NAME])
{
  static const char *const named[][2]    = {{"BIG5", "CP950"},   {"GB2312", "CP936"},        {"KSC5601", "CP949"},
                                            {"JOHAB", "CP1361"}, {"MACINTOSH", "MACINTOSH"}, {"MAC-ROMAN", "MACINTOSH"}};
  static const char *const numbered[][2] = {
      {"ANSI_", "CP"}, {"ANSI", "CP"}, {"DOS", "CP"}, {"ISO8859-", "ISO-8859-"}, {"ISO8859_", "ISO-8859-"}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(named); k++)
    if (FbNameIs(page, named[k][0])) (void)snprintf(charset, FB_CHARSET_NAME, "%s", named[k][1]);
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(numbered); k++) {
    const int prefix = (int)strlen(numbered[k][0]), digits = page.length - prefix;

    if (digits > 0 && FbNameIs((FbName){page.start, prefix}, numbered[k][0]) &&
        (int)strspn(page.start + prefix, "0123456789") == digits)
      (void)snprintf(charset, FB_CHARSET_NAME, "%s%.*s", numbered[k][1], PetscMin(digits, 4), page.start + prefix);
  }
}

void FbDxfFindCodePage(const char text[], char charset[FB_CHARSET_NAME])
{
  static const char first_in_utf8[] = "AC1021";
  FbDxfGroup        group           = FbDxfBegin((FbFile){0}, text);
  FbName            variable = {0}, page = {0};

  if (!FbDxfNext(&group) || !FbNameIs(group.value, "SECTION")) return;
  while (FbDxfNextInRecord(&group)) {
    if (group.code == FB_DXF_VARIABLE) variable = group.value;
    if (group.code == FB_DXF_CODE_PAGE && FbNameIs(variable, "$DWGCODEPAGE")) page = group.value;
    if (group.code == FB_DXF_VERSION && FbNameIs(variable, "$ACADVER") &&
        strncmp(group.value.start, first_in_utf8, strlen(first_in_utf8)) >= 0)
      return;
  }
  NameCharset(page, charset);
}

/* -1 unless the text starts with four hexadecimal digits. */
static long Hexadecimal(const char text[])
{
  char digits[HEX_DIGITS + 1] = "";

  memcpy(digits, text, strnlen(text, HEX_DIGITS));
  return strspn(digits, "0123456789ABCDEFabcdef") == HEX_DIGITS ? strtol(digits, NULL, 16) : -1;
}

/* The character of the escape at `*at`, which is then passed; or -1. In \M+nXXXX, n picks a code page, and XXXX are two
   bytes of it. */
static int32_t TakeEscape(const char **at)
{
  static const char *const pages[] = {"CP932", "CP950", "CP949", "CP1361", "CP936"};
  const char              *text    = *at;
  const int                unicode = !strncmp(text, "\\U+", 3);

  if (!unicode && (strncmp(text, "\\M+", 3) != 0 || text[3] < '1' || text[3] > '5')) return -1;

  const char *digits = text + (unicode ? 3 : 4);
  const long  number = Hexadecimal(digits);
  if (number < 0) return -1;
  *at = digits + HEX_DIGITS;
  if (unicode) return (int32_t)number;

  const char  bytes[2] = {(char)(number >> 8), (char)(number & 0xFF)};
  char        letter[3 * sizeof bytes];
  const char *start = letter, *end = FbCharsetToUtf8(pages[text[3] - '1'], bytes, sizeof bytes, letter);
  return end ? FbUtf8Take(&start, end) : -1;
}

/* Control characters and the separators of lines stay escapes. So does half of a surrogate pair alone. */
static int IsLetter(int32_t code)
{
  return code >= ' ' && code != 0x85 && code != 0x2028 && code != 0x2029 && (code < 0xD800 || code > 0xDFFF);
}

PetscErrorCode FbDxfUnescape(const char text[], char *plain[])
{
  char *copy, *out;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(strlen(text) + 1, &copy));
  for (out = copy; *text;) {
    const char *after = text;
    int32_t     code  = *text == '\\' ? TakeEscape(&after) : -1;

    if (code >= 0xD800 && code < 0xDC00) {
      const int32_t low = TakeEscape(&after);

      if (low >= 0xDC00 && low <= 0xDFFF) code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    if (IsLetter(code)) {
      out  = FbUtf8Put(out, (uint32_t)code);
      text = after;
    } else *out++ = *text++;
  }
  /* An escaped dash or quote becomes plain, as it does in an option. */
  *out = '\0';
  PetscCall(FbTextDecode(copy, (size_t)(out - copy), plain));
  if (*plain) PetscCall(PetscFree(copy));
  else *plain = copy; /* it has control characters */
  PetscFunctionReturn(PETSC_SUCCESS);
}
