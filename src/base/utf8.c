#include "base/utf8.h"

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
