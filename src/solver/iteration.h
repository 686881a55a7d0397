/* One SNES on a system, and what its line search and its stopping tests share. The unknowns are free of units, so the
   root mean square of a step measures the error in the same way for any problem and mesh. The residual does not. */
#ifndef FB_SOLVER_ITERATION_H
#define FB_SOLVER_ITERATION_H

#include "solver/operators.h"

#include <petscsnes.h>

/* What a solve may settle for. */
typedef struct {
  PetscReal slack;     /* an error of this fraction of the first step will do */
  PetscBool corrector; /* the start is a prediction: give up unless full steps shrink quickly */
  PetscBool refines;   /* it is a solution on another mesh, so the first step measures that mesh's error */
  PetscReal enough; /* an error that will then do in place of the default -snes_stol, if the mesh's own is far larger */
} FbEffort;

/* The present solve, or the last. */
typedef struct {
  FbEffort  effort;
  PetscReal first_step, steps[3]; /* root mean squares of the steps before any shortening; the latest comes first */
  PetscReal first_residual;
  PetscInt  shortened; /* steps in a row that the line search had to shorten */
  PetscInt  residuals, linear_iterations;
  FbFault   fault;          /* that the latest step met */
  PetscBool faulty_start;   /* the fault was met before any step */
  PetscBool inexact;        /* the latest linear solve left most of the true residual */
  PetscBool settled;        /* our own test of the steps ended it */
  PetscBool keeps_jacobian; /* for the step under way */
} FbAttempt;

typedef PetscErrorCode FbResidualFunction(SNES, Vec, Vec, void *);
typedef PetscErrorCode FbJacobianFunction(SNES, Vec, Mat, Mat, void *);

typedef struct {
  DM             dm;
  FbSystem      *system; /* the DM's */
  Vec            x;
  FbJacobianKind kind;
  SNES           snes;
  FbOperators    operators;
  PetscBool      ready;         /* the operators suit the solver */
  PetscReal      amplification; /* by how much an error may exceed the preconditioned residual; at least 1 */
  FbAttempt      attempt;

  /* A Jacobian that the user has put in the place of ours, such as PETSc's differences. */
  FbJacobianFunction *foreign;
  void               *foreign_context;
  PetscBool           in_foreign; /* it is running, and may call ours */
} FbIteration;

static inline PetscErrorCode FbIterationIsAborted(const FbIteration *iteration, PetscBool *aborted)
{
  return FbInterruptPoll(iteration->system->layout.comm, iteration->system->patch.problem->interrupt, aborted);
}

#endif
