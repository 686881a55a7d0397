/* The residual and the Jacobian, as any SNES calls them. They take the mesh from its DM. */
#ifndef FB_SOLVER_CALLBACKS_H
#define FB_SOLVER_CALLBACKS_H

#include "solver/newton_impl.h"

/* Gives them to the DM, and so to its SNES, the solvers inside that, and the coarser DMs. */
PetscErrorCode FbCallbacksInstall(FbNewton *newton);

/* A Jacobian that the user has set is called after ours, which the preconditioner needs. */
PetscErrorCode FbCallbacksWrapJacobian(FbNewton *newton);

/* Whether the user has put another residual in the place of ours. */
PetscErrorCode FbNewtonHasUserResidual(const FbNewton *newton, PetscBool *has);

#endif
