/* What the tests that act as a host program share. */
#ifndef FB_TESTS_HOST_H
#define FB_TESTS_HOST_H

#include "files.h"

#include <freebound.h>

/* A periodic strip over a flat bed, with quadratic splines. */
static inline PetscErrorCode Strip(const char flux[], PetscInt along, PetscInt across, FbSolver *solver)
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(WORLD, solver));
  PetscCall(FbSolverSetStrip(*solver, 1, FB_SIDES_PERIODIC));
  PetscCall(FbSolverSetFormula(*solver, FB_FLUX, flux));
  PetscCall(FbSolverSetMesh(*solver, 2, along, across));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
