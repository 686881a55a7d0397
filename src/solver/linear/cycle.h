/* An inverse of a Kronecker sum of any number of terms, by one V-cycle: a correction from a coarser mesh, and then fast
   diagonalisation on overlapping blocks. A level exchanges only with its neighbours, coarse ones take fewer ranks, and
   the coarsest is a single block. On one rank, a mesh with no long axis is that block, and is solved exactly. */
#ifndef FB_SOLVER_LINEAR_CYCLE_H
#define FB_SOLVER_LINEAR_CYCLE_H

#include "solver/linear/kronecker.h"

typedef struct FbCycleData *FbCycle;

/* Collective on all the ranks of the space, which it borrows. One that owns nothing needs no bands. */
PetscErrorCode FbCycleCreate(const FbSpace *space, const FbKroneckerSum *sum, FbCycle *cycle);
PetscErrorCode FbCycleDestroy(FbCycle *cycle);

/* The arrays may be the same. */
PetscErrorCode FbCycleApply(FbCycle cycle, PetscBool transposed, const PetscReal r[], PetscReal z[]);

#endif
