/* An approximate inverse of the Kronecker sum of the plane, by alternating directions. It needs only band solves
   along the lines of each axis, whatever the knots, and the number of those grows as the logarithm of the mesh size. */
#ifndef FB_SOLVER_LINEAR_ADI_H
#define FB_SOLVER_LINEAR_ADI_H

#include "solver/linear/kronecker.h"

typedef struct FbAdiData *FbAdi;

/* The eigenvalues across must be at least `lowest`. `accuracy` bounds the relative error in each eigenvector. */
PetscErrorCode FbAdiCreate(const FbSpace *space, const FbKroneckerSum *sum, PetscReal accuracy, FbAdi *adi);
PetscErrorCode FbAdiDestroy(FbAdi *adi);
PetscInt       FbAdiShiftCount(FbAdi adi);
PetscErrorCode FbAdiApply(FbAdi adi, const PetscReal r[], PetscReal z[]);
PetscErrorCode FbAdiApplyTranspose(FbAdi adi, const PetscReal r[], PetscReal z[]);

#endif
