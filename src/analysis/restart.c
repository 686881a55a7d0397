#include "analysis/restart.h"

PetscErrorCode FbSecantMemo(FbMemo *memo, const FbSystem *system, Vec secant)
{
  const FbLayout  *layout  = &system->layout;
  const FbScalars *scalars = &system->scalars;
  PetscReal       *local, *values;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(scalars->count, &values));
  PetscCall(VecGetArray(secant, &local));
  PetscCall(FbLayoutShareScalars(layout, local, scalars->count, values));
  for (PetscInt k = 0; k < scalars->count; k++) values[k] *= scalars->scalar[k].scale;
  const PetscErrorCode error = FbMemoReals(memo, "secant", scalars->count, values);

  for (PetscInt k = 0; k < layout->scalar_count && FbMemoReads(memo); k++)
    local[FbLayoutFirstScalar(layout) + k] = layout->scalar_weight * values[k] / scalars->scalar[k].scale;
  PetscCall(VecRestoreArray(secant, &local));
  PetscCall(PetscFree(values));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRestartGetSecant(FbRestart *restart, const FbSystem *system, Vec secant)
{
  PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(FbMemoRequire(&restart->memo, restart->secant != NULL, "secant"));
  PetscCall(VecGetArray(secant, &local));
  PetscCall(PetscArraycpy(local, restart->secant, FbLayoutFirstScalar(&system->layout)));
  PetscCall(VecRestoreArray(secant, &local));
  PetscCall(FbSecantMemo(&restart->memo, system, secant));
  PetscFunctionReturn(PETSC_SUCCESS);
}
