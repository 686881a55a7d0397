/* A matrix of dense tiles, each with rows of its own, and Kronecker products of three such matrices. */
#ifndef FB_BAND_TILED_H
#define FB_BAND_TILED_H

#include "base/box.h"

typedef struct {
  PetscInt   row, rows, column, columns;
  PetscReal *entries; /* by columns */
} FbDenseTile;

/* It starts with its columns and nothing else, and grows by a tile at a time. */
typedef struct {
  PetscInt     rows, columns, count;
  FbDenseTile *tiles;
} FbTiled;

/* Appends rows whose nonzeros lie in the given columns. The entries start at zero. */
PetscErrorCode FbTiledAppend(FbTiled *matrix, PetscInt rows, PetscInt column, PetscInt columns, PetscReal *entries[]);
PetscErrorCode FbTiledDestroy(FbTiled *matrix);

/* y = (A₀ ⊗ A₁ ⊗ A₂) x or the transpose, or with `adds` y += that. The work array has room for the larger sheets, in
   the smaller number. A factor without rows leaves y as it is. */
PetscErrorCode FbTiledApply(const FbTiled A[FB_MAX_AXES], PetscBool transposed, PetscBool adds, const PetscReal x[],
                            PetscReal work[], PetscReal y[]);

/* Its two halves: A₀ on so many lines along, and A₁ ⊗ A₂ on so many sheets of the other two axes. */
PetscErrorCode FbTiledApplyAlong(const FbTiled *A, PetscBool transposed, PetscBool adds, PetscInt lines,
                                 const PetscReal x[], PetscReal y[]);
PetscErrorCode FbTiledApplyToSheets(const FbTiled A[FB_MAX_AXES], PetscBool transposed, PetscBool adds, PetscInt count,
                                    const PetscReal x[], PetscReal work[], PetscReal y[]);

/* So many sheets of a size stay in the second-level cache, with their results. */
static inline PetscInt FbSheetsAtOnce(PetscInt size)
{
  return PetscMax(8192 / size, 1);
}

#endif
