#include "band/band.h"

#include "base/index.h"
#include "base/pages.h"

PetscErrorCode FbBandCreate(PetscInt rows, PetscInt half_width, FbBand *band)
{
  PetscFunctionBeginUser;
  band->rows       = rows;
  band->half_width = half_width;
  PetscCall(FbPagesCalloc(rows * (2 * half_width + 1), &band->entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBandDestroy(FbBand *band)
{
  PetscFunctionBeginUser;
  PetscCall(FbPagesFree(band->entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBandZero(FbBand *band)
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(band->entries, band->rows * (2 * band->half_width + 1)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbBandScale(FbBand *band, PetscReal factor)
{
  for (PetscInt k = 0; k < band->rows * (2 * band->half_width + 1); k++) band->entries[k] *= factor;
}

PetscErrorCode FbBandCombine(const FbBand *a, PetscReal s, const FbBand *b, PetscInt half_width, FbBand *sum)
{
  PetscFunctionBeginUser;
  PetscCall(FbBandCreate(a->rows, half_width, sum));
  for (PetscInt i = 0; i < a->rows; i++)
    for (PetscInt k = -half_width; k <= half_width; k++)
      FbBandRow(sum, i)[k] = FbBandRow(a, i)[k] + (b ? s * FbBandRow(b, i)[k] : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBandTranspose(MPI_Comm comm, PetscBool periodic, const FbBand *band, FbBand *transpose)
{
  const PetscInt w = band->half_width;
  PetscInt       end, size;
  FbBand         whole;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Scan(&band->rows, &end, 1, MPIU_INT, MPI_SUM, comm));
  PetscCallMPI(MPI_Allreduce(&band->rows, &size, 1, MPIU_INT, MPI_SUM, comm));
  PetscCall(FbBandCreate(size, w, &whole));
  for (PetscInt row = 0, i = end - band->rows; i < end; row++, i++)
    for (PetscInt k = -w; k <= w; k++)
      if (periodic || (i + k >= 0 && i + k < size))
        FbBandRow(&whole, FbWrap(i + k, size))[-k] = FbBandRow(band, row)[k];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, whole.entries, (PetscMPIInt)(size * (2 * w + 1)), MPIU_REAL, MPI_SUM, comm));
  PetscCall(FbBandCombine(&(FbBand){band->rows, w, FbBandRow(&whole, end - band->rows) - w}, 0, NULL, w, transpose));
  PetscCall(FbBandDestroy(&whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscInt FbBandReach(const FbBand *band)
{
  PetscInt reach = 0;

  for (PetscInt i = 0; i < band->rows; i++)
    for (PetscInt k = reach + 1; k <= band->half_width; k++)
      if (FbBandRow(band, i)[k] != 0 || FbBandRow(band, i)[-k] != 0) reach = k;
  return reach;
}

PetscReal FbBandRowSum(const FbBand *band, PetscInt row)
{
  PetscReal sum = 0;

  for (PetscInt k = -band->half_width; k <= band->half_width; k++) sum += FbBandRow(band, row)[k];
  return sum;
}

void FbBandIsolate(FbBand *band, PetscInt row, PetscReal diagonal)
{
  for (PetscInt k = -band->half_width; k <= band->half_width; k++) {
    if (row >= 0 && row < band->rows) FbBandRow(band, row)[k] = 0;
    if (row - k >= 0 && row - k < band->rows) FbBandRow(band, row - k)[k] = 0;
  }
  if (row >= 0 && row < band->rows) FbBandRow(band, row)[0] = diagonal;
}

void FbBandFactor(FbBand *band)
{
  for (PetscInt i = 0; i < band->rows; i++) {
    const PetscInt reach = PetscMin(band->half_width, band->rows - 1 - i);
    PetscReal     *pivot = FbBandRow(band, i);

    pivot[0] = 1 / pivot[0];
    for (PetscInt k = 1; k <= reach; k++) {
      PetscReal *row = FbBandRow(band, i + k) - k;

      row[0] *= pivot[0];
      for (PetscInt l = 1; l <= reach; l++) row[l] -= row[0] * pivot[l];
    }
  }
}
