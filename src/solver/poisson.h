/* An approximate inverse of the equations of u alone, by the separable operator. Arrays are over this rank's box. */
#ifndef FB_SOLVER_POISSON_H
#define FB_SOLVER_POISSON_H

#include "solver/separable.h"

typedef struct FbPoissonData *FbPoisson;

/* With the system unpacked at the Jacobian's state. `accuracy` is that of the alternating directions. */
PetscErrorCode FbPoissonCreate(const FbJacobian *jacobian, FbTop top, PetscReal accuracy, FbPoisson *poisson);
PetscErrorCode FbPoissonDestroy(FbPoisson *poisson);
PetscInt       FbPoissonShiftCount(FbPoisson poisson);
PetscBool      FbPoissonHasStandingWaves(FbPoisson poisson);

/* It overwrites `right`. The coefficients that are given, or that the condition at the top gives, come out zero. */
PetscErrorCode FbPoissonApply(FbPoisson poisson, PetscReal right[], PetscReal u[]);

#endif
