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

/* Multiplies the lines along the slowest axis of x, which comes out as the fastest of y. It takes a few lines at a
   time, whose results stay in the cache from one tile to the next. */
static PetscErrorCode Multiply(const FbTiled *A, PetscBool transposed, PetscBool adds, PetscInt lines,
                               const PetscReal x[], PetscReal y[])
{
  enum { CACHED = 32768 }; /* entries of y */
  const PetscBool overlaps = (PetscBool)(transposed && (A->count > 1 || A->tiles->columns < A->columns));
  const PetscReal one = 1, kept = adds || overlaps ? 1 : 0;
  PetscBLASInt    stride, length;

  PetscFunctionBeginUser;
  PetscCall(PetscBLASIntCast(lines, &stride));
  PetscCall(PetscBLASIntCast(transposed ? A->columns : A->rows, &length));
  const PetscInt at_once = FbRoundUp(CACHED / length + 1, 32);

  for (PetscInt first = 0; first < lines; first += at_once) {
    const PetscBLASInt count = (PetscBLASInt)PetscMin(at_once, lines - first);

    if (overlaps && !adds) PetscCall(PetscArrayzero(y + first * length, count * length));
    for (const FbDenseTile *tile = A->tiles; tile < A->tiles + A->count; tile++) {
      const PetscBLASInt rows = (PetscBLASInt)tile->rows, columns = (PetscBLASInt)tile->columns;

      PetscCallBLAS("BLASgemm", BLASgemm_(transposed ? "T" : "N", "T", transposed ? &columns : &rows, &count,
                                          transposed ? &rows : &columns, &one, tile->entries, &rows,
                                          x + first + lines * (transposed ? tile->row : tile->column), &stride, &kept,
                                          y + first * length + (transposed ? tile->column : tile->row), &length));
      PetscCall(PetscLogFlops(2.0 * rows * columns * count));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After a turn for each axis, the axes are in their order again. */
PetscErrorCode FbTiledApply(const FbTiled A[FB_MAX_AXES], PetscBool transposed, PetscBool adds, const PetscReal x[],
                            PetscReal *const work[2], PetscReal y[])
{
  PetscInt sizes[FB_MAX_AXES];

  PetscFunctionBeginUser;
  if (!A[0].rows || !A[1].rows || !A[2].rows) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = 0; d < FB_MAX_AXES; d++) sizes[d] = transposed ? A[d].rows : A[d].columns;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscBool is_last = (PetscBool)(d == FB_MAX_AXES - 1);

    PetscCall(Multiply(&A[d], transposed, (PetscBool)(adds && is_last),
                       sizes[(d + 1) % FB_MAX_AXES] * sizes[(d + 2) % FB_MAX_AXES], d ? work[d - 1] : x,
                       is_last ? y : work[d]));
    sizes[d] = transposed ? A[d].columns : A[d].rows;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
