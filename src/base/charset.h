/* Text in a legacy character set, such as a code page of Windows. */
#ifndef FB_BASE_CHARSET_H
#define FB_BASE_CHARSET_H

#include <stddef.h>

/* Converts from a character set, named as for iconv, into UTF-8, with U+FFFD for a byte that is not of the set. `out`
   has room for 3 × size bytes. Returns the end of what it wrote, or NULL if the system lacks the set. */
char *FbCharsetToUtf8(const char charset[], const char bytes[], size_t size, char out[]);

#endif
