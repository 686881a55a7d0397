/* Consecutive rows of a band matrix. */
#ifndef FB_BAND_BAND_H
#define FB_BAND_BAND_H

#include "base/compat.h"

enum { FB_MAX_HALF_WIDTH = 8 };

/* Columns before the first row or past the last belong to other ranks, or wrap round. */
typedef struct {
  PetscInt   rows, half_width;
  PetscReal *entries;
} FbBand;

PetscErrorCode FbBandCreate(PetscInt rows, PetscInt half_width, FbBand *band);
PetscErrorCode FbBandDestroy(FbBand *band);
PetscErrorCode FbBandZero(FbBand *band);
void           FbBandScale(FbBand *band, PetscReal factor);

/* A new band a + s b, cut to `half_width`; b may be NULL. */
PetscErrorCode FbBandCombine(const FbBand *a, PetscReal s, const FbBand *b, PetscInt half_width, FbBand *sum);

/* This rank's rows of the transpose, as a new band. Each rank of `comm` has its rows of the matrix, in order. */
PetscErrorCode FbBandTranspose(MPI_Comm comm, PetscBool periodic, const FbBand *band, FbBand *transpose);

/* The diagonal entry of a row: index it by column - row. */
static inline PetscReal *FbBandRow(const FbBand *band, PetscInt row)
{
  return band->entries + row * (2 * band->half_width + 1) + band->half_width;
}

/* The furthest that a nonzero lies from the diagonal. */
PetscInt  FbBandReach(const FbBand *band);
PetscReal FbBandRowSum(const FbBand *band, PetscInt row);

/* Zeroes a row and its column, but for the diagonal. The row may belong to another rank. */
void FbBandIsolate(FbBand *band, PetscInt row, PetscReal diagonal);

/* LU factors of the square block, in place and with the pivots inverted. There is no pivoting, which spline matrices do
   not need: they are positive definite or totally positive, or close to it. */
void FbBandFactor(FbBand *band);

#endif
