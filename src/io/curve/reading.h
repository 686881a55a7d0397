/* What the readers of curves share: the request, and the chain of arcs that they fill. */
#ifndef FB_IO_CURVE_READING_H
#define FB_IO_CURVE_READING_H

#include "io/table/cells.h"
#include "outline/join.h"

typedef struct {
  FbFile      file;
  PetscBool   ring, periodic, half, loose;
  PetscReal   span;
  FbJoiner   *join; /* for a table's points */
  const char *layer;
  FbVec2      origin;    /* the point of the file that becomes (0, 0) */
  PetscReal   tolerance; /* -fb_tolerance, or 0: points with noise may be fitted this loosely */

  FbChain   chain;
  PetscReal slack;    /* how far the file's rounding may keep the chain's ends from where they belong */
  int       lines[2]; /* of the file, where the chain starts and ends */
  char      description[160];
} FbReading;

/* A chain that was read must not be too long, too large or a mere point. */
PetscErrorCode FbReadingCheckSize(const FbReading *reading, const FbChain *chain);

#endif
