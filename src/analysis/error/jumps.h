/* Whether the coefficient is continuous between its interfaces, as the splines need it to be. */
#ifndef FB_ANALYSIS_ERROR_JUMPS_H
#define FB_ANALYSIS_ERROR_JUMPS_H

#include "geometry/patch.h"

/* A point of this rank's subdomain at which the coefficient jumps, in the user's coordinates, or NaN. Not
   collective. */
PetscErrorCode FbFindJump(const FbPatch *patch, FbVec3 *where);

#endif
