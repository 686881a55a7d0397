/* The meshes that a solver works on. */
#ifndef FB_API_MESH_H
#define FB_API_MESH_H

#include "api/solver.h"

/* Sets up the problem, reads -snes_grid_sequence, and refuses a list of elements for the other number of dimensions. */
PetscErrorCode FbSolverSetUpRequest(FbSolver solver);

/* The user's method, with the defaults that follow the problem once that is set up. */
FbMethod FbSolverGivenMethod(FbSolver solver);

/* A given mesh is the coarsest of -snes_grid_sequence. The result is requested on the finest. */
FbMethod FbSolverRefineGiven(FbSolver solver, FbMethod method);

static inline FbMethod FbSolverRequestedMethod(FbSolver solver)
{
  return FbSolverRefineGiven(solver, FbSolverGivenMethod(solver));
}

/* The method to start with, for the first guess or the saved state. One that cannot be had is bad input. */
PetscErrorCode FbSolverPlan(FbSolver solver, const FbMethod *requested, FbStore *store, FbMethod *method);

/* Makes solver->first, unless it is there already. */
PetscErrorCode FbSolverSetUpFirst(FbSolver solver);

static inline PetscBool FbSolverEstimates(FbSolver solver)
{
  return (PetscBool)(solver->tolerance > 0 ||
                     (solver->strategy.sequence && solver->method.jacobian == FB_JACOBIAN_EXACT));
}

#endif
