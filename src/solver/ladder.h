/* The meshes that lead up to a finest one. Level 0 is that one, and each further level halves the one before. */
#ifndef FB_SOLVER_LADDER_H
#define FB_SOLVER_LADDER_H

#include "scheme/method.h"

typedef struct {
  FbMethod finest;
  PetscInt least[2]; /* an axis is not halved to fewer elements */
} FbLadder;

FbMethod FbLadderMethod(const FbLadder *ladder, PetscInt level);

/* The last level whose mesh differs from the one before. */
PetscInt FbLadderCoarsest(const FbLadder *ladder);

#endif
