/* An approximate inverse of the Kronecker sum K₀ ⊗ M₁ + M₀ ⊗ K₁, by alternating directions. It needs only band solves
   along the lines of each axis, whatever the knots, and the number of those grows as the logarithm of the mesh size. */
#ifndef FB_SOLVER_ADI_H
#define FB_SOLVER_ADI_H

#include "space/space.h"

/* This rank's rows. The eigenvalues of (K₀, M₀) lie in [0, highest], and those of (K₁, M₁) in [lowest, highest]. */
typedef struct {
  FbBand    K[2], M[2];
  PetscReal lowest, highest;
} FbKroneckerSum;

typedef struct FbAdiData *FbAdi;

/* `accuracy` bounds the relative error in each eigenvector. */
PetscErrorCode FbAdiCreate(const FbSpace *space, const FbKroneckerSum *sum, PetscReal accuracy, FbAdi *adi);
PetscErrorCode FbAdiDestroy(FbAdi *adi);
PetscInt       FbAdiShiftCount(FbAdi adi);
PetscErrorCode FbAdiApply(FbAdi adi, const PetscReal r[], PetscReal z[]);

#endif
