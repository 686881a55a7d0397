/* Measured rows that run along x or θ. */
#ifndef FB_IO_CURVE_NOISY_ROWS_H
#define FB_IO_CURVE_NOISY_ROWS_H

#include "io/curve/reading.h"
#include "io/table/rows.h"

typedef struct {
  PetscReal scale;   /* converts an abscissa to a length: the mean radius on a ring, and else 1 */
  PetscReal scatter; /* how far the noise may put two measurements of one point apart; 0 for exact rows */
  FbNoise   noise;
} FbRowsNoise;

/* For ascending rows. A closing point that differs from the first by the noise is made to agree with it. */
PetscErrorCode FbRowsFindNoise(const FbReading *reading, FbRows *table, FbRowsNoise *noise);

/* For noisy rows in strict order, without a closing point. Unless they have corners, moves their values onto a
   smoothing spline, and writes the description. */
PetscErrorCode FbRowsSmooth(FbReading *reading, FbRowsNoise noise, FbRows *table, PetscBool *smoothed);

#endif
