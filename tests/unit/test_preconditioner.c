/* The parts of the preconditioner, each against the operator that it stands for. */
#include "problems.h"

#include "api/solver.h"
#include "scheme/assemble.h"
#include "solver/linear/ale.h"
#include "solver/linear/elimination.h"

static PetscErrorCode Solve(FbScheme scheme, PetscInt elements, const char curve[], const char solution[],
                            FbSolver *solver)
{
  PetscBool converged;

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, solver));
  PetscCall(FbSolverSetStrip(*solver, 6, FB_SIDES_PERIODIC));
  PetscCall(FbSolverSetFormula(*solver, FB_EXACT_CURVE, curve));
  PetscCall(FbSolverSetFormula(*solver, FB_EXACT_SOLUTION, solution));
  PetscCall(FbSolverSetScheme(*solver, scheme));
  PetscCall(FbSolverSetMesh(*solver, 3, elements, elements));
  PetscCall(FbSolverSolve(*solver));
  PetscCall(FbSolverGetConverged(*solver, &converged, NULL));
  CHECK(converged);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a flat strip the separable operator is the true one, and ADI is asked for a tenth. */
static PetscErrorCode NearlyInvertsTheAssembledMatrixOfAFlatStrip(void)
{
  uint64_t seed = 6;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsSetValue(NULL, "-pc_freebound_accuracy", "0.1"));
  for (int scheme = 0; scheme < 3; scheme++) {
    PetscReal difference;
    FbSolver  solver;
    Vec       x, product, back;
    Mat       matrix;
    KSP       ksp;
    PC        pc;

    PetscCall(Solve((FbScheme)scheme, 45, "1", "y + y^2", &solver));
    PetscCall(FbJacobianCreateMatrix(solver->newton->linear.operators.target.jacobian, MATAIJ, &matrix));
    PetscCall(FbJacobianAssemble(solver->newton->linear.operators.target.jacobian, PETSC_FALSE, matrix));
    PetscCall(MatCreateVecs(matrix, &x, &product));
    PetscCall(VecDuplicate(x, &back));
    PetscCall(RandomVector(&seed, 1, x));
    PetscCall(MatMult(matrix, x, product));
    PetscCall(SNESGetKSP(solver->newton->snes, &ksp));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCApply(pc, product, back));
    PetscCall(RelativeDifference(back, x, &difference));
    CHECK_CLOSE(difference, 0, 0.1);
    PetscCall(VecDestroy(&x));
    PetscCall(VecDestroy(&product));
    PetscCall(VecDestroy(&back));
    PetscCall(MatDestroy(&matrix));
    PetscCall(FbSolverDestroy(&solver));
  }
  PetscCall(PetscOptionsClearValue(NULL, "-pc_freebound_accuracy"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Keeps the rows of the flux condition. */
static PetscErrorCode FluxRows(const FbSystem *system, FbJacobian *jacobian, Vec x, Vec rows)
{
  PetscReal *entries;
  Mat        shell;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianCreateShell(jacobian, &shell));
  PetscCall(MatMult(shell, x, rows));
  PetscCall(MatDestroy(&shell));
  PetscCall(VecGetArray(rows, &entries));
  for (PetscInt k = 0; k < system->layout.u_count; k++)
    if (!system->layout.s_count || (k + 1) % system->patch.space.own.count[FB_ACROSS]) entries[k] = 0;
  PetscCall(VecRestoreArray(rows, &entries));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far the shape derivative, for a smooth move, is from the exact Jacobian on that move and its ALE term. */
static PetscErrorCode ShapeError(FbScheme scheme, PetscInt elements, PetscReal *error)
{
  FbJacobian *approximate;
  PetscReal  *ale, *entries;
  FbGhosted   s;
  FbSolver    solver;
  FbFault     fault;
  Vec         move, rows[2];

  PetscFunctionBeginUser;
  PetscCall(Solve(scheme, elements, "1 + 0.15*sin(pi*x/3)", "y + y^2/4 + 0.2*cos(pi*x/3)*y", &solver));
  FbSystem *system = solver->newton->system;

  PetscCall(FbJacobianCreate(system, FB_JACOBIAN_APPROXIMATE, &approximate));
  PetscCall(FbJacobianUpdate(approximate, solver->newton->x, &fault));
  PetscCall(FbJacobianUpdate(solver->newton->linear.operators.target.jacobian, solver->newton->x, &fault));
  PetscCall(FbLayoutCreateVector(&system->layout, &move));
  PetscCall(PetscMalloc1(system->layout.u_count, &ale));
  PetscCall(FbGhostedDuplicate(&system->motion.s, &s));
  for (PetscInt k = 0; k < FbGhostedSize(&s); k++)
    s.values[k] = cos(4 * PETSC_PI * (double)(s.box.start[0] + k) / (double)elements);
  PetscCall(FbALEFind(&system->patch, &system->motion, ale));
  for (int exact = 0; exact < 2; exact++) {
    PetscCall(VecZeroEntries(move));
    PetscCall(VecGetArray(move, &entries));
    FbGhostedGetOwned(&s, FbLayoutS(&system->layout, entries));
    if (exact) FbExtend(system->patch.space.own, ale, system->patch.space.own.count[FB_ACROSS], &s, entries);
    PetscCall(VecRestoreArray(move, &entries));
    PetscCall(VecDuplicate(move, &rows[exact]));
    PetscCall(
        FluxRows(system, exact ? solver->newton->linear.operators.target.jacobian : approximate, move, rows[exact]));
  }
  PetscCall(RelativeDifference(rows[0], rows[1], error));
  PetscCall(PetscFree(ale));
  PetscCall(FbGhostedDestroy(&s));
  PetscCall(VecDestroy(&move));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&rows[k]));
  PetscCall(FbJacobianDestroy(&approximate));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShapeDerivativeIsTheLimitOfTheExactOne(void)
{
  PetscFunctionBeginUser;
  for (int scheme = 0; scheme < 3; scheme++) {
    PetscReal coarse, fine;

    PetscCall(ShapeError((FbScheme)scheme, 32, &coarse));
    PetscCall(ShapeError((FbScheme)scheme, 128, &fine));
    CHECK(fine < 0.01 && fine < coarse / 3);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(NearlyInvertsTheAssembledMatrixOfAFlatStrip, ShapeDerivativeIsTheLimitOfTheExactOne)
