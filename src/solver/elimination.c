#include "solver/elimination.h"

PetscErrorCode FbEliminate(const FbElimination *elimination, void *self, Vec residual, Vec correction)
{
  const PetscReal *r;
  PetscReal       *z;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(residual, &r));
  PetscCall(VecGetArrayWrite(correction, &z));
  PetscCall(elimination->apply(self, r, z));
  PetscCall(VecRestoreArrayWrite(correction, &z));
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveSolverCreate(const FbSpace *space, const PetscBool isolated[2], FbBand A, const FbBand *N,
                                   FbLineSolver *solver)
{
  PetscFunctionBeginUser;
  for (int end = 0; end < 2; end++)
    if (isolated[end]) FbBandIsolate(&A, (end ? space->axis[0].size - 1 : 0) - space->own.start[0], 1);
  if (FbSpaceAtSurface(space))
    PetscCall(FbLineSolverCreate(space->line_comm[0], space->axis[0].periodic, &A, N, solver));
  PetscCall(FbBandDestroy(&A));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveSolve(FbLineSolver solver, PetscReal values[])
{
  PetscFunctionBeginUser;
  if (solver) PetscCall(FbLineSolverApply(solver, (FbLines){1, 1, 1}, NULL, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbCurveSubtract(const FbBand *block, const FbWindow *spline, PetscReal values[])
{
  for (PetscInt row = 0; row < block->rows; row++)
    for (PetscInt k = -block->half_width; k <= block->half_width; k++)
      values[row] -= FbBandRow(block, row)[k] * *FbWindowAt(spline, spline->own.start[0] + row + k, 0);
}
