/* What the parts of a nonlinear solve share. The unknowns are free of units, so the root mean square of a Newton
   correction measures the error in the same way for any problem and mesh. The residual does not. */
#ifndef FB_SOLVER_NEWTON_IMPL_H
#define FB_SOLVER_NEWTON_IMPL_H

#include "solver/accept.h"
#include "solver/linear/operators.h"
#include "solver/observer.h"

#include <petscsnes.h>

/* What a solve may settle for. */
typedef struct {
  PetscReal slack;     /* an error of this fraction of the first step will do */
  PetscBool corrector; /* the start is a prediction: give up unless full steps shrink quickly */
  PetscBool in_full;   /* the Jacobian is nearly singular, so no linear solve may end early */
  PetscBool refines;   /* the start is a solution on another mesh, so the first step measures that mesh's error */
  PetscReal enough; /* an error that will do in place of the default -snes_stol; if it refines, only far below that */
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
  PetscBool is_whole;       /* our line search has taken the latest step as GMRES gave it */
  PetscBool keeps_jacobian; /* for the step under way */
} FbAttempt;

typedef struct {
  KSP         ksp;
  FbOperators operators;
  PetscReal   amplification; /* by how much an error may exceed the preconditioned residual; at least 1 */
  PetscReal   left;          /* ‖M⁻¹(F - JΔ)‖ as our test saw it when GMRES ended, or infinite */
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

static inline PetscErrorCode FbNewtonIsAborted(const FbNewton *newton, PetscBool *aborted)
{
  FbInterruptExpect(newton->system->patch.problem->interrupt, (double)newton->system->layout.size);
  return FbInterruptPoll(newton->system->layout.comm, newton->system->patch.problem->interrupt, aborted);
}

/* The answer of the last poll, which costs no message. */
static inline PetscBool FbNewtonWasAborted(const FbNewton *newton)
{
  return FbInterruptIsAborted(newton->system->patch.problem->interrupt);
}

#endif
