#include "band/pivoted.h"

#include "band/combine.h"

PetscErrorCode FbPivotedCreate(PetscInt order, PetscInt half_width, FbPivoted *matrix)
{
  PetscFunctionBeginUser;
  PetscCall(FbBandCreate(order, 2 * half_width, &matrix->band));
  PetscCall(PetscMalloc1(order, &matrix->pivots));
  for (PetscInt i = 0; i < order; i++) matrix->pivots[i] = i;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPivotedDestroy(FbPivoted *matrix)
{
  PetscFunctionBeginUser;
  PetscCall(FbBandDestroy(&matrix->band));
  PetscCall(PetscFree(matrix->pivots));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Swap(PetscInt count, PetscReal one[], PetscReal other[])
{
  for (PetscInt k = 0; k < count; k++) {
    const PetscReal kept = one[k];

    one[k]   = other[k];
    other[k] = kept;
  }
}

/* How many of the next `most` rows after row i exist. */
static PetscInt After(const FbPivoted *matrix, PetscInt i, PetscInt most)
{
  return PetscMin(most, matrix->band.rows - 1 - i);
}

/* Leaves what each step of a solve adds: the multipliers, and the rows of U over their pivots, all with a minus sign.
   The pivots are inverted. */
PetscBool FbPivotedFactor(FbPivoted *matrix)
{
  const PetscInt width = matrix->band.half_width;

  for (PetscInt i = 0; i < matrix->band.rows; i++) {
    const PetscInt last = i + After(matrix, i, width / 2), right = After(matrix, i, width);
    PetscReal     *pivot = FbPivotedAt(matrix, i, i);
    PetscInt       best  = i;

    for (PetscInt k = i + 1; k <= last; k++)
      if (PetscAbsReal(*FbPivotedAt(matrix, k, i)) > PetscAbsReal(*FbPivotedAt(matrix, best, i))) best = k;
    matrix->pivots[i] = best;
    Swap(right + 1, pivot, FbPivotedAt(matrix, best, i));
    if (pivot[0] == 0) return PETSC_FALSE;
    pivot[0] = 1 / pivot[0];
    for (PetscInt k = i + 1; k <= last; k++) {
      PetscReal *row = FbPivotedAt(matrix, k, i);

      row[0] *= -pivot[0];
      FbAccumulate(1, row, pivot + 1, 0, right, row + 1);
    }
    for (PetscInt l = 1; l <= right; l++) pivot[l] *= -pivot[0];
  }
  return PETSC_TRUE;
}

void FbPivotedSolve(const FbPivoted *factors, PetscInt count, PetscReal rows[])
{
  const PetscInt width = factors->band.half_width;

  for (PetscInt i = 0; i < factors->band.rows; i++) {
    if (factors->pivots[i] != i) Swap(count, rows + i * count, rows + factors->pivots[i] * count);
    for (PetscInt k = i + 1; k <= i + After(factors, i, width / 2); k++)
      if (*FbPivotedAt(factors, k, i) != 0)
        FbAccumulate(1, FbPivotedAt(factors, k, i), rows + i * count, 0, count, rows + k * count);
  }
  for (PetscInt i = factors->band.rows - 1; i >= 0; i--) {
    const PetscReal *entries = FbPivotedAt(factors, i, i);

    for (PetscInt k = 0; k < count; k++) rows[i * count + k] *= entries[0];
    FbAccumulate(After(factors, i, width), entries + 1, rows + (i + 1) * count, count, count, rows + i * count);
  }
}
