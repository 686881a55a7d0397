/* The default preconditioner: the paper's step, with the Laplacian replaced by a separable one. */
#ifndef FB_SOLVER_PRECONDITIONER_H
#define FB_SOLVER_PRECONDITIONER_H

#include "scheme/jacobian.h"

#include <petscpc.h>

/* Makes `pc` a shell for the Jacobian that *jacobian will point to when it is set up, with the system unpacked at the
   same state. `shift` may be NULL; *shift is taken from the Robin coefficient. */
PetscErrorCode FbPreconditionerInstall(PC pc, FbJacobian *const *jacobian, const PetscReal *shift);
PetscErrorCode FbPreconditionerIsInstalled(PC pc, PetscBool *installed);

#endif
