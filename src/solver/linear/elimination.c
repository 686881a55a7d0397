#include "solver/linear/elimination.h"

static PetscErrorCode Apply(FbEliminationApply *apply, void *self, Vec residual, Vec correction)
{
  const PetscReal *r;
  PetscReal       *z;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(residual, &r));
  PetscCall(VecGetArrayWrite(correction, &z));
  PetscCall(apply(self, r, z));
  PetscCall(VecRestoreArrayWrite(correction, &z));
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEliminate(const FbElimination *elimination, void *self, Vec residual, Vec correction)
{
  return Apply(elimination->apply, self, residual, correction);
}

PetscErrorCode FbEliminateTranspose(const FbElimination *elimination, void *self, Vec residual, Vec correction)
{
  return Apply(elimination->apply_transpose, self, residual, correction);
}

void FbExtend(FbBox own, const PetscReal weights[], PetscInt stride, const FbGhosted *s, PetscReal u[])
{
  const PetscInt length = own.count[FB_ACROSS];

  for (PetscInt row = 0; row < FbBoxSize(own, 0, FB_ACROSS) && length; row++) {
    const FbBaseIndex index = FbBaseIndexOf(own, row);

    FbAccumulate(1, FbGhostedAt(s, index.i, index.j, 0), weights + row * stride, 0, length, u + row * length);
  }
}

PetscErrorCode FbExtendTranspose(const FbSpace *space, const PetscReal weights[], PetscInt stride, const PetscReal u[],
                                 PetscReal s[])
{
  const PetscInt rows = FbBoxSize(space->own, 0, FB_ACROSS), length = space->own.count[FB_ACROSS];
  PetscReal     *sums;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(rows, &sums));
  for (PetscInt row = 0; row < rows; row++)
    for (PetscInt k = 0; k < length; k++) sums[row] += weights[row * stride + k] * u[row * length + k];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, (PetscMPIInt)rows, MPIU_REAL, MPI_SUM, space->line_comm[FB_ACROSS]));
  for (PetscInt row = 0; row < rows && FbSpaceAtSurface(space); row++) s[row] += sums[row];
  PetscCall(PetscFree(sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}
