#include "solver/linear/coarsening.h"

PetscReal FbCoarseningLength(const FbKroneckerSum *whole, int d, PetscInt function)
{
  const FbBand *K = &whole->K[d], *M = &whole->M[d];
  PetscReal     stiffness = 0, mass = 0;

  for (PetscInt k = -K->half_width; k <= K->half_width; k++) {
    stiffness += PetscAbsReal(FbBandRow(K, FbWrap(function, K->rows))[k]);
    mass += PetscAbsReal(FbBandRow(M, FbWrap(function, K->rows))[k]);
  }
  /* Any finite length lets a faulty matrix reach the Krylov method, which reports it. */
  return isnormal(stiffness) && isnormal(mass) ? PetscSqrtReal(mass) / PetscSqrtReal(stiffness) : 1;
}

PetscErrorCode FbCoarseningCreateAxis(const FbKroneckerSum *whole, int d, const FbAxis *fine, PetscReal longest,
                                      FbAxis *coarse)
{
  PetscInt  elements = 0;
  PetscReal merged   = 0, *breaks;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(fine->elements + 1, &breaks));
  for (PetscInt e = 0; e < fine->elements; e++) {
    const PetscReal length = fine->degree ? FbCoarseningLength(whole, d, e + fine->degree / 2) : 0;

    merged += length;
    if (e && merged < longest) continue;
    breaks[elements++] = fine->breaks[e];
    merged             = length;
  }
  breaks[elements] = 1;
  PetscCall(FbAxisCreate(fine->degree, elements, fine->periodic, breaks, coarse));
  PetscCall(PetscFree(breaks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsCutOff(const FbBand *K, PetscInt row)
{
  for (PetscInt k = 1; k <= K->half_width; k++)
    if (FbBandRow(K, row)[k] != 0 || FbBandRow(K, row)[-k] != 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscErrorCode FbCoarseningCreateProlongation(const FbAxis *fine, const FbAxis *coarse, const FbBand *K,
                                              FbProlongation *P)
{
  const PetscBool has_ends = (PetscBool)(fine->degree && !fine->periodic);

  return FbProlongationCreate(
      fine, coarse,
      (PetscBool[]){(PetscBool)(has_ends && IsCutOff(K, 0)), (PetscBool)(has_ends && IsCutOff(K, fine->size - 1))}, P);
}
