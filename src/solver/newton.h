/* The nonlinear solve on one mesh. It is the user's SNES that runs, but its word is not taken: unless it had our
   defaults and our own test ended it, a second iteration that reads no option checks the result. */
#ifndef FB_SOLVER_NEWTON_H
#define FB_SOLVER_NEWTON_H

#include "solver/accept.h"
#include "solver/iteration.h"
#include "solver/observer.h"

typedef enum {
  FB_ENDING_SOLVED,
  FB_ENDING_LOST,         /* the steps led nowhere */
  FB_ENDING_FAULTY_START, /* the equations are not defined at the start */
  FB_ENDING_LINEAR_SOLVE,
  FB_ENDING_STEP_LIMIT,
  FB_ENDING_UNBALANCED, /* only a force makes it a solution */
  FB_ENDING_FALSE_CLAIM /* PETSc called something a solution that is none */
} FbEnding;

struct FbNewton {
  FbSystem   *system;
  Vec         x;
  FbIteration user, check; /* the second is made when it is first needed */
  PetscBool   tuned, lent; /* by options; to the user, who may have set anything */
  FbObserver  observer;
  const char *prefix;

  /* The last solve. */
  PetscBool    converged, limited; /* the second if it ended at a limit that the user has set */
  FbEnding     ending;
  FbFault      fault;
  PetscReal    goal; /* the error that it was allowed, as a root mean square */
  FbAcceptance acceptance;
  char         reason[320];

  PetscInt iterations, linear_iterations; /* of all solves, until the caller resets them */
};

/* Takes over the system. The SNES is set from the options with that prefix, which must outlive it. */
PetscErrorCode FbNewtonCreate(FbSystem *system, const char prefix[], FbNewton **newton);
PetscErrorCode FbNewtonDestroy(FbNewton **newton);

/* A prefix that no option has, for the solves that are ours alone; and such a solver, with the exact Jacobian. */
#define FB_PLAIN_PREFIX "check_"
PetscErrorCode FbNewtonCreatePlain(MPI_Comm comm, FbProblem *problem, const FbMethod *method, FbNewton **newton);

/* Takes over what a solver of the same problem has learnt about its linear systems. */
PetscErrorCode FbNewtonInherit(FbNewton *newton, const FbNewton *from);

/* Forgets all earlier solves, and takes up what the user has changed since. */
PetscErrorCode FbNewtonReset(FbNewton *newton);

/* F at the present x, as the SNES has it. It is infinite at a fault. */
PetscErrorCode FbNewtonResidual(FbNewton *newton, Vec residual);

/* Solves F(x) = target, which may be NULL, from the present x. Leaves the last iterate unpacked. */
PetscErrorCode FbNewtonSolve(FbNewton *newton, Vec target, FbEffort effort);

/* Solves J y = b with the exact Jacobian at x, to about three digits, whatever the user has set. */
PetscErrorCode FbNewtonSolveLinear(FbNewton *newton, Vec b, Vec y, PetscBool *solved);

#endif
