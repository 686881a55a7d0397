/* Whether the coefficient is continuous, as the splines need it to be. */
#ifndef FB_ANALYSIS_JUMPS_H
#define FB_ANALYSIS_JUMPS_H

#include "geometry/patch.h"

/* A place in this rank's part of the domain where it jumps, as the user has it, or NaN. Not collective. */
PetscErrorCode FbFindJump(const FbPatch *patch, FbVec3 *where);

#endif
