/* When the linear solves of Newton's method stop, and what is done when they stall. */
#ifndef FB_SOLVER_KRYLOV_H
#define FB_SOLVER_KRYLOV_H

#include "solver/newton_impl.h"

/* Adds our tests to PETSc's for the length of a solve. In between the KSP has PETSc's alone, which is what its
   functions and options expect to find. */
typedef struct {
  const FbNewton      *newton;
  FbLinearSolver      *linear;  /* NULL if the user has a test of their own */
  void                *context; /* of PETSc's test */
  FbContextDestructor *destructor;
  PetscBool            ends_early, sees_amplification, distrusts, refines;
  PetscReal            size, goal, rounding; /* of the present right-hand side; the error to aim at; its floor */
  PetscReal            milestone;            /* the residual when progress was last looked at */
  PetscInt             looked_at;
} FbKrylovWatch;

PetscErrorCode FbKrylovWatchBegin(const FbNewton *newton, FbLinearSolver *linear, FbKrylovWatch *watch);
PetscErrorCode FbKrylovWatchEnd(FbKrylovWatch *watch);

/* Moves to a stronger preconditioner, if the linear solver is the default one and another fits. */
PetscErrorCode FbKrylovStrengthen(const FbNewton *newton, FbLinearSolver *linear, PetscBool *stronger);

/* Solves J y = b at the present x: `in_full` to the KSP's tolerance, and else only as well as a Newton step needs. */
PetscErrorCode FbKrylovSolve(FbNewton *newton, FbLinearSolver *linear, Vec b, Vec y, PetscBool in_full,
                             PetscBool *solved);

#endif
