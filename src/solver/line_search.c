#include "solver/line_search.h"

enum { MOST_HALVINGS = 8 }; /* the default of -snes_linesearch_max_it; the homotopy does better than shorter steps */

static const PetscReal tiny_step = 1e-7; /* below this a step is linear to rounding, and the residual may be noise */
static const PetscReal armijo    = 1e-4; /* the share of the predicted fall that a step must achieve */
static const PetscReal inexact   = 0.5;  /* a linear solve that leaves this share of the residual predicts no fall */

typedef struct {
  FbIteration   *iteration;
  SNESLineSearch search;
  Vec            x, residual, step, trial, trial_residual;
  PetscReal      fraction, old_norm, norm, step_norm;
  PetscBool      descends, examined;
  PetscReal      old_preconditioned; /* ‖M⁻¹F(x)‖, once the step is known to be inexact */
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
  PetscCall(SNESComputeFunction(s->iteration->snes, s->trial, s->trial_residual));
  PetscCall(VecNorm(s->trial_residual, NORM_2, &s->norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PreconditionedNorm(KSP ksp, Vec residual, PetscReal *norm)
{
  Vec result;
  PC  pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(VecDuplicate(residual, &result));
  PetscCall(PCApply(pc, residual, result));
  PetscCall(VecNorm(result, NORM_2, norm));
  PetscCall(VecDestroy(&result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds whether ‖F - J step‖ is still about ‖F‖. */
static PetscErrorCode ExamineStep(Search *s, KSP ksp)
{
  PetscReal left;
  Vec       linear;
  Mat       J;

  PetscFunctionBeginUser;
  s->examined = PETSC_TRUE;
  PetscCall(KSPGetOperators(ksp, &J, NULL));
  PetscCall(VecDuplicate(s->residual, &linear));
  PetscCall(MatMult(J, s->step, linear));
  PetscCall(VecAXPY(linear, -1, s->residual));
  PetscCall(VecNorm(linear, NORM_2, &left));
  PetscCall(VecDestroy(&linear));
  s->iteration->attempt.inexact = (PetscBool)(left >= inexact * s->old_norm);
  if (s->iteration->attempt.inexact) PetscCall(PreconditionedNorm(ksp, s->residual, &s->old_preconditioned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A Krylov method that is preconditioned from the left lowers ‖M⁻¹F‖. If it stops early, or if the elements are of
   very different sizes, it need not lower ‖F‖, and the step is then judged by what it did lower. */
static PetscErrorCode Judge(Search *s, PetscBool *good)
{
  const PetscReal fall = 1 - armijo * s->fraction;
  PetscReal       preconditioned;
  KSP             ksp;

  PetscFunctionBeginUser;
  *good = (PetscBool)!PetscIsInfOrNanReal(s->norm);
  if (!*good || !s->descends || s->norm <= fall * s->old_norm) PetscFunctionReturn(PETSC_SUCCESS);
  *good = PETSC_FALSE;
  PetscCall(SNESGetKSP(s->iteration->snes, &ksp));
  if (!s->examined) PetscCall(ExamineStep(s, ksp));
  if (!s->iteration->attempt.inexact) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PreconditionedNorm(ksp, s->trial_residual, &preconditioned));
  *good = (PetscBool)(preconditioned <= fall * s->old_preconditioned);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Halve(Search *s, PetscBool *found)
{
  FbAttempt *attempt = &s->iteration->attempt;
  PetscReal  least, limit;
  PetscInt   most_halvings;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetTolerances(s->search, &least, &limit, NULL, NULL, NULL, &most_halvings));
  s->fraction = PetscMin(s->fraction, FbLargestFraction(limit, s->step_norm));
  for (PetscInt halvings = 0;; halvings++) {
    PetscCall(VecWAXPY(s->trial, -s->fraction, s->step, s->x));
    PetscCall(Evaluate(s));
    PetscCall(Judge(s, found));
    PetscCall(Tell(s, *found ? "taken" : attempt->fault.kind ? "the equations are not defined there" : "refused"));
    if (*found) attempt->shortened = halvings ? attempt->shortened + 1 : 0;
    if (*found || attempt->effort.corrector || halvings >= most_halvings || s->fraction / 2 < least) break;
    PetscCall(FbInfo("Halving the fraction %g of a step\n", (double)s->fraction));
    s->fraction /= 2;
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
  PetscCall(VecCopy(s->trial, s->x));
  PetscCall(VecCopy(s->trial_residual, s->residual));
  PetscCall(VecNorm(s->x, NORM_2, &x_norm));
  PetscCall(SNESLineSearchSetNorms(s->search, x_norm, s->norm, s->step_norm));
  PetscCall(SNESLineSearchMonitor(s->search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Apply(SNESLineSearch search, void *context)
{
  FbIteration *iteration = context;
  Search       s         = {.iteration = iteration, .search = search};
  PetscBool    changed, found = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetVecs(search, &s.x, &s.residual, &s.step, &s.trial, &s.trial_residual));
  PetscCall(SNESLineSearchGetNorms(search, NULL, &s.old_norm, NULL));
  PetscCall(SNESLineSearchGetLambda(search, &s.fraction));
  PetscCall(SNESLineSearchPreCheck(search, s.x, s.step, &changed));
  PetscCall(VecNorm(s.step, NORM_2, &s.step_norm));
  iteration->attempt.inexact = PETSC_FALSE;
  s.descends = (PetscBool)(iteration->kind == FB_JACOBIAN_EXACT && !iteration->attempt.effort.corrector &&
                           s.step_norm > tiny_step * iteration->system->layout.scalar_weight);
  PetscCall(Halve(&s, &found));
  if (found) PetscCall(Accept(&s));
  else { /* with an x of no size, so that the SNES does not take the step for a small one */
    PetscCall(SNESLineSearchSetNorms(search, 0, s.old_norm, s.step_norm));
    PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSearchInstall(FbIteration *iteration)
{
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(SNESGetLineSearch(iteration->snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHSHELL));
  PetscCall(SNESLineSearchShellSetApply(search, Apply, iteration));
  PetscCall(SNESLineSearchSetTolerances(search, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT,
                                        PETSC_DEFAULT, MOST_HALVINGS));
  PetscFunctionReturn(PETSC_SUCCESS);
}
