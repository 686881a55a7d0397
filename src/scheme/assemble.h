/* The Jacobian as an assembled matrix, for the preconditioners and viewers that need its entries. */
#ifndef FB_SCHEME_ASSEMBLE_H
#define FB_SCHEME_ASSEMBLE_H

#include "scheme/jacobian.h"

/* Preallocated exactly. */
PetscErrorCode FbJacobianCreateMatrix(FbJacobian *jacobian, MatType type, Mat *matrix);

/* The exact Jacobian has next to nothing on the diagonal for s and the scalars. With `fill_diagonal` that block is the
   approximate Jacobian's, which resembles the Schur complement, so that no pivoting is needed. */
PetscErrorCode FbJacobianAssemble(FbJacobian *jacobian, PetscBool fill_diagonal, Mat matrix);

/* The block FB_SURFACE_TRACE alone. */
PetscErrorCode FbJacobianCreateTrace(FbJacobian *jacobian, Mat *matrix);

#endif
