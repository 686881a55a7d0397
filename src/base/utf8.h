/* What text readers and writers need to know of UTF-8. */
#ifndef FB_BASE_UTF8_H
#define FB_BASE_UTF8_H

#include <stddef.h>
#include <stdint.h>

enum { FB_REPLACEMENT_CHARACTER = 0xFFFD };

/* The length of the UTF-8 character at the start of a string, or 0 if it is malformed. */
int FbUtf8Length(const char text[]);

/* Takes the character at `*at` off a text that ends before `end`. A malformed one stays, and gives -1. */
int32_t FbUtf8Take(const char **at, const char *end);

/* Writes a character of at most 4 bytes, and returns the place after it. */
char *FbUtf8Put(char out[], uint32_t code);

/* Orders two texts as strcasecmp() does, but with the cases of all alphabets, and whatever the locale. */
int FbUtf8CompareCaseless(const char a[], size_t a_size, const char b[], size_t b_size);

#endif
