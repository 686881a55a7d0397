/* What the tests of the public interface share. */
#ifndef FB_TESTS_SOLVE_H
#define FB_TESTS_SOLVE_H

#include "check.h"

#include <freebound.h>

/* The solve must converge. `result` may be NULL. */
static inline PetscErrorCode Solve(FbSolver solver, FbResult *result)
{
  PetscBool   converged;
  const char *reason;

  PetscFunctionBeginUser;
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  PetscCheck(converged, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", reason);
  if (result) PetscCall(FbSolverGetResult(solver, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#endif
