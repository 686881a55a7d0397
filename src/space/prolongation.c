#include "space/prolongation.h"

#include "spline/two_scale.h"

enum { TILE_ROWS = 24 }; /* fewer would hold fewer zeros, but slow BLAS down */

PetscErrorCode FbProlongationCreate(const FbAxis *fine, const FbAxis *coarse, const PetscBool cut[2], FbProlongation *P)
{
  const PetscInt p = fine->degree, last = fine->size - 1;

  PetscFunctionBeginUser;
  *P = (FbProlongation){.fine = fine, .coarse = coarse};
  PetscCall(PetscMalloc2(fine->size, &P->first, fine->size, &P->weights));
  for (PetscInt i = 0; i <= last; i++) {
    P->first[i] = FbTwoScaleWeights(coarse, fine, i, P->weights[i]);
    if (cut[0] && i > 0 && P->first[i] == 0) P->weights[i][0] = 0;
    if (cut[1] && i < last && P->first[i] + p == coarse->size - 1) P->weights[i][p] = 0;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProlongationDestroy(FbProlongation *P)
{
  return PetscFree2(P->first, P->weights);
}

/* The first column of an unwrapped row. Beyond an open end, it is that of the end. */
static PetscInt FirstColumn(const FbProlongation *P, PetscInt row)
{
  const PetscInt size = P->fine->size, wrapped = FbWrap(row, size);

  if (!P->fine->periodic) return P->first[PetscClipInterval(row, 0, size - 1)];
  return P->first[wrapped] + (row - wrapped) / size * P->coarse->size;
}

/* Adds `factor` times a row of AP to the entries in a range of columns, which lie `stride` apart. */
static void AddRow(const FbProlongation *P, PetscReal factor, const FbBand *A, PetscInt row, FbRange columns,
                   PetscInt stride, PetscReal entries[])
{
  const PetscInt size = P->fine->size, reach = A ? A->half_width : 0;

  for (PetscInt k = -reach; k <= reach; k++) {
    if (!FbAxisHas(P->fine, row + k)) continue;
    const PetscReal entry = A ? factor * FbBandRow(A, FbWrap(row, size))[k] : factor;
    const PetscInt  first = FirstColumn(P, row + k) - columns.first;

    for (PetscInt j = PetscMax(first, 0); j < PetscMin(first + P->fine->degree + 1, columns.count); j++)
      entries[j * stride] += entry * P->weights[FbWrap(row + k, size)][j - first];
  }
}

/* Coarse functions further apart than the degree share no element, so the band is no wider. */
PetscErrorCode FbProlongationProject(const FbProlongation *P, const FbBand *A, FbBand *coarse)
{
  const PetscInt p = P->fine->degree;

  PetscFunctionBeginUser;
  PetscCall(FbBandCreate(P->coarse->size, p, coarse));
  for (PetscInt i = 0; i < P->fine->size; i++)
    for (PetscInt row = P->first[i]; row <= P->first[i] + p; row++)
      AddRow(P, P->weights[i][row - P->first[i]], A, i, (FbRange){row - p, 2 * p + 1}, 1,
             FbBandRow(coarse, FbWrap(row, coarse->rows)) - p);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbRange FbProlongationColumns(const FbProlongation *P, const FbBand *A, FbRange rows)
{
  const PetscInt reach = A ? A->half_width : 0, first = FirstColumn(P, rows.first - reach);

  return (FbRange){first, FirstColumn(P, rows.first + rows.count - 1 + reach) + P->fine->degree + 1 - first};
}

PetscErrorCode FbProlongationMultiply(const FbProlongation *P, PetscReal factor, const FbBand *A, FbRange rows,
                                      FbRange columns, FbTiled *product)
{
  const PetscInt tiles = FbRoundUp(rows.count, TILE_ROWS) / TILE_ROWS;

  PetscFunctionBeginUser;
  *product = (FbTiled){.columns = columns.count};
  for (PetscInt t = 0; t < tiles; t++) {
    const FbRange part = {rows.first + FbShareStart(rows.count, tiles, t), FbShareCount(rows.count, tiles, t)};
    const FbRange read = FbProlongationColumns(P, A, part);
    PetscReal    *entries;

    PetscCall(FbTiledAppend(product, part.count, read.first - columns.first, read.count, &entries));
    for (PetscInt i = 0; i < part.count; i++) AddRow(P, factor, A, part.first + i, read, part.count, entries + i);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
