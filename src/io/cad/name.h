/* Names within a text, such as those of a drawing's layers, and lists of them for a message. */
#ifndef FB_IO_CAD_NAME_H
#define FB_IO_CAD_NAME_H

#include "base/compat.h"

#include <strings.h>

typedef struct {
  const char *start;
  int         length;
} FbName;

/* Case does not count. */
static inline int FbNameIs(FbName name, const char word[])
{
  return (size_t)name.length == strlen(word) && (!name.length || !strncasecmp(name.start, word, (size_t)name.length));
}

/* Each name once and in quotes, as many as fit. A list starts as {0}. */
typedef struct {
  int  count;
  char text[200];
} FbNameList;

void FbNameListAdd(FbNameList *list, FbName name);

#endif
