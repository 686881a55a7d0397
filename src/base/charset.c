#include "base/charset.h"

#include "base/utf8.h"

#include <iconv.h>
#include <stdint.h>

char *FbCharsetToUtf8(const char charset[], const char bytes[], size_t size, char out[])
{
  iconv_t     converter = iconv_open("UTF-8", charset);
  char       *in        = (char *)bytes; /* iconv() only reads it */
  char *const end       = out + 3 * size;

  if ((intptr_t)converter == -1) return NULL;
  while (size) {
    size_t room = (size_t)(end - out);

    (void)iconv(converter, &in, &size, &out, &room);
    (void)iconv(converter, NULL, NULL, &out, &room); /* a letter may be waiting for its accent */
    if (!size || room < 3) break;
    out = FbUtf8Put(out, FB_REPLACEMENT_CHARACTER);
    in++;
    size--;
  }
  (void)iconv_close(converter);
  return out;
}
