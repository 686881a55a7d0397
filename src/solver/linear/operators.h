/* The matrices that a KSP gets. They are assembled only if its method or a viewer needs their entries. */
#ifndef FB_SOLVER_LINEAR_OPERATORS_H
#define FB_SOLVER_LINEAR_OPERATORS_H

#include "scheme/dm.h"
#include "solver/linear/preconditioner.h"

#include <petscksp.h>

typedef struct {
  FbTarget target; /* with the Jacobian itself */
  Mat      A, P;   /* the Jacobian, and what the preconditioner is built from; they may be the same */
} FbOperators;

#define FB_DEFAULT_KSP_RTOL PETSC_SQRT_MACHINE_EPSILON
enum { FB_DEFAULT_KSP_MAX_IT = 1000 };

/* GMRES and our preconditioner. The operators need not exist yet. */
PetscErrorCode FbOperatorsSetDefaults(FbOperators *operators, KSP ksp);

/* Makes those that suit the KSP as the user has configured it, in place of any earlier ones. With `entries`, A is
   assembled whatever the KSP. */
PetscErrorCode FbOperatorsCreate(DM dm, FbJacobianKind kind, PetscBool entries, KSP ksp, FbOperators *operators);
PetscErrorCode FbOperatorsDestroy(FbOperators *operators);

/* Linearises at x, into any matrices that were made for Jacobians. A P that shares its Jacobian with another A gets its
   diagonal filled. Any other matrix, such as that of -snes_mf_operator, is only told of the change. */
PetscErrorCode FbOperatorsUpdate(Mat A, Mat P, Vec x, FbFault *fault);

#endif
