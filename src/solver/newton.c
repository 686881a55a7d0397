#include "solver/newton.h"

#include "base/events.h"
#include "base/traps.h"
#include "solver/callbacks.h"
#include "solver/factors.h"
#include "solver/krylov.h"
#include "solver/snes.h"
#include "solver/stopping.h"
#include "solver/tuning.h"

/* A check has seen no linear solve yet, so it asks for three digits more than the preconditioner may need. */
static const PetscReal wary_amplification = 1e3;

/* A result within this many times the goal has been misjudged by our test, and not spoilt by the user. */
static const PetscReal near_miss = 10;

static PetscErrorCode Monitor(SNES snes, PetscInt iteration, PetscReal residual, void *context)
{
  FbNewton *newton = context;

  PetscFunctionBeginUser;
  (void)snes;
  if (iteration) newton->iterations++;
  if (!newton->observer.iterate) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemUnpack(newton->system, newton->x));
  PetscCall(newton->observer.iterate(newton, iteration, residual, newton->observer.context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonCreate(FbSystem *system, const char prefix[], FbNewton **created)
{
  FbNewton *newton;
  PetscInt  coarser;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&newton));
  *created       = newton;
  newton->prefix = prefix;
  newton->system = system;
  PetscCall(FbDMCreate(system, &newton->user.dm));
  PetscCall(FbDMSetFromOptions(newton->user.dm, prefix));
  PetscCall(FbDMCountCoarserMeshes(newton->user.dm, &coarser));
  PetscCall(DMSetRefineLevel(newton->user.dm, coarser)); /* from which multigrid takes its levels */
  PetscCall(DMCreateGlobalVector(newton->user.dm, &newton->x));
  PetscCall(FbTuningShareMonitorFiles(system->layout.comm, prefix));
  PetscCall(FbTuningOfSolver(prefix, &newton->tuned));
  PetscCall(FbIterationCreate(newton->user.dm, newton->x, system->method.jacobian, prefix, &newton->user));
  PetscCall(FbIterationSetFromOptions(&newton->user));
  PetscCall(SNESMonitorSet(newton->user.snes, Monitor, newton, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonCreatePlain(MPI_Comm comm, FbProblem *problem, const FbMethod *method, FbNewton **newton)
{
  FbMethod  exact = *method;
  FbSystem *system;

  PetscFunctionBeginUser;
  exact.jacobian = FB_JACOBIAN_EXACT;
  PetscCall(FbSystemCreate(comm, problem, &exact, NULL, 0, &system));
  PetscCall(FbNewtonCreate(system, FB_PLAIN_PREFIX, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonDestroy(FbNewton **newton)
{
  PetscFunctionBeginUser;
  if (!*newton) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&(*newton)->x));
  PetscCall(FbIterationDestroy(&(*newton)->check));
  PetscCall(FbIterationDestroy(&(*newton)->user));
  PetscCall(PetscFree(*newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonInherit(FbNewton *newton, const FbNewton *from)
{
  PetscBool fits = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (FbStrength strength = from->user.operators.target.strength; strength && !fits; strength--) {
    PetscCall(FbFactorsFit(newton->system, (PetscBool)(strength == FB_STRENGTH_DIRECT), &fits));
    if (fits) newton->user.operators.target.strength = strength;
  }
  if (fits)
    PetscCall(FbInfo("The new mesh starts with %s\n", FbStrengthDescribe(newton->user.operators.target.strength)));
  newton->user.amplification = from->user.amplification;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonReset(FbNewton *newton)
{
  PetscFunctionBeginUser;
  PetscCall(FbIterationDestroy(&newton->check));
  PetscCall(FbIterationReset(&newton->user));
  PetscCall(SNESMonitorSet(newton->user.snes, Monitor, newton, NULL)); /* in case the user has cancelled it */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Runs an iteration, and goes on with stronger preconditioners for as long as it is the linear solves that fail. */
static PetscErrorCode Run(FbNewton *newton, FbIteration *iteration, Vec target, FbEffort effort)
{
  const PetscInt     *elements = newton->system->method.elements;
  SNESConvergedReason reason;
  PetscBool           stronger = PETSC_FALSE;

  PetscFunctionBeginUser;
  do {
    if (stronger)
      PetscCall(FbObserverNote(&newton->observer, "On %s elements GMRES stalled; going on with %s",
                               FbMeshDescribe(elements, " x ").text,
                               FbStrengthDescribe(iteration->operators.target.strength)));
    PetscCall(FbIterationRun(iteration, target, effort));
    newton->linear_iterations += iteration->attempt.linear_iterations;
    PetscCall(SNESGetConvergedReason(iteration->snes, &reason));
    stronger = PETSC_FALSE;
    if (reason == SNES_DIVERGED_LINEAR_SOLVE || (reason < 0 && iteration->attempt.inexact))
      PetscCall(FbKrylovStrengthen(iteration, &stronger));
  } while (stronger);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PrepareCheck(FbNewton *newton)
{
  FbIteration        *check = &newton->check;
  PetscReal           step_tolerance;
  char                prefix[256];
  FbResidualFunction *residual;
  void               *context;
  DM                  dm;

  PetscFunctionBeginUser;
  if (!check->snes) {
    PetscCall(PetscSNPrintf(prefix, sizeof prefix, "%scheck_", newton->prefix ? newton->prefix : ""));
    PetscCall(FbDMShare(newton->user.dm, &dm));
    PetscCall(FbIterationCreate(dm, newton->x, FB_JACOBIAN_EXACT, prefix, check));
    PetscCall(SNESGetFunction(newton->user.snes, NULL, &residual, &context));
    PetscCall(DMSNESSetFunction(dm, residual, context));
    PetscCall(SNESMonitorSet(check->snes, Monitor, newton, NULL));
  }
  PetscCall(SNESGetTolerances(newton->user.snes, NULL, NULL, &step_tolerance, NULL, NULL));
  PetscCall(
      SNESSetTolerances(check->snes, PETSC_DEFAULT, 0, step_tolerance, FbStoppingMostSteps(check), PETSC_DEFAULT));
  check->operators.target.strength = PetscMax(check->operators.target.strength, newton->user.operators.target.strength);
  check->amplification             = PetscMax(check->amplification, wary_amplification);
  check->attempt                   = (FbAttempt){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonSolveLinear(FbNewton *newton, Vec b, Vec y, PetscBool *solved)
{
  const PetscBool own = (PetscBool)(!newton->tuned && !newton->lent && newton->user.kind == FB_JACOBIAN_EXACT);

  PetscFunctionBeginUser;
  if (!own) PetscCall(PrepareCheck(newton));
  PetscCall(FbIterationSolveLinear(own ? &newton->user : &newton->check, b, y, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonResidual(FbNewton *newton, Vec residual)
{
  FbResidualFunction *function;
  void               *context;

  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(newton->user.snes, NULL, &function, &context));
  PetscCall(function(newton->user.snes, newton->x, residual, context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F(x) - target, and its norm, which is not finite at a fault. */
static PetscErrorCode FindResidual(FbNewton *newton, Vec target, Vec residual, PetscReal *norm)
{
  PetscFunctionBeginUser;
  PetscCall(FbNewtonResidual(newton, residual));
  if (target) PetscCall(VecAXPY(residual, -1, target));
  FB_CALL_UNTRAPPED(VecNorm(residual, NORM_2, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual that the user will settle for, from -snes_atol and from -snes_rtol at the present x. */
static PetscErrorCode FindResidualGoal(FbNewton *newton, Vec target, PetscReal *goal)
{
  PetscReal rtol, norm;
  Vec       residual;

  PetscFunctionBeginUser;
  PetscCall(SNESGetTolerances(newton->user.snes, goal, &rtol, NULL, NULL, NULL));
  if (rtol == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(newton->x, &residual));
  PetscCall(FindResidual(newton, target, residual, &norm));
  PetscCall(VecDestroy(&residual));
  if (!PetscIsInfOrNanReal(norm)) *goal = PetscMax(*goal, rtol * norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error of x is the size of one more step of Newton's method. It is zero if the residual is all that the user asks
   for, and infinite if there is no such step. */
static PetscErrorCode MeasureError(FbNewton *newton, Vec target, PetscReal residual_goal, PetscReal *error)
{
  PetscBool solved = PETSC_FALSE;
  PetscReal norm;
  Vec       residual, step;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(newton->x, &residual));
  PetscCall(FindResidual(newton, target, residual, &norm));
  *error = norm <= residual_goal ? 0 : INFINITY;
  if (norm > residual_goal && !PetscIsInfOrNanReal(norm)) {
    PetscCall(VecDuplicate(newton->x, &step));
    PetscCall(PrepareCheck(newton));
    PetscCall(FbIterationSolveLinear(&newton->check, residual, step, &solved));
    if (solved) PetscCall(FbRootMeanSquare(&newton->system->layout, step, error));
    PetscCall(VecDestroy(&step));
  }
  PetscCall(VecDestroy(&residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conclude(FbNewton *newton, FbEnding ending, const char format[], ...)
    PETSC_ATTRIBUTE_FORMAT(3, 4);
static PetscErrorCode Conclude(FbNewton *newton, FbEnding ending, const char format[], ...)
{
  va_list arguments;

  newton->ending    = ending;
  newton->converged = (PetscBool)(ending == FB_ENDING_SOLVED);
  va_start(arguments, format);
  (void)vsnprintf(newton->reason, sizeof newton->reason, format, arguments);
  va_end(arguments);
  return PETSC_SUCCESS;
}

static PetscErrorCode ConcludeSolved(FbNewton *newton, SNESConvergedReason reason)
{
  const PetscBool by_steps = (PetscBool)(reason == SNES_CONVERGED_SNORM_RELATIVE || reason < 0);

  return Conclude(newton, FB_ENDING_SOLVED, "%s",
                  by_steps ? "the steps fell below the tolerance" : SNESConvergedReasons[reason]);
}

/* Takes a result that is close but not close enough the rest of the way, by whole steps that shrink. */
static PetscErrorCode Finish(FbNewton *newton, Vec target, SNESConvergedReason claim, PetscReal error, PetscReal goal)
{
  SNESConvergedReason reason   = SNES_DIVERGED_DTOL;
  char                flaw[64] = "is no solution";

  PetscFunctionBeginUser;
  if (!PetscIsInfOrNanReal(error)) {
    (void)snprintf(flaw, sizeof flaw, "had an error of %.0e", (double)error);
    PetscCall(Run(newton, &newton->check, target, (FbEffort){.corrector = PETSC_TRUE}));
    PetscCall(SNESGetConvergedReason(newton->check.snes, &reason));
  }
  PetscCall(Conclude(newton, reason > 0 ? FB_ENDING_SOLVED : FB_ENDING_FALSE_CLAIM,
                     "the SNES ended with %s, but its result %s%s", SNESConvergedReasons[claim], flaw,
                     reason > 0 ? ", so the default solver finished it" : ""));
  if (reason > 0 && error > PetscMax(FB_NOISE_CEILING, near_miss * goal))
    PetscCall(FbObserverWarn(&newton->observer, "%s; check the solver's options, or allow that error with -snes_stol",
                             newton->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Check(FbNewton *newton, Vec target, PetscReal residual_goal, SNESConvergedReason claim)
{
  PetscReal error, goal, rounding;

  PetscFunctionBeginUser;
  PetscCall(MeasureError(newton, target, residual_goal, &error));
  PetscCall(FbStoppingGoal(&newton->user, newton->user.attempt.first_step, &goal, &rounding));
  PetscCall(FbInfo("The result has an error of %g, and the goal is %g\n", (double)error, (double)goal));
  /* The goal may lie below our tolerance, where an error is hardly more than the noise in its measurement. */
  if (!PetscIsInfOrNanReal(error) && error <= PetscMax(goal, FB_DEFAULT_STEP_TOLERANCE))
    PetscCall(ConcludeSolved(newton, claim));
  else PetscCall(Finish(newton, target, claim, error, goal));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ConcludeFailed(FbNewton *newton, SNESConvergedReason reason)
{
  const FbIteration *user  = &newton->user;
  const PetscBool    exact = (PetscBool)(user->kind == FB_JACOBIAN_EXACT);
  const char        *who = exact ? "Newton's method" : "the paper's iteration", *what = "failed", *linear;
  char               cause[200] = "";
  FbEnding           ending     = FB_ENDING_LOST;
  PetscInt           steps, most;
  PetscBool          newtonls;
  KSP                ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetIterationNumber(user->snes, &steps));
  PetscCall(PetscObjectTypeCompare((PetscObject)user->snes, SNESNEWTONLS, &newtonls));
  if (!newtonls) who = "the SNES of -snes_type";
  if (reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_DIVERGED_LOCAL_MIN) what = exact ? "stalled" : "diverged";
  else if (reason == SNES_DIVERGED_DTOL) what = "diverged";
  else if (reason == SNES_DIVERGED_MAX_IT) {
    ending = FB_ENDING_STEP_LIMIT;
    what   = "reached -snes_max_it without converging";
    PetscCall(SNESGetTolerances(user->snes, NULL, NULL, NULL, &most, NULL));
    newton->limited = (PetscBool)(most != FbStoppingMostSteps(user));
  } else if (reason == SNES_DIVERGED_LINEAR_SOLVE) {
    ending = FB_ENDING_LINEAR_SOLVE;
    PetscCall(SNESGetKSP(user->snes, &ksp));
    PetscCall(KSPGetConvergedReasonString(ksp, &linear));
    PetscCall(PetscSNPrintf(cause, sizeof cause, "the linear solve ended with %s", linear));
    PetscCall(KSPGetTolerances(ksp, NULL, NULL, NULL, &most));
    newton->limited = (PetscBool)(most != FB_DEFAULT_KSP_MAX_IT);
  } else PetscCall(PetscStrncpy(cause, SNESConvergedReasons[reason], sizeof cause));
  if (newton->fault.kind) PetscCall(FbFaultDescribe(&newton->fault, cause, sizeof cause));
  if (user->attempt.faulty_start) ending = FB_ENDING_FAULTY_START;
  PetscCall(Conclude(newton, ending, "%s %s after %" PetscInt_FMT " step%s%s%s%s", who, what, steps,
                     steps == 1 ? "" : "s", *cause ? " (" : "", cause, *cause ? ")" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own line searches cannot reduce a residual that is noise, and then fail on a step that is next to nothing. */
static PetscErrorCode ClaimsSolution(const FbNewton *newton, SNESConvergedReason reason, PetscBool *claims)
{
  PetscReal size;
  Vec       step;

  PetscFunctionBeginUser;
  *claims = (PetscBool)(reason > 0);
  if ((reason != SNES_DIVERGED_LINE_SEARCH && reason != SNES_DIVERGED_LOCAL_MIN) || newton->fault.kind)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetSolutionUpdate(newton->user.snes, &step));
  PetscCall(FbRootMeanSquare(&newton->system->layout, step, &size));
  *claims = (PetscBool)(size <= FB_NOISE_CEILING);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Accept(FbNewton *newton)
{
  FbAcceptance *acceptance = &newton->acceptance;
  PetscReal     rounding;
  PetscBool     foreign;

  PetscFunctionBeginUser;
  PetscCall(FbStoppingGoal(&newton->user, newton->user.attempt.first_step, &newton->goal, &rounding));
  PetscCall(FbIterationHasUserResidual(&newton->user, &foreign));
  if (foreign) PetscFunctionReturn(PETSC_SUCCESS); /* its conditions are not known */
  PetscCall(FbAccept(newton->system, acceptance));
  if (acceptance->verdict != FB_VERDICT_SOLUTION)
    PetscCall(Conclude(newton, acceptance->verdict == FB_VERDICT_UNBALANCED ? FB_ENDING_UNBALANCED : FB_ENDING_LOST,
                       "%s", acceptance->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonSolve(FbNewton *newton, Vec target, FbEffort effort)
{
  SNESConvergedReason reason;
  PetscReal           residual_goal;
  PetscBool           claims, aborted;
  FbStageMark         mark;

  PetscFunctionBeginUser;
  PetscCall(FbIterationIsAborted(&newton->user, &aborted));
  if (aborted) {
    newton->limited = PETSC_TRUE; /* so that no other way is tried */
    PetscCall(FbSystemUnpack(newton->system, newton->x));
    PetscCall(Conclude(newton, FB_ENDING_LOST, "the solve was aborted"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FindResidualGoal(newton, target, &residual_goal));
  PetscCall(Run(newton, &newton->user, target, effort));
  newton->fault   = newton->user.attempt.fault;
  newton->limited = PETSC_FALSE;
  PetscCall(SNESGetConvergedReason(newton->user.snes, &reason));
  PetscCall(ClaimsSolution(newton, reason, &claims));
  PetscCall(FbStagePush(FB_STAGE_CHECK, &mark));
  if (!claims) PetscCall(ConcludeFailed(newton, reason));
  else if (newton->user.attempt.settled && !newton->tuned && !newton->lent) PetscCall(ConcludeSolved(newton, reason));
  else PetscCall(Check(newton, target, residual_goal, reason));
  PetscCall(FbSystemUnpack(newton->system, newton->x));
  if (newton->converged && !target) PetscCall(Accept(newton));
  PetscCall(FbStagePop(mark));
  PetscFunctionReturn(PETSC_SUCCESS);
}
