#include "solver/path.h"

/* Steps grow more slowly than they shrink, so that a length that has failed is not tried again at once. */
static const PetscReal shrinkage = 0.5, growth = 1.5;

PetscErrorCode FbSecantCreate(PetscReal t, Vec x, FbSecant *secant)
{
  PetscFunctionBeginUser;
  secant->t = t;
  PetscCall(VecDuplicate(x, &secant->x));
  PetscCall(VecCopy(x, secant->x));
  PetscCall(VecDuplicate(x, &secant->slope));
  PetscCall(VecZeroEntries(secant->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSecantDestroy(FbSecant *secant)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&secant->x));
  PetscCall(VecDestroy(&secant->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSecantAim(FbSecant *secant, PetscReal distance, Vec ahead)
{
  PetscFunctionBeginUser;
  PetscCall(VecCopy(ahead, secant->slope));
  PetscCall(VecAXPBY(secant->slope, -1 / distance, 1 / distance, secant->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSecantPredict(const FbSecant *secant, PetscReal t, Vec x)
{
  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(x, t - secant->t, secant->slope, secant->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbPathNext(const FbPath *path)
{
  const PetscReal left = path->goal - path->last.t;

  if (PetscAbsReal(left) <= path->stretch * path->stride) return path->goal;
  return path->last.t + PetscSignReal(left) * path->stride;
}

/* A solution at the same t keeps the slope. */
static PetscErrorCode Accept(FbPath *path, FbStep step)
{
  FbSecant *last = &path->last;

  PetscFunctionBeginUser;
  if (step.t != last->t) PetscCall(FbSecantAim(last, step.t - last->t, path->newton->x));
  PetscCall(VecCopy(path->newton->x, last->x));
  last->t = step.t;
  if (step.easy) path->stride = PetscMin(growth * path->stride, path->longest);
  PetscCall(
      FbInfo("The path has come to %g, and the next step is at most %g\n", (double)last->t, (double)path->stride));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPathFollow(FbPath *path, const FbPathRules *rules, void *context)
{
  PetscBool goes_on = PETSC_TRUE;

  PetscFunctionBeginUser;
  while (goes_on && !FbPathHasArrived(path)) {
    if (rules->prepare) PetscCall(rules->prepare(context, &goes_on));
    if (!goes_on) break;
    FbStep step = {.t = FbPathNext(path)};

    if (step.t == path->goal) path->stride = PetscAbsReal(step.t - path->last.t);
    PetscCall(FbSecantPredict(&path->last, step.t, path->newton->x));
    PetscCall(rules->correct(context, &step));
    if (!step.obstacle) {
      PetscCall(Accept(path, step));
      if (rules->visit) PetscCall(rules->visit(context));
      continue;
    }
    PetscCall(FbInfo("Halving a step of %g along the path: %s\n", (double)path->stride, step.obstacle));
    path->stride *= shrinkage;
    goes_on = (PetscBool)(path->stride >= path->shortest);
    if (!goes_on && rules->rescue) PetscCall(rules->rescue(context, step.obstacle, &goes_on));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
