/* A steady wave on a current of constant vorticity, with depth and gravity 1. */
#include <freebound.h>

int main(int argc, char **argv)
{
  const PetscReal height = 0.3, depth = 1, gravity = 1;
  PetscReal       flux, head;
  PetscBool       converged;
  const char     *reason;
  FbSolver        solver;
  FbResult        result;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, 2 * PETSC_PI, FB_SIDES_PERIODIC));
  PetscCall(FbSolverSetWave(solver, height, depth, gravity, "-3"));
  PetscCall(FbSolverSetMesh(solver, 5, 32, 16));
  PetscCall(FbSolverSetFromOptions(solver));

  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  PetscCheck(converged, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", reason);
  PetscCall(FbSolverGetResult(solver, &result));
  PetscCall(FbResultGetReal(result, "wave.flux", 0, &flux));
  PetscCall(FbResultGetReal(result, "wave.head", 0, &head));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "flux %.9f\nhead %.9f\n", (double)flux, (double)head));

  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
