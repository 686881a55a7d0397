/* How far a patch's free curve lies from another, in the L² norm over x or θ. */
#ifndef FB_ANALYSIS_DISTANCE_H
#define FB_ANALYSIS_DISTANCE_H

#include "geometry/patch.h"

/* The displacement from an earlier surface on the same mesh. */
PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm);

/* The difference in height, which does not depend on how either is parametrised. */
PetscErrorCode FbDistance(const FbPatch *patch, const FbCurve *other, PetscReal *norm);

#endif
