/* The one thing that text readers and writers need to know of UTF-8. */
#ifndef FB_BASE_UTF8_H
#define FB_BASE_UTF8_H

/* The length of the UTF-8 character at the start of a string, or 0 if it is malformed. */
int FbUtf8Length(const char text[]);

#endif
