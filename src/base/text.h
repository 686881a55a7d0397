/* Text as people save and paste it. Whatever came in, the result is UTF-8 whose lines end in '\n', with plain dashes,
   quotes and spaces. */
#ifndef FB_BASE_TEXT_H
#define FB_BASE_TEXT_H

#include "base/file.h"

enum { FB_CHARSET_NAME = 16 };

/* For a format whose files declare their character set. Gives iconv's name for that, or leaves the name empty. */
typedef void FbCharsetFinder(const char text[], char charset[FB_CHARSET_NAME]);

/* Rank 0 reads a file or a pipe of at most `megabytes`, and every rank gets the text, to free with PetscFree(). */
PetscErrorCode FbTextReadAsDeclared(FbFile file, int megabytes, FbCharsetFinder *find, char *text[]);

static inline PetscErrorCode FbTextRead(FbFile file, int megabytes, char *text[])
{
  return FbTextReadAsDeclared(file, megabytes, NULL, text);
}

/* Not collective. `text` is NULL if the bytes hold control characters that no text has. */
PetscErrorCode FbTextDecode(const void *bytes, size_t size, char *text[]);

#endif
