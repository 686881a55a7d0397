/* How far one free boundary lies from another. The norms are those of L² over the base: over x or θ, or on a
   parametrisation over as long a range of ξ, and in 3D over the width too. */
#ifndef FB_ANALYSIS_DISTANCE_H
#define FB_ANALYSIS_DISTANCE_H

#include "geometry/imprint.h"
#include "geometry/patch.h"

/* The displacement from an earlier surface on the same mesh. */
PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm);

/* The difference in height, or on a parametrisation the distance within a section, which does not depend on how either
   is parametrised. */
PetscErrorCode FbDistance(const FbPatch *patch, const FbImprint *other, PetscReal *norm);

typedef struct {
  PetscReal size;
  FbVec3    where; /* as the user has it */
} FbGap;

/* The largest distance. */
PetscErrorCode FbLargestGap(MPI_Comm comm, const FbProblem *problem, const FbImprint *finer, const FbImprint *other,
                            FbGap *largest);

#endif
