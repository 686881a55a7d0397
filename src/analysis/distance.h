/* How far one free curve lies from another. The norms are those of L² over x or θ, or on a net over as long a range of
 * ξ. */
#ifndef FB_ANALYSIS_DISTANCE_H
#define FB_ANALYSIS_DISTANCE_H

#include "geometry/patch.h"

/* The displacement from an earlier surface on the same mesh. */
PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm);

/* The difference in height, or on a net the distance, which does not depend on how either is parametrised. */
PetscErrorCode FbDistance(const FbPatch *patch, const FbCurve *other, PetscReal *norm);

typedef struct {
  PetscReal size;
  FbVec2    where;
} FbGap;

/* The largest distance. */
PetscErrorCode FbLargestGap(MPI_Comm comm, const FbProblem *problem, const FbCurve *finer, const FbCurve *other,
                            FbGap *largest);

#endif
