/* The inverse of a Kronecker sum of any number of terms, by the eigenvectors of each axis: fast diagonalisation (Lynch,
   Rice and Thomas 1964; for splines, Sangalli and Tani 2016). An axis of n functions costs 4n flops an unknown. */
#ifndef FB_SOLVER_LINEAR_DIAGONAL_H
#define FB_SOLVER_LINEAR_DIAGONAL_H

#include "solver/linear/kronecker.h"

typedef struct FbDiagonalData *FbDiagonal;

/* The most functions on an axis, for which its 2n² + n numbers are as many as MPI and LAPACK can count. */
enum { FB_DIAGONAL_LONGEST = 32767 };

/* What every rank holds at the peak, with so many solvers on axes of these sizes: each keeps two dense matrices for
   each axis, and two more are needed to make them. */
double FbDiagonalBytes(const PetscInt sizes[FB_MAX_AXES], double solvers);

/* Collective on the lines of the axes that have a degree. */
PetscErrorCode FbDiagonalCreate(const FbSpace *space, const FbKroneckerSum *sum, FbDiagonal *diagonal);
PetscErrorCode FbDiagonalDestroy(FbDiagonal *diagonal);

/* The arrays may be the same. */
PetscErrorCode FbDiagonalApply(FbDiagonal diagonal, PetscBool transposed, const PetscReal r[], PetscReal z[]);

#endif
