#include "solver/path.h"

/* Steps grow more slowly than they shrink, so that a length that has failed is not tried again at once. */
static const PetscReal shrinkage = 0.5, growth = 1.5;

PetscErrorCode FbStrideShorten(FbStride *stride, const char cause[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscInfo(NULL, "Halving a step of %g along the path: %s\n", (double)stride->length, cause));
  stride->length *= shrinkage;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbStrideLengthen(FbStride *stride)
{
  stride->length = PetscMin(growth * stride->length, stride->longest);
}

PetscBool FbStrideIsStuck(FbStride stride)
{
  return (PetscBool)(stride.length < stride.shortest);
}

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

PetscErrorCode FbSecantMove(FbSecant *secant, PetscReal t, Vec x)
{
  PetscFunctionBeginUser;
  if (t != secant->t) PetscCall(FbSecantAim(secant, t - secant->t, x));
  PetscCall(VecCopy(x, secant->x));
  secant->t = t;
  PetscFunctionReturn(PETSC_SUCCESS);
}
