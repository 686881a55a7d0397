#include "solver/newton.h"

#include "base/events.h"
#include "base/traps.h"
#include "scheme/levels.h"
#include "solver/callbacks.h"
#include "solver/krylov.h"
#include "solver/linear/factors.h"
#include "solver/snes.h"
#include "solver/stopping.h"
#include "solver/tuning.h"

/* A new linear solver has seen no amplification yet, so it asks for three digits more than the preconditioner may
   need. */
static const PetscReal wary_amplification = 1e3;

static const PetscReal near_miss = 10;  /* a result within this many times the goal was misjudged by our own test */
static const PetscReal slowest   = 0.6; /* the contraction of corrections that are still worth taking */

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
  PetscCall(FbDMCreate(system, &newton->dm));
  PetscCall(FbDMSetFromOptions(newton->dm, prefix));
  PetscCall(FbDMCountCoarserMeshes(newton->dm, &coarser));
  PetscCall(DMSetRefineLevel(newton->dm, coarser)); /* from which multigrid takes its levels */
  PetscCall(DMCreateGlobalVector(newton->dm, &newton->x));
  PetscCall(FbTuningShareMonitorFiles(system->layout.comm, prefix));
  PetscCall(FbSNESCreate(newton));
  PetscCall(SNESMonitorSet(newton->snes, Monitor, newton, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonCreatePlain(MPI_Comm comm, const FbProblem *problem, const FbMethod *method, FbNewton **newton)
{
  FbMethod  exact = *method;
  FbSystem *system;

  PetscFunctionBeginUser;
  exact.jacobian = FB_JACOBIAN_EXACT;
  PetscCall(FbLevelsCreateSystem(comm, problem, &exact, &system));
  PetscCall(FbNewtonCreate(system, FB_PLAIN_PREFIX, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyReference(FbNewton *newton)
{
  PetscFunctionBeginUser;
  PetscCall(KSPDestroy(&newton->reference.ksp));
  PetscCall(FbOperatorsDestroy(&newton->reference.operators));
  newton->reference = (FbLinearSolver){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonDestroy(FbNewton **newton)
{
  PetscFunctionBeginUser;
  if (!*newton) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDestroy(&(*newton)->x));
  PetscCall(DestroyReference(*newton));
  PetscCall(SNESDestroy(&(*newton)->snes));
  PetscCall(FbOperatorsDestroy(&(*newton)->linear.operators));
  PetscCall(DMDestroy(&(*newton)->dm));
  PetscCall(PetscFree(*newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonInherit(FbNewton *newton, const FbNewton *from)
{
  PetscBool fits = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (FbStrength strength = from->linear.operators.target.strength; strength && !fits; strength--) {
    PetscCall(FbFactorsFit(newton->system, (PetscBool)(strength == FB_STRENGTH_DIRECT), &fits));
    if (fits) newton->linear.operators.target.strength = strength;
  }
  if (fits)
    PetscCall(FbInfo("The new mesh starts with %s\n", FbStrengthDescribe(newton->linear.operators.target.strength)));
  newton->linear.amplification = from->linear.amplification;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonReset(FbNewton *newton)
{
  PetscFunctionBeginUser;
  PetscCall(DestroyReference(newton));
  PetscCall(FbSNESReset(newton));
  PetscCall(SNESMonitorSet(newton->snes, Monitor, newton, NULL)); /* in case the user has cancelled it */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Runs the SNES, and goes on with stronger preconditioners for as long as it is the linear solves that fail. */
static PetscErrorCode Run(FbNewton *newton, Vec target, FbEffort effort, SNESConvergedReason *reason)
{
  PetscBool stronger = PETSC_FALSE;

  PetscFunctionBeginUser;
  do {
    if (stronger)
      PetscCall(FbObserverNote(&newton->observer, "On %s elements GMRES stalled; going on with %s",
                               FbMeshDescribe(newton->system->method.elements, " x ").text,
                               FbStrengthDescribe(newton->linear.operators.target.strength)));
    PetscCall(FbSNESRun(newton, target, effort));
    PetscCall(SNESGetConvergedReason(newton->snes, reason));
    stronger = PETSC_FALSE;
    if (*reason == SNES_DIVERGED_LINEAR_SOLVE) PetscCall(FbKrylovStrengthen(newton, &newton->linear, &stronger));
  } while (stronger);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveByReference(FbNewton *newton, Vec b, Vec y, PetscBool in_full, PetscBool *solved)
{
  FbLinearSolver *reference = &newton->reference;
  FbStrength     *strength  = &reference->operators.target.strength;

  PetscFunctionBeginUser;
  if (!reference->ksp) {
    PetscCall(KSPCreate(newton->system->layout.comm, &reference->ksp));
    PetscCall(KSPSetOptionsPrefix(reference->ksp, FB_PLAIN_PREFIX));
    PetscCall(FbOperatorsSetDefaults(&reference->operators, reference->ksp));
    PetscCall(KSPSetComputeSingularValues(reference->ksp, PETSC_TRUE));
    PetscCall(FbOperatorsCreate(newton->dm, FB_JACOBIAN_EXACT, PETSC_FALSE, reference->ksp, &reference->operators));
  }
  *strength                = PetscMax(*strength, newton->linear.operators.target.strength);
  reference->amplification = PetscMax(reference->amplification, wary_amplification);
  PetscCall(FbKrylovSolve(newton, reference, b, y, in_full, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonSolveLinear(FbNewton *newton, Vec b, Vec y, PetscBool in_full, PetscBool *solved)
{
  return newton->proven ? FbKrylovSolve(newton, &newton->linear, b, y, in_full, solved)
                        : SolveByReference(newton, b, y, in_full, solved);
}

PetscErrorCode FbNewtonResidual(FbNewton *newton, Vec residual)
{
  FbResidualFunction *function;
  void               *context;

  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(newton->snes, NULL, &function, &context));
  PetscCall(function(newton->snes, newton->x, residual, context));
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
  PetscCall(SNESGetTolerances(newton->snes, goal, &rtol, NULL, NULL, NULL));
  if (rtol == 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(newton->x, &residual));
  PetscCall(FindResidual(newton, target, residual, &norm));
  PetscCall(VecDestroy(&residual));
  if (!PetscIsInfOrNanReal(norm)) *goal = PetscMax(*goal, rtol * norm);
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

/* The error of x is the size of its Newton correction. The corrections are taken for as long as they exceed the goal
   and shrink, which finishes a result that is nearly right. */
static PetscErrorCode Verify(FbNewton *newton, Vec target, PetscReal residual_goal, SNESConvergedReason claim)
{
  PetscReal first = INFINITY, error = INFINITY, before, norm;
  PetscBool solved, done;
  PetscInt  steps    = 0;
  char      flaw[64] = "is no solution";
  Vec       residual, correction;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(newton->x, &residual));
  PetscCall(VecDuplicate(newton->x, &correction));
  for (;; steps++) {
    before = error;
    PetscCall(FindResidual(newton, target, residual, &norm));
    if (steps) PetscCall(Monitor(NULL, steps, norm, newton));
    error  = islessequal(norm, residual_goal) ? 0 : INFINITY;
    solved = PETSC_FALSE;
    if (error > 0 && isfinite(norm)) PetscCall(SolveByReference(newton, residual, correction, PETSC_FALSE, &solved));
    if (solved) PetscCall(FbRootMeanSquare(&newton->system->layout, correction, &error));
    if (!steps) first = error;
    PetscCall(FbInfo("The result has an error of %g, and the goal is %g\n", (double)error, (double)newton->goal));
    const PetscBool shrinks = (PetscBool)isless(error, slowest * before);

    /* The goal may lie below our tolerance, where an error is hardly more than the noise in its measurement. */
    done =
        (PetscBool)islessequal(error, PetscMax(newton->goal, shrinks ? FB_DEFAULT_STEP_TOLERANCE : FB_NOISE_CEILING));
    if (done || !shrinks) break;
    PetscCall(VecAXPY(newton->x, -1, correction));
  }
  PetscCall(VecDestroy(&residual));
  PetscCall(VecDestroy(&correction));
  if (isfinite(first)) (void)snprintf(flaw, sizeof flaw, "had an error of %.0e", (double)first);
  if (FbProblemHasObstacle(newton->system->patch.problem)) first = 0; /* a short step may change the contact */
  if (done && (!steps || first <= near_miss * newton->goal)) PetscCall(ConcludeSolved(newton, claim));
  else
    PetscCall(Conclude(newton, done ? FB_ENDING_SOLVED : FB_ENDING_FALSE_CLAIM,
                       "the SNES ended with %s, but its result %s%s", SNESConvergedReasons[claim], flaw,
                       done ? ", so the default solver finished it" : ""));
  if (done && newton->attempt.effort.slack == 0 && first > PetscMax(FB_NOISE_CEILING, near_miss * newton->goal))
    PetscCall(FbObserverWarn(&newton->observer, "%s; check the solver's options, or allow that error with -snes_stol",
                             newton->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ConcludeFailed(FbNewton *newton, SNESConvergedReason reason)
{
  const PetscBool exact = (PetscBool)(newton->system->method.jacobian == FB_JACOBIAN_EXACT);
  const char     *who = exact ? "Newton's method" : "the paper's iteration", *what = "failed", *linear;
  char            cause[200] = "";
  FbEnding        ending     = FB_ENDING_LOST;
  PetscInt        steps, most;
  PetscBool       newtonls;
  KSP             ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetIterationNumber(newton->snes, &steps));
  PetscCall(PetscObjectTypeCompare((PetscObject)newton->snes, SNESNEWTONLS, &newtonls));
  if (!newtonls) who = "the SNES of -snes_type";
  if (reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_DIVERGED_LOCAL_MIN) what = exact ? "stalled" : "diverged";
  else if (reason == SNES_DIVERGED_DTOL) what = "diverged";
  else if (reason == SNES_DIVERGED_MAX_IT) {
    ending = FB_ENDING_STEP_LIMIT;
    what   = "reached -snes_max_it without converging";
    PetscCall(SNESGetTolerances(newton->snes, NULL, NULL, NULL, &most, NULL));
    newton->limited = (PetscBool)(most != FbStoppingMostSteps(newton));
  } else if (reason == SNES_DIVERGED_LINEAR_SOLVE) {
    ending = FB_ENDING_LINEAR_SOLVE;
    PetscCall(SNESGetKSP(newton->snes, &ksp));
    PetscCall(KSPGetConvergedReasonString(ksp, &linear));
    PetscCall(PetscSNPrintf(cause, sizeof cause, "the linear solve ended with %s", linear));
    PetscCall(KSPGetTolerances(ksp, NULL, NULL, NULL, &most));
    newton->limited = (PetscBool)(most != FB_DEFAULT_KSP_MAX_IT);
  } else PetscCall(PetscStrncpy(cause, SNESConvergedReasons[reason], sizeof cause));
  if (newton->fault.kind) PetscCall(FbFaultDescribe(&newton->fault, cause, sizeof cause));
  if (newton->attempt.faulty_start) ending = FB_ENDING_FAULTY_START;
  PetscCall(Conclude(newton, ending, "%s %s after %" PetscInt_FMT " step%s%s%s%s", who, what, steps,
                     steps == 1 ? "" : "s", *cause ? " (" : "", cause, *cause ? ")" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A SNES may fail at a solution. PETSc's own line searches cannot reduce a residual that is noise, and then fail on a
   step that is next to nothing. The other types have no test of their steps, and run on with such a residual. */
static PetscErrorCode ClaimsSolution(FbNewton *newton, Vec target, SNESConvergedReason reason, PetscBool *claims)
{
  PetscReal size = INFINITY;
  PetscBool newtonls;
  Vec       work;

  PetscFunctionBeginUser;
  *claims = (PetscBool)(reason > 0);
  if (*claims || newton->fault.kind) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)newton->snes, SNESNEWTONLS, &newtonls));
  if (!newtonls) {
    PetscCall(VecDuplicate(newton->x, &work));
    PetscCall(FindResidual(newton, target, work, &size));
    PetscCall(VecDestroy(&work));
  } else if (reason == SNES_DIVERGED_LINE_SEARCH || reason == SNES_DIVERGED_LOCAL_MIN) {
    PetscCall(SNESGetSolutionUpdate(newton->snes, &work));
    PetscCall(VecNorm(work, NORM_2, &size));
  }
  *claims = (PetscBool)islessequal(size, FB_NOISE_CEILING * newton->system->layout.scalar_weight);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The conditions of a user's own residual are not known. */
static PetscErrorCode Accept(FbNewton *newton)
{
  FbAcceptance *acceptance = &newton->acceptance;
  PetscBool     foreign;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonHasUserResidual(newton, &foreign));
  if (foreign) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbAccept(newton->system, acceptance));
  if (acceptance->verdict != FB_VERDICT_SOLUTION)
    PetscCall(Conclude(newton, acceptance->verdict == FB_VERDICT_UNBALANCED ? FB_ENDING_UNBALANCED : FB_ENDING_LOST,
                       "%s", acceptance->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonSolve(FbNewton *newton, Vec target, FbEffort effort)
{
  SNESConvergedReason reason;
  PetscReal           residual_goal, rounding, tolerance;
  PetscBool           claims, aborted;
  FbStageMark         mark;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonIsAborted(newton, &aborted));
  if (aborted) {
    newton->limited = PETSC_TRUE; /* so that no other way is tried */
    PetscCall(FbSystemUnpack(newton->system, newton->x));
    PetscCall(Conclude(newton, FB_ENDING_LOST, "the solve was aborted"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FindResidualGoal(newton, target, &residual_goal));
  PetscCall(Run(newton, target, effort, &reason));
  PetscCall(FbStoppingGoal(newton, newton->attempt.first_step, &newton->goal, &rounding));
  PetscCall(SNESGetTolerances(newton->snes, NULL, NULL, &tolerance, NULL, NULL));
  newton->fault   = newton->attempt.fault;
  newton->limited = PETSC_FALSE;
  newton->loose   = (PetscBool)(tolerance > FB_DEFAULT_STEP_TOLERANCE || residual_goal > rounding);
  if (newton->attempt.verified && newton->system->method.jacobian == FB_JACOBIAN_EXACT) newton->proven = PETSC_TRUE;
  PetscCall(ClaimsSolution(newton, target, reason, &claims));
  PetscCall(FbStagePush(FB_STAGE_CHECK, &mark));
  if (!claims) PetscCall(ConcludeFailed(newton, reason));
  else if (newton->attempt.verified) PetscCall(ConcludeSolved(newton, reason));
  else PetscCall(Verify(newton, target, residual_goal, reason));
  PetscCall(FbSystemUnpack(newton->system, newton->x));
  if (newton->converged && !target) PetscCall(Accept(newton));
  PetscCall(FbStagePop(mark));
  PetscFunctionReturn(PETSC_SUCCESS);
}
