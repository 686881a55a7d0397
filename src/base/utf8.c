#include "base/utf8.h"

#include <locale.h>
#include <string.h>
#include <wctype.h>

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

int32_t FbUtf8Take(const char **at, const char *end)
{
  char ahead[5] = "";

  if ((unsigned char)**at < 0x80) return *(*at)++;
  memcpy(ahead, *at, end - *at < 4 ? (size_t)(end - *at) : 4);

  const int length = FbUtf8Length(ahead);
  if (!length) return -1;

  int32_t code = ahead[0] & 0x7F >> length;
  for (int i = 1; i < length; i++) code = code << 6 | (ahead[i] & 0x3F);
  *at += length;
  return code;
}

char *FbUtf8Put(char out[], uint32_t code)
{
  static const unsigned char lead[] = {0, 0xC0, 0xE0, 0xF0};
  const int                  extra  = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

  *out++ = (char)(lead[extra] | code >> 6 * extra);
  for (int i = extra - 1; i >= 0; i--) *out++ = (char)(0x80 | (code >> 6 * i & 0x3F));
  return out;
}

/* Capitals, since Greek has two small sigmas. A system without the locale C.UTF-8 knows only the cases of ASCII. */
static int32_t TakeCapital(const char **at, const char *end)
{
  static locale_t unicode;
  const int32_t   code = FbUtf8Take(at, end);

  if (code < 0) return -(unsigned char)*(*at)++;
  if (code < 0x80) return code >= 'a' && code <= 'z' ? code - 'a' + 'A' : code;
  if (!unicode) unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
  return unicode ? (int32_t)towupper_l((wint_t)code, unicode) : code;
}

int FbUtf8CompareCaseless(const char a[], size_t a_size, const char b[], size_t b_size)
{
  const char *const a_end = a + a_size, *const b_end = b + b_size;

  while (a < a_end && b < b_end) {
    const int32_t difference = TakeCapital(&a, a_end) - TakeCapital(&b, b_end);

    if (difference) return difference;
  }
  return (a < a_end) - (b < b_end);
}
