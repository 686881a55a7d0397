/* The meshes that a solver works on. */
#ifndef FB_API_MESH_H
#define FB_API_MESH_H

#include "api/solver.h"

/* Refuses a list of elements that is for the other number of dimensions. */
PetscErrorCode FbSolverRequireMesh(FbSolver solver);

/* The user's method, with the defaults that follow the problem once that is set up. */
FbMethod FbSolverRequestedMethod(FbSolver solver);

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
