/* A term of one's own in the residual. In a strip, u is harmonic, 0 on the bed, and 1 on the free boundary, where its
   normal derivative is 1/2. The boundary would lie at the height 2, but a spring of stiffness -spring K ties each of
   its coefficients to the first guess, y = 1. The equation of such a coefficient is the integral of u - 1 times its
   function, so on 8 elements the height h has (h/2 - 1)/8 + K (h - 1) = 0. */
#include <freebound.h>

typedef struct {
  PetscErrorCode (*residual)(SNES, Vec, Vec, void *); /* the library's */
  void *context;
  Vec   start, stiffness, pull;
} Spring;

static PetscErrorCode Residual(SNES snes, Vec x, Vec f, void *context)
{
  Spring *spring = context;

  PetscFunctionBeginUser;
  PetscCall(spring->residual(snes, x, f, spring->context));
  PetscCall(VecWAXPY(spring->pull, -1, spring->start, x));
  PetscCall(VecPointwiseMult(spring->pull, spring->pull, spring->stiffness));
  PetscCall(VecAXPY(f, 1, spring->pull));
  PetscFunctionReturn(0);
}

int main(int argc, char **argv)
{
  PetscReal   stiffness = 1, x, y;
  PetscBool   converged;
  const char *reason;
  PetscInt    count;
  IS         *fields;
  Vec         guess;
  Spring      spring;
  FbSolver    solver;
  SNES        snes;
  DM          dm;

  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-spring", &stiffness, NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, 1, FB_SIDES_PERIODIC));
  PetscCall(FbSolverSetFormula(solver, FB_INITIAL_CURVE, "1"));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "0.5"));
  PetscCall(FbSolverSetMesh(solver, 3, 8, 8));
  PetscCall(FbSolverSetFromOptions(solver));

  PetscCall(FbSolverGetDM(solver, &dm));
  PetscCall(FbSolverGetSNES(solver, &snes));
  PetscCall(SNESGetSolution(snes, &guess));
  PetscCall(DMCreateGlobalVector(dm, &spring.start));
  PetscCall(VecDuplicate(spring.start, &spring.stiffness));
  PetscCall(VecDuplicate(spring.start, &spring.pull));
  PetscCall(VecCopy(guess, spring.start));
  PetscCall(DMCreateFieldDecomposition(dm, &count, NULL, &fields, NULL)); /* u and the curve */
  PetscCall(VecISSet(spring.stiffness, fields[1], stiffness));
  for (PetscInt k = 0; k < count; k++) PetscCall(ISDestroy(&fields[k]));
  PetscCall(PetscFree(fields));

  /* The Jacobian lacks the spring, so its products come from differences. Ours is still a good preconditioner. */
  PetscCall(SNESGetFunction(snes, NULL, &spring.residual, &spring.context));
  PetscCall(SNESSetFunction(snes, NULL, Residual, &spring));
  PetscCall(SNESSetUseMatrixFree(snes, PETSC_TRUE, PETSC_FALSE));

  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  PetscCheck(converged, PETSC_COMM_WORLD, PETSC_ERR_NOT_CONVERGED, "%s", reason);
  PetscCall(FbSolverEvaluateCurve(solver, 1, &(PetscReal){0}, &x, &y));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "height %.9f\n", (double)y));

  PetscCall(VecDestroy(&spring.start));
  PetscCall(VecDestroy(&spring.stiffness));
  PetscCall(VecDestroy(&spring.pull));
  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscFinalize());
  return 0;
}
