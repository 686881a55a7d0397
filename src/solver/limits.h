/* What the discrete equations allow, and the problem does not: a free curve beyond its walls, and water that does not
   saturate its soil. Each writes why, or leaves `reason` as it is. */
#ifndef FB_SOLVER_LIMITS_H
#define FB_SOLVER_LIMITS_H

#include "geometry/patch.h"

PetscErrorCode FbCheckWalls(const FbPatch *patch, char reason[], size_t size);
PetscErrorCode FbCheckSaturation(const FbPatch *patch, char reason[], size_t size);

#endif
