#include "solver/line_search.h"

enum { MOST_HALVINGS = 8 };

/* Below this size a step is linear to rounding, and the residual may be noise. */
static const PetscReal tiny_step = 1e-7;

static PetscErrorCode Search(SNESLineSearch search, void *context)
{
  FbNewton *newton = context;
  PetscReal x_norm, old_norm, norm, step_norm, length = 1;
  Vec       x, residual, step, trial, trial_residual;

  PetscFunctionBeginUser;
  PetscCall(SNESLineSearchGetVecs(search, &x, &residual, &step, &trial, &trial_residual));
  PetscCall(SNESLineSearchGetNorms(search, NULL, &old_norm, NULL));
  PetscCall(VecNorm(step, NORM_2, &step_norm));
  const PetscBool descend =
      (PetscBool)(newton->system->method.jacobian == FB_JACOBIAN_EXACT && !newton->effort.corrector &&
                  step_norm > tiny_step * newton->system->scalar_weight);

  for (int halvings = 0;; halvings++, length /= 2) {
    if (halvings > (newton->effort.corrector ? 0 : MOST_HALVINGS)) {
      PetscCall(SNESLineSearchSetNorms(search, 0, old_norm, step_norm));
      PetscCall(SNESLineSearchSetReason(search, SNES_LINESEARCH_FAILED_REDUCT));
      PetscFunctionReturn(PETSC_SUCCESS);
    }
    PetscCall(VecWAXPY(trial, -length, step, x));
    PetscCall(SNESComputeFunction(newton->snes, trial, trial_residual));
    PetscCall(VecNorm(trial_residual, NORM_2, &norm));
    if (descend ? norm <= (1 - 1e-4 * length) * old_norm : !PetscIsInfOrNanReal(norm)) break;
  }
  newton->damped = length < 1 ? newton->damped + 1 : 0;
  PetscCall(VecCopy(trial, x));
  PetscCall(VecCopy(trial_residual, residual));
  PetscCall(VecNorm(x, NORM_2, &x_norm));
  PetscCall(SNESLineSearchSetNorms(search, x_norm, norm, step_norm));
  PetscCall(SNESLineSearchSetLambda(search, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLineSearchInstall(FbNewton *newton)
{
  SNESLineSearch search;

  PetscFunctionBeginUser;
  PetscCall(SNESGetLineSearch(newton->snes, &search));
  PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHSHELL));
  PetscCall(SNESLineSearchShellSetApply(search, Search, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}
