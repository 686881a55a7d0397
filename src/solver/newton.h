/* The nonlinear solve on one mesh: a SNES on a DM, with our line search and our convergence tests as defaults. The
   unknowns are free of units, so the root mean square of a Newton correction measures the error in the same way for any
   problem and mesh. The residual does not. */
#ifndef FB_SOLVER_NEWTON_H
#define FB_SOLVER_NEWTON_H

#include "solver/accept.h"
#include "solver/observer.h"
#include "solver/operators.h"

#include <petscsnes.h>

/* What a solve may settle for. */
typedef struct {
  PetscReal slack;     /* an error of this fraction of the first step will do */
  PetscBool corrector; /* the start is a prediction: give up unless full steps shrink quickly */
  PetscBool refines;   /* the start is a solution on another mesh, so the first step measures that mesh's error */
  PetscReal enough; /* an error that will then do in place of the default -snes_stol, if the mesh's own is far larger */
} FbEffort;

/* The present SNESSolve(), or the last. */
typedef struct {
  FbEffort  effort;
  PetscReal first_step, steps[3]; /* root mean squares of the steps before any damping; the latest comes first */
  PetscReal first_residual;
  PetscInt  shortened; /* steps in a row that the line search had to damp */
  PetscInt  residuals;
  FbFault   fault;          /* that the latest step met */
  PetscBool faulty_start;   /* the fault was met before any step */
  PetscBool verified;       /* the preconditioned residual of the result bears out the estimate of its error */
  PetscBool keeps_jacobian; /* for the step under way */
} FbAttempt;

typedef struct {
  KSP         ksp;
  FbOperators operators;
  PetscReal   amplification; /* by how much an error may exceed the preconditioned residual; at least 1 */
} FbLinearSolver;

typedef enum {
  FB_ENDING_SOLVED,
  FB_ENDING_LOST,         /* the steps led nowhere */
  FB_ENDING_FAULTY_START, /* the equations are not defined at the start */
  FB_ENDING_LINEAR_SOLVE,
  FB_ENDING_STEP_LIMIT,
  FB_ENDING_UNBALANCED, /* the multiplier of a phase condition is not zero */
  FB_ENDING_FALSE_CLAIM /* PETSc called something a solution that is none */
} FbEnding;

typedef PetscErrorCode FbResidualFunction(SNES, Vec, Vec, void *);
typedef PetscErrorCode FbJacobianFunction(SNES, Vec, Mat, Mat, void *);

struct FbNewton {
  DM          dm;
  FbSystem   *system; /* the DM's */
  Vec         x;
  SNES        snes;
  const char *prefix;
  FbObserver  observer;

  FbLinearSolver linear;    /* of the SNES */
  FbLinearSolver reference; /* with the exact Jacobian and no option read; made when it is first needed */
  PetscBool      ready;     /* the operators suit the SNES */
  PetscBool      proven;    /* the SNES's linear solver has led to a verified result */

  /* A Jacobian that the user has put in the place of ours, such as PETSc's differences. */
  FbJacobianFunction *foreign;
  void               *foreign_context;
  PetscBool           in_foreign; /* it is running, and may call ours */

  /* The last solve. */
  FbAttempt    attempt;
  PetscBool    converged;
  PetscBool    limited, loose; /* it ended at a limit that the user has set; at such a tolerance */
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

/* Solves F(x) = target, which may be NULL, from the present x, and verifies the result. Leaves the last iterate
   unpacked. */
PetscErrorCode FbNewtonSolve(FbNewton *newton, Vec target, FbEffort effort);

/* Solves J y = b with the exact Jacobian at x, to about three digits, whatever the user has set. */
PetscErrorCode FbNewtonSolveLinear(FbNewton *newton, Vec b, Vec y, PetscBool *solved);

static inline PetscErrorCode FbNewtonIsAborted(const FbNewton *newton, PetscBool *aborted)
{
  return FbInterruptPoll(newton->system->layout.comm, newton->system->patch.problem->interrupt, aborted);
}

#endif
