/* A coarser mesh for one axis of a Kronecker sum, with Galerkin's matrices PᵀKP and PᵀMP. Only short elements are
   merged, so graded and flat elements get semi-coarsening. Every band here has all the rows of its axis. */
#ifndef FB_SOLVER_LINEAR_COARSENING_H
#define FB_SOLVER_LINEAR_COARSENING_H

#include "band/tiled.h"
#include "solver/linear/kronecker.h"

/* P, by the insertion of knots: fine function i has the weights of the coarse ones from first[i] on. */
typedef struct {
  const FbAxis *fine, *coarse;
  PetscInt     *first;
  PetscReal (*weights)[FB_MAX_DEGREE + 1];
} FbProlongation;

/* The length of the elements under a function as the operator sees it: √(‖M‖/‖K‖) in its row. */
PetscReal FbCoarseningLength(const FbKroneckerSum *whole, int d, PetscInt function);

/* Merges elements as long as they stay shorter than `longest`. */
PetscErrorCode FbCoarseningCreateAxis(const FbKroneckerSum *whole, int d, const FbAxis *fine, PetscReal longest,
                                      FbAxis *coarse);

/* It borrows the axes. A function that K cuts off from the others stays so. */
PetscErrorCode FbProlongationCreate(const FbAxis *fine, const FbAxis *coarse, const FbBand *K, FbProlongation *P);
PetscErrorCode FbProlongationDestroy(FbProlongation *P);

/* PᵀAP, as a new band. */
PetscErrorCode FbProlongationProject(const FbProlongation *P, const FbBand *A, FbBand *coarse);

/* The columns that some rows of AP need, and those rows of `factor` AP over a range of columns. A NULL A is the
   identity. On a periodic axis the ranges are unwrapped. */
FbRange        FbProlongationColumns(const FbProlongation *P, const FbBand *A, FbRange rows);
PetscErrorCode FbProlongationMultiply(const FbProlongation *P, PetscReal factor, const FbBand *A, FbRange rows,
                                      FbRange columns, FbTiled *product);

#endif
