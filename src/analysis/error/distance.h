/* Distances between free boundaries. The norms are L² over the base: over x or θ (or ξ, scaled to the same range, on a
   spline parametrisation), and in 3D over the width too. */
#ifndef FB_ANALYSIS_ERROR_DISTANCE_H
#define FB_ANALYSIS_ERROR_DISTANCE_H

#include "geometry/imprint.h"
#include "geometry/patch.h"

/* The displacement from an earlier surface on the same mesh. */
PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm);

/* The norm of the difference in height; on a spline parametrisation, of the distance between the curves of each
   section. */
PetscErrorCode FbDistance(const FbPatch *patch, const FbImprint *other, PetscReal *norm);

typedef struct {
  PetscReal size;
  FbVec3    where;    /* in the user's coordinates */
  PetscReal position; /* its ξ */
} FbGap;

/* The largest distance. */
PetscErrorCode FbLargestGap(MPI_Comm comm, const FbProblem *problem, const FbImprint *finer, const FbImprint *other,
                            FbGap *largest);

#endif
