#include "band/tiled.h"

#include "base/index.h"

#include <petscblaslapack.h>

PetscErrorCode FbTiledAppend(FbTiled *matrix, PetscInt rows, PetscInt column, PetscInt columns, PetscReal *entries[])
{
  FbDenseTile *tiles;

  PetscFunctionBeginUser;
  if (!(matrix->count & (matrix->count - 1))) { /* the list doubles at each power of two */
    PetscCall(PetscMalloc1(2 * matrix->count + 1, &tiles));
    PetscCall(PetscArraycpy(tiles, matrix->tiles, matrix->count));
    PetscCall(PetscFree(matrix->tiles));
    matrix->tiles = tiles;
  }
  PetscCall(PetscCalloc1(rows * columns, entries));
  matrix->tiles[matrix->count++] = (FbDenseTile){matrix->rows, rows, column, columns, *entries};
  matrix->rows += rows;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTiledDestroy(FbTiled *matrix)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < matrix->count; k++) PetscCall(PetscFree(matrix->tiles[k].entries));
  PetscCall(PetscFree(matrix->tiles));
  *matrix = (FbTiled){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Inputs(const FbTiled *A, PetscBool transposed)
{
  return transposed ? A->rows : A->columns;
}

static PetscInt Outputs(const FbTiled *A, PetscBool transposed)
{
  return Inputs(A, (PetscBool)!transposed);
}

/* Multiplies `count` lines. Their entries lie `stride` apart and the lines side by side, or at a stride of zero each
   line is contiguous and follows the last. */
static PetscErrorCode Multiply(const FbTiled *A, PetscBool transposed, PetscBool adds, PetscInt count, PetscInt stride,
                               const PetscReal x[], PetscReal y[])
{
  const PetscBool overlaps = (PetscBool)(transposed && (A->count > 1 || A->tiles->columns < A->columns));
  const PetscReal one = 1, kept = adds || overlaps ? 1 : 0;
  PetscBLASInt    lines, x_leap, y_leap;

  PetscFunctionBeginUser;
  PetscCall(PetscBLASIntCast(count, &lines));
  PetscCall(PetscBLASIntCast(stride ? stride : Inputs(A, transposed), &x_leap));
  PetscCall(PetscBLASIntCast(stride ? stride : Outputs(A, transposed), &y_leap));
  for (PetscInt k = 0; k < (stride ? A->columns : count) && overlaps && !adds; k++)
    PetscCall(PetscArrayzero(y + k * y_leap, stride ? count : A->columns));
  for (const FbDenseTile *tile = A->tiles; tile < A->tiles + A->count; tile++) {
    const PetscBLASInt rows = (PetscBLASInt)tile->rows, columns = (PetscBLASInt)tile->columns;
    const PetscBLASInt in = transposed ? rows : columns, out = transposed ? columns : rows;
    const PetscInt     from = transposed ? tile->row : tile->column, to = transposed ? tile->column : tile->row;

    if (stride)
      PetscCallBLAS("BLASgemm", BLASgemm_("N", transposed ? "N" : "T", &lines, &out, &in, &one, x + from * stride,
                                          &x_leap, tile->entries, &rows, &kept, y + to * stride, &y_leap));
    else
      PetscCallBLAS("BLASgemm", BLASgemm_(transposed ? "T" : "N", "N", &out, &lines, &in, &one, tile->entries, &rows,
                                          x + from, &x_leap, &kept, y + to, &y_leap));
    PetscCall(PetscLogFlops(2.0 * rows * columns * lines));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTiledApplyAlong(const FbTiled *A, PetscBool transposed, PetscBool adds, PetscInt lines,
                                 const PetscReal x[], PetscReal y[])
{
  enum { AT_ONCE = 256 }; /* lines, which stay in the second-level cache from one tile to the next */

  PetscFunctionBeginUser;
  for (PetscInt first = 0; first < lines; first += AT_ONCE)
    PetscCall(Multiply(A, transposed, adds, PetscMin(AT_ONCE, lines - first), lines, x + first, y + first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As on an axis with one constant function. */
static PetscBool IsIdentity(const FbTiled *A)
{
  return (PetscBool)(A->rows == 1 && A->columns == 1 && *A->tiles->entries == 1);
}

PetscErrorCode FbTiledApplyToSheets(const FbTiled A[FB_MAX_AXES], PetscBool transposed, PetscBool adds, PetscInt count,
                                    const PetscReal x[], PetscReal work[], PetscReal y[])
{
  const FbTiled *lateral = &A[FB_LATERAL], *across = &A[FB_ACROSS];
  const PetscInt length = Outputs(across, transposed), lines = Inputs(lateral, transposed);

  PetscFunctionBeginUser;
  if (IsIdentity(lateral) || IsIdentity(across)) {
    PetscCall(Multiply(IsIdentity(lateral) ? across : lateral, transposed, adds, count, 0, x, y));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(Multiply(across, transposed, PETSC_FALSE, count * lines, 0, x, work));
  for (PetscInt k = 0; k < count; k++)
    PetscCall(Multiply(lateral, transposed, adds, length, length, work + k * lines * length,
                       y + k * Outputs(lateral, transposed) * length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sheets are multiplied while there are fewer of them. */
PetscErrorCode FbTiledApply(const FbTiled A[FB_MAX_AXES], PetscBool transposed, PetscBool adds, const PetscReal x[],
                            PetscReal work[], PetscReal y[])
{
  const PetscInt in       = Inputs(&A[FB_LATERAL], transposed) * Inputs(&A[FB_ACROSS], transposed),
                 out      = Outputs(&A[FB_LATERAL], transposed) * Outputs(&A[FB_ACROSS], transposed);
  const PetscInt  half    = Inputs(&A[FB_LATERAL], transposed) * Outputs(&A[FB_ACROSS], transposed);
  const PetscInt  sheets  = PetscMin(A->rows, A->columns);
  const PetscBool shrinks = (PetscBool)(Outputs(A, transposed) == sheets);
  PetscReal      *scratch;

  PetscFunctionBeginUser;
  if (!A[0].rows || !A[1].rows || !A[2].rows) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt at_once = FbSheetsAtOnce(half);

  PetscCall(PetscMalloc1(at_once * half, &scratch));
  if (shrinks) PetscCall(FbTiledApplyAlong(A, transposed, PETSC_FALSE, in, x, work));
  for (PetscInt k = 0; k < sheets; k += at_once)
    PetscCall(FbTiledApplyToSheets(A, transposed, (PetscBool)(adds && shrinks), PetscMin(at_once, sheets - k),
                                   (shrinks ? work : x) + k * in, scratch, (shrinks ? y : work) + k * out));
  if (!shrinks) PetscCall(FbTiledApplyAlong(A, transposed, adds, out, work, y));
  PetscCall(PetscFree(scratch));
  PetscFunctionReturn(PETSC_SUCCESS);
}
