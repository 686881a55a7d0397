/* Solves with a block on the surface. On a curve that is a band matrix, and the solve is exact. A 3D domain's block
   gives way to a model that is made of one band for each axis. */
#ifndef FB_SOLVER_LINEAR_BLOCK_SOLVER_H
#define FB_SOLVER_LINEAR_BLOCK_SOLVER_H

#include "scheme/system.h"

typedef struct FbBlockSolverData *FbBlockSolver;

typedef enum { FB_CUT_NOTHING, FB_CUT_PINNED, FB_CUT_VALUES } FbCut; /* the sides whose rows are cut off */

/* It frees the block, which is like a mass matrix or else has `second_order`. Collective. */
PetscErrorCode FbBlockSolverCreate(const FbSystem *system, FbCut cut, PetscBool second_order, FbBand block,
                                   FbBlockSolver *solver);
PetscErrorCode FbBlockSolverDestroy(FbBlockSolver *solver);

/* In place, on this rank's unknowns s. */
PetscErrorCode FbBlockSolverApply(FbBlockSolver solver, PetscBool transposed, PetscReal values[]);

static inline PetscErrorCode FbBlockSolve(FbBlockSolver solver, PetscReal values[])
{
  return FbBlockSolverApply(solver, PETSC_FALSE, values);
}

/* y += factor B x, or factor Bᵀ x, on this rank's unknowns s. `work` is a ghosted array of the surface. */
PetscErrorCode FbBlockApply(const FbSpace *space, const FbBand *B, PetscBool transposed, PetscReal factor,
                            FbGhosted *work, const PetscReal x[], PetscReal y[]);

/* The lines along an axis of the base in such an array. */
static inline FbLines FbBaseLines(FbBox own, int axis)
{
  return axis == FB_ALONG ? (FbLines){own.count[FB_LATERAL], own.count[FB_LATERAL], 1}
                          : (FbLines){own.count[FB_ALONG], 1, own.count[FB_LATERAL]};
}

#endif
