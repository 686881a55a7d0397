/* DXF files from their codes and values, which here have spaces between them. */
#ifndef FB_TESTS_DRAWINGS_H
#define FB_TESTS_DRAWINGS_H

#include "curves.h"

static Text text;

static inline const char *DrawingAfter(const char sections[], const char entities[])
{
  text.length = 0;
  Append(&text, "999 test %s 0 SECTION 2 ENTITIES %s 0 ENDSEC 0 EOF ", sections, entities);
  for (char *space = text.bytes; (space = strchr(space, ' '));) *space = '\n';
  return text.bytes;
}

static inline const char *Drawing(const char entities[])
{
  return DrawingAfter("0 SECTION 2 BLOCKS 0 CIRCLE 40 9 0 ENDSEC", entities);
}

#endif
