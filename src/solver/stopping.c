#include "solver/stopping.h"

#include "solver/preconditioner.h"

static const PetscReal step_tolerance = 1e-13; /* the default of -snes_stol */
static const PetscReal noise_ceiling  = 1e-9;  /* steps that stop shrinking below this are rounding noise */

static PetscBool IsExact(const FbNewton *newton)
{
  return (PetscBool)(newton->system->method.jacobian == FB_JACOBIAN_EXACT);
}

static PetscReal Elements(const FbNewton *newton)
{
  return (PetscReal)PetscMax(newton->system->method.elements[0], newton->system->method.elements[1]);
}

static PetscErrorCode RootMeanSquare(const FbNewton *newton, Vec vector, PetscReal *size)
{
  PetscFunctionBeginUser;
  PetscCall(VecNorm(vector, NORM_2, size));
  *size /= newton->system->scalar_weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error to aim at. By default it stays well below that of the discretisation, down to the effect of rounding in the
   residual: a few ε for Galerkin, and for collocation a fraction of ε for each element along an axis. */
static PetscErrorCode Goal(const FbNewton *newton, PetscReal first_step, PetscReal *goal)
{
  const FbMethod *method = &newton->system->method;
  const PetscReal rounding =
      PETSC_MACHINE_EPSILON * PetscMax(4, FbSystemIsCollocated(newton->system) ? Elements(newton) / 8 : 0);
  PetscReal size;

  PetscFunctionBeginUser;
  PetscCall(SNESGetTolerances(newton->snes, NULL, NULL, goal, NULL, NULL));
  if (*goal == step_tolerance)
    *goal = PetscMin(*goal, 1e-3 * PetscPowRealInt(Elements(newton), -FbMethodOrder(method)));
  PetscCall(RootMeanSquare(newton, newton->x, &size));
  *goal = PetscMax(PetscMax(*goal, rounding) * PetscMax(size, 1), newton->effort.slack * first_step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the linear tolerances are ours, and whether the residual that they test is about as large as the error. */
static PetscErrorCode ControlsLinear(KSP ksp, PetscBool *ours, PetscBool *faithful)
{
  static const char *const tolerances[] = {"-ksp_rtol", "-ksp_atol", "-snes_ksp_ew", NULL};
  KSPNormType              norm;
  PC                       pc;

  PetscFunctionBeginUser;
  PetscCall(FbOptionsHaveAny((PetscObject)ksp, tolerances, ours));
  *ours = (PetscBool) !*ours;
  PetscCall(KSPGetNormType(ksp, &norm));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerIsInstalled(pc, faithful));
  *faithful = (PetscBool)(*faithful && norm == KSP_NORM_PRECONDITIONED);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ends a linear solve early once its error is below that of Newton's step itself, or below the goal. */
static PetscErrorCode TestLinear(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason, void *context)
{
  FbNewton *newton;

  PetscFunctionBeginUser;
  PetscCall(KSPGetApplicationContext(ksp, &newton));
  const PetscReal size = norm / newton->system->scalar_weight;

  if (!iteration) {
    PetscBool ours, faithful;
    PetscReal goal;

    PetscCall(ControlsLinear(ksp, &ours, &faithful));
    PetscCall(Goal(newton, newton->first_step > 0 ? newton->first_step : size, &goal));
    newton->linear_goal =
        ours && faithful ? PetscMax(goal / 2, IsExact(newton) ? size * PetscMin(1e-3, size / 10) : 0) : 0;
  }
  PetscCall(KSPConvergedDefault(ksp, iteration, norm, reason, context));
  if (!*reason && size < newton->linear_goal) *reason = KSP_CONVERGED_ATOL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor by which the next step should be shorter than the last. In Newton's |error| <= C |step|², the second
   derivatives of a step on n elements make C about n². */
static PetscErrorCode Contraction(const FbNewton *newton, PetscReal *factor)
{
  const PetscReal   *steps = newton->steps;
  PetscBool          ours, faithful;
  KSPConvergedReason reason;
  PetscInt           lag;
  KSP                ksp;

  PetscFunctionBeginUser;
  *factor = steps[1] > 0 ? steps[0] / steps[1] : 1;
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  PetscCall(SNESGetLagJacobian(newton->snes, &lag));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(ControlsLinear(ksp, &ours, &faithful));
  if (IsExact(newton) && ours && lag == 1 && reason != KSP_CONVERGED_ITS)
    *factor = PetscMin(*factor, 4 * PetscSqr(PetscMax(Elements(newton), 16)) * steps[0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeStep(FbNewton *newton, SNESConvergedReason *reason)
{
  const PetscReal *steps = newton->steps;
  PetscReal        goal, factor;

  PetscFunctionBeginUser;
  PetscCall(Goal(newton, newton->first_step, &goal));
  PetscCall(Contraction(newton, &factor));
  if (newton->damped) {
    if (!IsExact(newton) && newton->damped >= 5) *reason = SNES_DIVERGED_DTOL;
  } else if (steps[0] <= goal || (factor < 0.5 && steps[0] * factor / (1 - factor) <= goal))
    *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (steps[0] <= noise_ceiling && steps[2] > 0 && steps[0] >= steps[2]) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (newton->effort.corrector && steps[1] > 0 && steps[0] > PetscMax(0.6 * steps[1], 1e3 * noise_ceiling))
    *reason = SNES_DIVERGED_DTOL;
  else if (!IsExact(newton) && steps[0] > 1e4 * PetscMax(newton->first_step, 1)) *reason = SNES_DIVERGED_DTOL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TestNonlinear(SNES snes, PetscInt iteration, PetscReal x_norm, PetscReal step_norm,
                                    PetscReal residual, SNESConvergedReason *reason, void *context)
{
  FbNewton *newton = context;
  PetscBool takes_newton_steps;
  Vec       step;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, &takes_newton_steps));
  PetscCall(SNESConvergedDefault(snes, iteration, x_norm, takes_newton_steps ? PETSC_MAX_REAL : step_norm, residual,
                                 reason, NULL));
  if (!*reason && !takes_newton_steps && residual <= 100 * PETSC_MACHINE_EPSILON * x_norm)
    *reason = SNES_CONVERGED_FNORM_ABS;
  if (*reason || !iteration || !takes_newton_steps) PetscFunctionReturn(PETSC_SUCCESS);
  newton->steps[2] = newton->steps[1];
  newton->steps[1] = newton->steps[0];
  PetscCall(SNESGetSolutionUpdate(snes, &step));
  PetscCall(RootMeanSquare(newton, step, &newton->steps[0]));
  if (iteration == 1) newton->first_step = newton->steps[0];
  PetscCall(JudgeStep(newton, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStoppingInstall(FbNewton *newton)
{
  KSP   ksp;
  void *linear_test;

  PetscFunctionBeginUser;
  PetscCall(
      SNESSetTolerances(newton->snes, PETSC_DEFAULT, 0, step_tolerance, IsExact(newton) ? 50 : 100, PETSC_DEFAULT));
  PetscCall(SNESSetDivergenceTolerance(newton->snes, 1e100)); /* the first residual may be next to nothing */
  PetscCall(SNESSetConvergenceTest(newton->snes, TestNonlinear, newton, NULL));
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  PetscCall(KSPConvergedDefaultCreate(&linear_test));
  PetscCall(KSPSetApplicationContext(ksp, newton));
  PetscCall(KSPSetConvergenceTest(ksp, TestLinear, linear_test, KSPConvergedDefaultDestroy));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Explain(FbNewton *newton, SNESConvergedReason reason, PetscInt iterations)
{
  const char *who = IsExact(newton) ? "Newton's method" : "the paper's iteration", *what = "failed";
  char        cause[200] = "";

  PetscFunctionBeginUser;
  if (reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_DIVERGED_LOCAL_MIN)
    what = IsExact(newton) ? "stalled" : "diverged";
  else if (reason == SNES_DIVERGED_DTOL) what = "diverged";
  else if (reason == SNES_DIVERGED_MAX_IT) what = "reached -snes_max_it without converging";
  else if (reason == SNES_DIVERGED_LINEAR_SOLVE) {
    const char *linear;
    KSP         ksp;

    PetscCall(SNESGetKSP(newton->snes, &ksp));
    PetscCall(KSPGetConvergedReasonString(ksp, &linear));
    PetscCall(PetscSNPrintf(cause, sizeof cause, "the linear solve ended with %s", linear));
  } else PetscCall(PetscStrncpy(cause, SNESConvergedReasons[reason], sizeof cause));
  if (newton->fault.kind) PetscCall(FbFaultDescribe(&newton->fault, cause, sizeof cause));
  PetscCall(PetscSNPrintf(newton->reason, sizeof newton->reason, "%s %s after %" PetscInt_FMT " step%s%s%s%s", who,
                          what, iterations, iterations == 1 ? "" : "s", *cause ? " (" : "", cause, *cause ? ")" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStoppingConclude(FbNewton *newton)
{
  SNESConvergedReason reason;
  PetscInt            iterations;
  PetscReal           step = PETSC_MAX_REAL;
  Vec                 update;

  PetscFunctionBeginUser;
  PetscCall(SNESGetConvergedReason(newton->snes, &reason));
  PetscCall(SNESGetIterationNumber(newton->snes, &iterations));
  /* PETSc's own line searches cannot reduce a residual that is noise. */
  if ((reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_DIVERGED_LOCAL_MIN) && !newton->fault.kind) {
    PetscCall(SNESGetSolutionUpdate(newton->snes, &update));
    PetscCall(RootMeanSquare(newton, update, &step));
  }
  newton->converged    = (PetscBool)(reason > 0 || step <= noise_ceiling / 100);
  newton->faulty_start = (PetscBool)(!iterations && newton->fault.kind && reason != SNES_DIVERGED_LINE_SEARCH &&
                                     reason != SNES_DIVERGED_LOCAL_MIN);
  if (!newton->converged) PetscCall(Explain(newton, reason, iterations));
  else
    PetscCall(PetscStrncpy(newton->reason,
                           reason == SNES_CONVERGED_SNORM_RELATIVE || reason < 0 ? "the steps fell below the tolerance"
                                                                                 : SNESConvergedReasons[reason],
                           sizeof newton->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}
