/* A flat stream between two walls, followed as its head falls. Waves branch off at 1 + tanh(1)/2, and the stream
   itself folds at 1.5 tanh(1)^(1/3). */
#include <freebound.h>

int main(int argc, char **argv)
{
  PetscBool   converged;
  const char *reason;
  PetscInt    count;
  FbSolver    solver;
  FbResult    result;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, PETSC_PI, FB_SIDES_NEUMANN));
  PetscCall(FbSolverDefine(solver, "head", "1.42"));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "sqrt(2*(head - y))"));
  PetscCall(FbSolverSetFormula(solver, FB_FREE_VALUE, "sqrt(tanh(1))"));
  PetscCall(FbSolverSetFormula(solver, FB_INITIAL_CURVE, "1.1"));
  PetscCall(FbSolverSetBranch(solver, "head", 1.3));
  PetscCall(FbSolverSetBranchSteps(solver, 0.05, 200, 2));
  PetscCall(FbSolverSetFromOptions(solver));

  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  PetscCheck(converged, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", reason);
  PetscCall(FbSolverGetResult(solver, &result));
  PetscCall(FbResultGetCount(result, "events.kind", &count));
  for (PetscInt k = 0; k < count; k++) {
    const char *kind;
    PetscReal   head;

    PetscCall(FbResultGetText(result, "events.kind", k, &kind));
    PetscCall(FbResultGetReal(result, "events.parameter", k, &head));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s %.9f\n", kind, (double)head));
  }

  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
