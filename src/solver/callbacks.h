/* The residual and the Jacobian, as any SNES calls them. They take the mesh from its DM. */
#ifndef FB_SOLVER_CALLBACKS_H
#define FB_SOLVER_CALLBACKS_H

#include "solver/iteration.h"

/* Gives them to the iteration's DM, and so to its SNES, the solvers inside that, and the coarser DMs. */
PetscErrorCode FbCallbacksInstall(FbIteration *iteration);

/* A Jacobian that the user has set is called after ours, which the preconditioner needs. */
PetscErrorCode FbCallbacksWrapJacobian(FbIteration *iteration);

/* Whether the user has put another residual in the place of ours. */
PetscErrorCode FbIterationHasUserResidual(const FbIteration *iteration, PetscBool *has);

/* Linearises the iteration's own matrices at x. */
PetscErrorCode FbIterationLinearize(FbIteration *iteration, Vec x, FbFault *fault);

#endif
