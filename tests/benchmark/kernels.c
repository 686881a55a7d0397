/* Solves the problem in the options on one rank, and prints the least time and the logged flops of each kernel at the
   solution; and then the same for a loop that stays in the registers. */
#include "api/solver.h"
#include "base/lanes.h"
#include "scheme/assemble.h"
#include "scheme/residual.h"

enum { REPEATS = 9, CHAINS = 12, ROUNDS = 1 << 22 };

#define TIME(name, repeats, call)                                                                                      \
  do {                                                                                                                 \
    double         least = INFINITY;                                                                                   \
    PetscLogDouble before, after;                                                                                      \
    PetscCall(PetscGetFlops(&before));                                                                                 \
    for (int repeat = 0; repeat < (repeats); repeat++) {                                                               \
      const double start = MPI_Wtime();                                                                                \
      PetscCall(call);                                                                                                 \
      least = fmin(least, MPI_Wtime() - start);                                                                        \
    }                                                                                                                  \
    PetscCall(PetscGetFlops(&after));                                                                                  \
    PetscCall(PetscPrintf(PETSC_COMM_SELF, "%s %.6g %.6g\n", name, least, (after - before) / (repeats)));              \
  } while (0)

static PetscErrorCode Assemble(FbJacobian *jacobian)
{
  Mat matrix;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianCreateMatrix(jacobian, MATAIJ, &matrix));
  PetscCall(FbJacobianAssemble(jacobian, PETSC_FALSE, matrix));
  PetscCall(MatDestroy(&matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TimeKernels(FbSolver solver)
{
  FbNewton *newton = solver->newton;
  FbFault   fault;
  Vec       y;
  KSP       ksp;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(newton->x, &y));
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  TIME("residual", REPEATS, FbSystemResidual(newton->system, newton->x, y, &fault));
  TIME("linearize", REPEATS, FbJacobianUpdate(newton->linear.operators.target.jacobian, newton->x, &fault));
  TIME("operator", REPEATS, MatMult(newton->linear.operators.A, newton->x, y));
  TIME("preconditioner", REPEATS, PCApply(pc, newton->x, y));
  TIME("errors", 3, FbRecorderMeasureErrors(&solver->recorder, newton));
  if (!FbSolverIs3D(solver)) TIME("assembly", 3, Assemble(newton->linear.operators.target.jacobian));
  PetscCall(VecDestroy(&y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FB_KERNEL static PetscErrorCode Spin(PetscReal result[FB_LANES])
{
  FbLanes chains[CHAINS];

  for (int k = 0; k < CHAINS; k++) chains[k] = FB_LOAD(result) + (PetscReal)k;
  for (int round = 0; round < ROUNDS; round++)
    for (int k = 0; k < CHAINS; k++) chains[k] = chains[k] * 0.999 + 0.001;
  for (int k = 0; k < CHAINS; k++) FB_STORE(result) += chains[k];
  return result[0] > 0 ? PetscLogFlops(2. * FB_LANES * CHAINS * ROUNDS) : PETSC_ERR_FP;
}

static PetscErrorCode TimeMachine(void)
{
  PetscReal result[FB_LANES] = {1};

  PetscFunctionBeginUser;

  TIME("spin", REPEATS, Spin(result));

  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  FbSolver solver;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_SELF, &solver));
  PetscCall(FbSolverSetFromOptions(solver));
  PetscCall(FbSolverSolve(solver));
  PetscCheck(solver->recorder.run.converged, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED, "%s",
             solver->recorder.run.reason);
  PetscCall(TimeKernels(solver));
  PetscCall(FbSolverDestroy(&solver));
  PetscCall(TimeMachine());
  PetscCall(PetscFinalize());
  return 0;
}
