/* A coarser mesh for one axis of a Kronecker sum, with Galerkin's matrices PᵀKP and PᵀMP. Only short elements are
   merged, so graded and flat elements get semi-coarsening. Every band here has all the rows of its axis. */
#ifndef FB_SOLVER_LINEAR_COARSENING_H
#define FB_SOLVER_LINEAR_COARSENING_H

#include "solver/linear/kronecker.h"
#include "space/prolongation.h"

/* The length of the elements under a function as the operator sees it: √(‖M‖/‖K‖) in its row. */
PetscReal FbCoarseningLength(const FbKroneckerSum *whole, int d, PetscInt function);

/* Merges elements as long as they stay shorter than `longest`. */
PetscErrorCode FbCoarseningCreateAxis(const FbKroneckerSum *whole, int d, const FbAxis *fine, PetscReal longest,
                                      FbAxis *coarse);

/* A function that K cuts off from the others stays so. */
PetscErrorCode FbCoarseningCreateProlongation(const FbAxis *fine, const FbAxis *coarse, const FbBand *K,
                                              FbProlongation *P);

#endif
