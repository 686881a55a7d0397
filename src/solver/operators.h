/* The matrices that a KSP gets. They are assembled only if its preconditioner or a viewer needs their entries. */
#ifndef FB_SOLVER_OPERATORS_H
#define FB_SOLVER_OPERATORS_H

#include "scheme/jacobian.h"

#include <petscksp.h>

typedef struct {
  FbJacobian *jacobian;
  Mat         A, P; /* the Jacobian, and what the preconditioner is built from; they may be the same */
} FbOperators;

/* GMRES and our preconditioner, with its `shift`. The operators need not exist yet. */
PetscErrorCode FbOperatorsSetDefaults(FbOperators *operators, const PetscReal *shift, KSP ksp);

/* Makes those that suit the KSP as the user has configured it, and names the fields "u" and "curve". */
PetscErrorCode FbOperatorsCreate(FbSystem *system, FbJacobianKind kind, KSP ksp, FbOperators *operators);
PetscErrorCode FbOperatorsDestroy(FbOperators *operators);
PetscErrorCode FbOperatorsUpdate(FbOperators *operators, Vec x, FbFault *fault);

/* Whether any of a NULL-terminated list of options is set for an object. */
PetscErrorCode FbOptionsHaveAny(PetscObject object, const char *const names[], PetscBool *found);

#endif
