/* When the nonlinear iteration stops. */
#ifndef FB_SOLVER_STOPPING_H
#define FB_SOLVER_STOPPING_H

#include "solver/newton_impl.h"

#define FB_DEFAULT_STEP_TOLERANCE 1e-13
#define FB_NOISE_CEILING          1e-9 /* steps that stop shrinking below this are rounding noise */

PetscErrorCode FbStoppingInstall(FbNewton *newton);

/* The default of -snes_max_it. */
PetscInt FbStoppingMostSteps(const FbNewton *newton);

/* The error to aim at, and the least that rounding in the residual allows, as root mean squares. */
PetscErrorCode FbStoppingGoal(const FbNewton *newton, PetscReal first_step, PetscReal *goal, PetscReal *rounding);

/* Newton's method has |error| <= C |step|². */
PetscReal FbStoppingNewtonConstant(const FbNewton *newton);

/* Whether a KSP has the default tolerances, which leave it to each step how closely it is solved for. */
PetscErrorCode FbStoppingControlsLinear(const FbNewton *newton, KSP ksp, PetscBool *controls);

#endif
