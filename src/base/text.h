/* Text as people save and paste it. Whatever came in, the result is UTF-8 whose lines end in '\n', with plain dashes,
   quotes and spaces. */
#ifndef FB_BASE_TEXT_H
#define FB_BASE_TEXT_H

#include "base/file.h"

/* Rank 0 reads a file or a pipe of at most `megabytes`, and every rank gets the text, to free with PetscFree(). */
PetscErrorCode FbTextRead(FbFile file, int megabytes, char *text[]);

/* Not collective. `text` is NULL if the bytes hold control characters that no text has. */
PetscErrorCode FbTextDecode(const void *bytes, size_t size, char *text[]);

#endif
