/* When the nonlinear and the linear iterations stop. The unknowns are free of units, so the root mean square of a step
   measures the error in the same way for any problem and mesh, which the residual does not. */
#ifndef FB_SOLVER_STOPPING_H
#define FB_SOLVER_STOPPING_H

#include "solver/newton.h"

PetscErrorCode FbStoppingInstall(FbNewton *newton);

/* After a solve: whether it converged, and why it ended. */
PetscErrorCode FbStoppingConclude(FbNewton *newton);

#endif
