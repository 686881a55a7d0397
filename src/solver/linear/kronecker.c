#include "solver/linear/kronecker.h"

/* The highest eigenvalue of M⁻¹K is put at this multiple of the largest ratio of their diagonals. To overrate it costs
   little, since the number of sweeps grows with its logarithm. */
static const PetscReal galerkin_margin = 2, collocation_margin = 8;

PetscErrorCode FbKroneckerCreate(const FbSpace *space, FbKroneckerSum *sum)
{
  PetscFunctionBeginUser;
  *sum = (FbKroneckerSum){0};
  for (int d = 0; d < FB_MAX_AXES; d++) {
    if (!space->axis[d].degree) continue;
    PetscCall(FbBandCreate(space->own.count[d], space->axis[d].degree, &sum->K[d]));
    PetscCall(FbBandCreate(space->own.count[d], space->axis[d].degree, &sum->M[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKroneckerDestroy(FbKroneckerSum *sum)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    PetscCall(FbBandDestroy(&sum->K[d]));
    PetscCall(FbBandDestroy(&sum->M[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKroneckerBound(MPI_Comm comm, PetscBool collocated, FbKroneckerSum *sum)
{
  PetscReal largest = sum->lowest / galerkin_margin;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++)
    for (PetscInt i = 0; i < sum->M[d].rows; i++) {
      const PetscReal mass = FbBandRow(&sum->M[d], i)[0];

      if (mass > 0) largest = PetscMax(largest, FbBandRow(&sum->K[d], i)[0] / mass);
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPIU_REAL, MPI_MAX, comm));
  sum->highest = PetscMax(sum->highest, (collocated ? collocation_margin : galerkin_margin) * largest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbKroneckerMendMasses(FbKroneckerSum *sum)
{
  for (int d = 0; d < FB_MAX_AXES; d++)
    for (PetscInt i = 0; i < sum->M[d].rows; i++)
      if (FbBandRowSum(&sum->M[d], i) == 0) FbBandRow(&sum->M[d], i)[0] = FbBandRow(&sum->K[d], i)[0] / sum->highest;
}

void FbKroneckerIsolate(FbKroneckerSum *sum, int axis, PetscInt row)
{
  FbBandIsolate(&sum->K[axis], row, sum->lowest);
  FbBandIsolate(&sum->M[axis], row, 1);
}
