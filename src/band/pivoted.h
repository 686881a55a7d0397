/* A band matrix that may need pivoting, solved for many right-hand sides that lie side by side. LAPACK's gbtrs takes
   them one at a time, and PETSc does not declare it. */
#ifndef FB_BAND_PIVOTED_H
#define FB_BAND_PIVOTED_H

#include "band/band.h"

typedef struct {
  FbBand    band; /* twice as wide as the matrix, for the fill */
  PetscInt *pivots;
} FbPivoted;

/* It starts at zero. */
PetscErrorCode FbPivotedCreate(PetscInt order, PetscInt half_width, FbPivoted *matrix);
PetscErrorCode FbPivotedDestroy(FbPivoted *matrix);

static inline PetscReal *FbPivotedAt(const FbPivoted *matrix, PetscInt row, PetscInt column)
{
  return FbBandRow(&matrix->band, row) + column - row;
}

/* Returns false at a pivot of zero. */
PetscBool FbPivotedFactor(FbPivoted *matrix);

/* In place, on a row of `count` values for each unknown. */
void FbPivotedSolve(const FbPivoted *factors, PetscInt count, PetscReal rows[]);

#endif
