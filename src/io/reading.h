/* What the readers of curves share: the task, the chain that they fill, and their way to refuse. */
#ifndef FB_IO_READING_H
#define FB_IO_READING_H

#include "base/file.h"
#include "outline/join.h"

/* Squares and cubes of coordinates up to this, and of sizes down to its inverse, stay far from overflow. */
#define FB_LARGEST_COORDINATE 1e30

typedef struct {
  FbFile      file;
  PetscBool   ring, periodic, half;
  PetscReal   span;
  FbJoiner   *join; /* for a table's points */
  const char *layer;
  FbVec2      origin;    /* the point of the file that becomes (0, 0) */
  PetscReal   tolerance; /* -fb_tolerance, or 0: points with noise may be fitted this loosely */

  FbChain   chain;
  PetscReal slack;    /* how far the file's rounding may keep the chain's ends from where they belong */
  int       lines[2]; /* of the file, where the chain starts and ends */
  char      account[160];
} FbReading;

/* Raises PETSC_ERR_FILE_UNEXPECTED with the option, the file and the line before the message. */
PetscErrorCode FbRefuseLine(FbFile file, int line, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

/* A chain that was read must not be too long, too large or a mere point. */
PetscErrorCode FbReadingCheckSize(const FbReading *reading, const FbChain *chain);

static inline const char *FbPlural(PetscInt count)
{
  return count == 1 ? "" : "s";
}

#endif
