/* The loop over meshes: solve, estimate the error, and go on to a finer mesh until the tolerance is met or cannot be.
   A steady solve, a branch and a wave are rules for it. */
#ifndef FB_API_DRIVER_H
#define FB_API_DRIVER_H

#include "api/mesh.h"

typedef struct FbDriver FbDriver;

typedef struct {
  /* Leaves the solution of this round, or the last iterate, unpacked in solver->newton. */
  PetscErrorCode (*solve)(FbDriver *driver, FbOutcome *outcome);

  /* Sets the driver's `estimate` and `of_results`. If it is NULL, one mesh is all, and the run gets no estimate. */
  PetscErrorCode (*estimate)(FbDriver *driver);

  /* Sets the driver's `next`. If it is NULL, the elements of every axis are doubled. */
  PetscErrorCode (*refine)(FbDriver *driver);

  /* Completes the run after the last round, and may overrule the outcome. It may be NULL. */
  PetscErrorCode (*record)(FbDriver *driver, FbOutcome *outcome);

  PetscBool keeps_coarser; /* a solve that fails leaves the solution of the round before, which is then the result */
} FbDriverRules;

struct FbDriver {
  FbSolver solver;
  void    *context; /* of the rules */

  int            round; /* from 0 */
  FbMethod       next;  /* the mesh of each round after the first */
  FbCoarseLevels coarse_levels;
  FbEstimate     estimate;
  PetscReal      of_results; /* the error of events and of a wave's numbers, as a length that the tolerance bounds */
};

/* Concludes the solver's run. */
PetscErrorCode FbDrive(FbSolver solver, const FbDriverRules *rules, void *context);

#endif
