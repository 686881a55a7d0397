/* Inverts a Kronecker sum on overlapping blocks of a rank's box, by the eigenvectors of each axis: fast diagonalisation
   (Lynch, Rice and Thomas 1964; for splines, Sangalli and Tani 2016) in a restricted additive Schwarz method. A block
   of n functions on an axis costs 4n flops an unknown. If one block has the whole space, the inverse is exact. */
#ifndef FB_SOLVER_LINEAR_DIAGONAL_H
#define FB_SOLVER_LINEAR_DIAGONAL_H

#include "band/tiled.h"
#include "solver/linear/kronecker.h"

/* It starts zeroed, and stays so on a rank that owns nothing. */
typedef struct {
  FbBox      box;                                            /* that the blocks cover */
  FbTiled    to_modes[FB_MAX_AXES], from_modes[FB_MAX_AXES]; /* the second gives the rank's own box */
  PetscReal *mu[FB_MAX_AXES], sigma;
} FbDiagonal;

/* How many blocks a rank makes of its functions on an axis. */
PetscInt FbDiagonalBlocks(const FbSpace *space, PetscInt functions);

/* The sum has all the rows of each axis. Not collective. */
PetscErrorCode FbDiagonalCreate(const FbSpace *space, const FbKroneckerSum *whole, FbDiagonal *diagonal);
PetscErrorCode FbDiagonalDestroy(FbDiagonal *diagonal);

/* From `box` to the rank's own, or back for the transpose; r may be z. The work array has a sheet of `box` for each
   mode along. */
PetscErrorCode FbDiagonalApply(const FbDiagonal *diagonal, PetscBool transposed, const PetscReal r[], PetscReal work[],
                               PetscReal z[]);

#endif
