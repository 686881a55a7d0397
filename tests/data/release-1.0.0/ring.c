/* Bernoulli's exterior problem: u is harmonic, 0 on the unit circle, and 1 on a free curve round it, where its normal
   derivative is g. The curve is the circle whose radius R has g R log R = 1, so g = 1/e gives R = e. */
#include <freebound.h>

int main(int argc, char **argv)
{
  const PetscReal t = 0.25;
  PetscReal       x, y;
  PetscBool       converged;
  const char     *reason;
  FbSolver        solver;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetAnnulus(solver));
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_CURVE, "1"));
  PetscCall(FbSolverSetFormula(solver, FB_INITIAL_CURVE, "2"));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "exp(-1)"));
  PetscCall(FbSolverSetFromOptions(solver));

  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  PetscCheck(converged, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", reason);
  PetscCall(FbSolverEvaluateCurve(solver, 1, &t, &x, &y));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "radius %.6f\n", (double)PetscHypotReal(x, y)));

  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
