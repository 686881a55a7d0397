/* The transpose of the matrix-free Jacobian. Its first product after each update assembles the Jacobian. */
#ifndef FB_SCHEME_TRANSPOSE_H
#define FB_SCHEME_TRANSPOSE_H

#include "scheme/jacobian.h"

/* y = Jᵀx, on this rank's parts of vectors. */
PetscErrorCode FbJacobianApplyTranspose(FbJacobian *jacobian, const PetscReal x[], PetscReal y[]);

/* A matrix of any type for the Jacobian, with both products: MATSHELL gives the matrix-free one. */
PetscErrorCode FbJacobianCreateOperator(FbJacobian *jacobian, MatType type, Mat *matrix);

#endif
