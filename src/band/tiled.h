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

/* y = (A₀ ⊗ A₁ ⊗ A₂) x or the transpose, or with `adds` y += that. The values pass from x through work[0] and work[1]
   to y, and only neighbours in that order must be different arrays. A factor without rows leaves y as it is. */
PetscErrorCode FbTiledApply(const FbTiled A[FB_MAX_AXES], PetscBool transposed, PetscBool adds, const PetscReal x[],
                            PetscReal *const work[2], PetscReal y[]);

#endif
