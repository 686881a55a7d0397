/* When the nonlinear iteration stops. */
#ifndef FB_SOLVER_STOPPING_H
#define FB_SOLVER_STOPPING_H

#include "solver/iteration.h"

#define FB_DEFAULT_STEP_TOLERANCE 1e-13
#define FB_NOISE_CEILING          1e-9 /* steps that stop shrinking below this are rounding noise */

PetscErrorCode FbStoppingInstall(FbIteration *iteration);

/* The default of -snes_max_it. */
PetscInt FbStoppingMostSteps(const FbIteration *iteration);

/* The error to aim at, and the least that rounding in the residual allows, as root mean squares. */
PetscErrorCode FbStoppingGoal(const FbIteration *iteration, PetscReal first_step, PetscReal *goal, PetscReal *rounding);

/* Newton's method has |error| <= C |step|². */
PetscReal FbStoppingNewtonConstant(const FbIteration *iteration);

/* Whether the linear tolerances are left to us. */
PetscErrorCode FbStoppingControlsLinear(const FbIteration *iteration, PetscBool *controls);

#endif
