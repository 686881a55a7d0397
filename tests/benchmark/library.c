/* Solves the problem in the options as a caller of the library would, and prints the seconds that it took. */
#include "freebound.h"

int main(int argc, char **argv)
{
  FbSolver solver;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetFromOptions(solver));
  const double start = MPI_Wtime();

  PetscCall(FbSolverSolve(solver));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%.6g\n", MPI_Wtime() - start));
  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
