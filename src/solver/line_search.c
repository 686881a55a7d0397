/* Deuflhard's error-oriented damping (Newton Methods for Nonlinear Problems, 2004, section 3.3), which does not depend
   on how the equations are scaled. PETSc's nleqerr has it too, but cannot step back from a mesh that folds. */
#include "solver/line_search.h"

enum { MOST_CUTS = 8 }; /* the default of -snes_linesearch_max_it */

static const PetscReal least_damping = 1. / 256; /* that of _minlambda: the homotopy does better than shorter steps */
static const PetscReal most_cut      = 0.25;     /* of λ in one go, since h is only an estimate */
static const PetscReal tiny_step = 1e-7; /* below this a step is linear to rounding, and the residual may be noise */

typedef struct {
  FbNewton      *newton;
  SNESLineSearch search;
  Vec            x, residual, step, trial, trial_residual;
  PetscReal      fraction, old_norm, norm, step_norm;
  PetscBool      descends, is_projected;
} Search;

static PetscErrorCode Tell(const Search *s, const char verdict[])
{
  PetscViewer viewer;
  PetscInt    tabs;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetDefaultMonitor(s->search, &viewer));
  if (!viewer) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectGetTabLevel((PetscObject)s->search, &tabs));
  PetscCall(PetscViewerASCIIAddTab(viewer, tabs));
  PetscCall(PetscViewerASCIIPrintf(viewer, "    Line search: lambda %g takes the residual from %g to %g: %s\n",
                                   (double)s->fraction, (double)s->old_norm, (double)s->norm, verdict));
  PetscCall(PetscViewerASCIISubtractTab(viewer, tabs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Evaluate(Search *s)
{
  PetscFunctionBeginUser;
  PetscCall(SNESComputeFunction(s->newton->snes, s->trial, s->trial_residual));
  PetscCall(VecNorm(s->trial_residual, NORM_2, &s->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The natural monotonicity test: the simplified correction d = J⁻¹F(x - λΔ) must be shorter than Δ. It differs from
   (1 - λ)Δ by about hλ²‖Δ‖/2, and the best λ is 1/h. A residual that falls as the step promised saves that solve. */
static PetscErrorCode Judge(Search *s, PetscBool *good, PetscReal *better)
{
  const PetscReal    lambda = s->fraction;
  KSP                ksp    = s->newton->linear.ksp;
  KSPConvergedReason reason;
  PetscReal          size, deviation;
  PetscInt           iterations;
  Vec                simplified;

  PetscFunctionBeginUser;
  *better = lambda / 2;
  *good   = (PetscBool)!PetscIsInfOrNanReal(s->norm);
  if (!*good || !s->descends || s->norm <= (1 - lambda / 2) * s->old_norm) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(s->step, &simplified));
  PetscCall(VecZeroEntries(simplified));
  PetscCall(KSPSolve(ksp, s->trial_residual, simplified));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(KSPGetIterationNumber(ksp, &iterations));
  s->newton->linear_iterations += iterations;
  s->newton->linear.left = INFINITY; /* that of another right-hand side */
  *good                  = PETSC_FALSE;
  if (reason > 0) {
    PetscCall(VecNorm(simplified, NORM_2, &size));
    PetscCall(VecAXPY(simplified, lambda - 1, s->step));
    PetscCall(VecNorm(simplified, NORM_2, &deviation));
    *good = (PetscBool)(size <= (1 - lambda / 4) * s->step_norm);
    if (!*good) *better = lambda * PetscClipInterval(lambda * s->step_norm / (2 * deviation), most_cut, 0.5);
  }
  PetscCall(VecDestroy(&simplified));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Damp(Search *s, PetscBool *found)
{
  FbAttempt *attempt = &s->newton->attempt;
  PetscReal  least, limit, better;
  PetscInt   most_cuts;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetTolerances(s->search, &least, &limit, NULL, NULL, NULL, &most_cuts));
  s->fraction = PetscMin(s->fraction, FbLargestFraction(limit, s->step_norm));
  for (PetscInt cuts = 0;; cuts++) {
    PetscCall(VecWAXPY(s->trial, -s->fraction, s->step, s->x));
    PetscCall(FbSystemProject(s->newton->system, s->trial, &s->is_projected));
    PetscCall(Evaluate(s));
    PetscCall(Judge(s, found, &better));
    PetscCall(Tell(s, *found ? "taken" : attempt->fault.kind ? "the equations are not defined there" : "refused"));
    if (*found) attempt->shortened = cuts ? attempt->shortened + 1 : 0;
    if (*found || attempt->effort.corrector || cuts >= most_cuts || better < least) break;
    PetscCall(FbInfo("The step is damped by %g\n", (double)better));
    s->fraction = better;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The user's hook may change the step or the new point. */
static PetscErrorCode Accept(Search *s)
{
  PetscBool changed_step, changed_trial;
  PetscReal x_norm;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchSetLambda(s->search, s->fraction));
  PetscCall(SNESLineSearchPostCheck(s->search, s->x, s->step, s->trial, &changed_step, &changed_trial));
  if (changed_step && !changed_trial) PetscCall(VecWAXPY(s->trial, -s->fraction, s->step, s->x));
  if (changed_step || changed_trial) PetscCall(Evaluate(s));
  if (changed_step || changed_trial) s->newton->attempt.is_whole = PETSC_FALSE;
  PetscCall(VecCopy(s->trial, s->x));
  PetscCall(VecCopy(s->trial_residual, s->residual));
  PetscCall(VecNorm(s->x, NORM_2, &x_norm));
  PetscCall(SNESLineSearchSetNorms(s->search, x_norm, s->norm, s->step_norm));
  PetscCall(SNESLineSearchMonitor(s->search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(SNESLineSearch search, void *context)
{
  FbNewton *newton = context;
  Search    s      = {.newton = newton, .search = search};
  PetscBool changed, found = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetVecs(search, &s.x, &s.residual, &s.step, &s.trial, &s.trial_residual));
  PetscCall(SNESLineSearchGetNorms(search, NULL, &s.old_norm, NULL));
  PetscCall(SNESLineSearchGetLambda(search, &s.fraction));
  PetscCall(SNESLineSearchPreCheck(search, s.x, s.step, &changed));
  PetscCall(VecNorm(s.step, NORM_2, &s.step_norm));
  s.descends =
      (PetscBool)(newton->system->method.jacobian == FB_JACOBIAN_EXACT && !newton->attempt.effort.corrector &&
                  !FbProblemHasObstacle(
                      newton->system->patch.problem) && /* which has no linear model across a change in contact */
                  s.step_norm > tiny_step * newton->system->layout.scalar_weight);
  PetscCall(Damp(&s, &found));
  newton->attempt.is_whole = (PetscBool)(!changed && !s.is_projected && s.fraction == 1);
  if (found) PetscCall(Accept(&s));
  else { /* with an x of no size, so that the SNES does not take the step for a small one */
    PetscCall(SNESLineSearchSetNorms(search, 0, s.old_norm, s.step_norm));
    PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSearchInstall(FbNewton *newton)
{
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(SNESGetLineSearch(newton->snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHSHELL));
  PetscCall(SNESLineSearchShellSetApply(search, Apply, newton));
  PetscCall(SNESLineSearchSetTolerances(search, least_damping, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT,
                                        PETSC_DEFAULT, MOST_CUTS));
  PetscFunctionReturn(PETSC_SUCCESS);
}
