/* An approximate inverse of the equations of u alone, by the separable operator. Arrays are over this rank's box. */
#ifndef FB_SOLVER_LINEAR_POISSON_H
#define FB_SOLVER_LINEAR_POISSON_H

#include "solver/linear/separable.h"

typedef struct FbPoissonData *FbPoisson;

/* With the system unpacked at the Jacobian's state. `accuracy` is that of the alternating directions. */
PetscErrorCode FbPoissonCreate(const FbJacobian *jacobian, FbTop top, PetscReal accuracy, FbPoisson *poisson);
PetscErrorCode FbPoissonDestroy(FbPoisson *poisson);
PetscInt       FbPoissonShiftCount(FbPoisson poisson);
PetscBool      FbPoissonHasStandingWaves(FbPoisson poisson);

/* It overwrites `right`. The Dirichlet unknowns come out zero, and so do those at the top under FB_TOP_VALUE. */
PetscErrorCode FbPoissonApply(FbPoisson poisson, PetscBool transposed, PetscReal right[], PetscReal u[]);

#endif
