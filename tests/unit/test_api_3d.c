/* Three dimensions through the public interface. */
#include "solve.h"

#define CHECK_REFUSED(call)                                                                                            \
  do {                                                                                                                 \
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));                                                   \
    const PetscErrorCode refusal = (call);                                                                             \
    PetscCall(PetscPopErrorHandler());                                                                                 \
    CHECK(refusal == PETSC_ERR_USER_INPUT);                                                                            \
  } while (0)

/* u = z + x y / 10 under a surface over 2 x 3. Cubics hold both exactly. */
static PetscReal Surface(PetscReal x, PetscReal y)
{
  return 1 + x * (2 - x) * y * (3 - y) * (1 + x) / 40;
}

static PetscErrorCode Value(PetscInt n, const PetscReal *const at[], PetscReal value[], void *context)
{
  (void)context;
  for (PetscInt k = 0; k < n; k++) value[k] = at[2][k] + at[0][k] * at[1][k] / 10;
  return PETSC_SUCCESS;
}

static PetscErrorCode CreateLayer(FbSolver *solver)
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, solver));
  PetscCall(FbSolverSetWidth(*solver, 3, FB_SIDES_DIRICHLET));
  PetscCall(FbSolverSetStrip(*solver, 2, FB_SIDES_DIRICHLET));
  PetscCall(FbSolverSetFormula(*solver, FB_EXACT_SOLUTION, "z + x*y/10"));
  PetscCall(FbSolverSetFormula(*solver, FB_EXACT_CURVE, "1 + x*(2 - x)*y*(3 - y)*(1 + x)/40"));
  PetscCall(FbSolverSetFunction(*solver, FB_FIXED_VALUE, "x, y, z", Value, NULL));
  PetscCall(FbSolverSetSolidMesh(*solver, 3, 6, 5, 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ranks ask for different points, in different elements, and one for none. */
static PetscErrorCode EvaluatesALayer(void)
{
  PetscMPIInt rank;
  FbSolver    solver;
  FbResult    result;
  PetscInt    count;
  PetscReal   value, x[5], y[5], z[5], u[5], ux[5], uy[5], uz[5];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  const PetscInt  n   = rank == 1 ? 0 : 5;
  const PetscReal s[] = {0.3, 1, 0.1 + 0.2 * (rank % 4), 0.7, 0}, t[] = {0.9, 1, 0.5 / (1 + rank), 0.85, 0};

  PetscCall(CreateLayer(&solver));
  PetscCall(Solve(solver, &result));
  PetscCall(FbSolverEvaluateSurface(solver, n, s, t, x, y, z));
  for (PetscInt k = 0; k < n; k++) {
    CHECK_CLOSE(x[k], 2 * s[k], 1e-14);
    CHECK_CLOSE(y[k], 3 * t[k], 1e-14);
    CHECK_CLOSE(z[k], Surface(x[k], y[k]), 1e-7);
    z[k] *= k ? 0.6 : 1.01;
  }
  PetscCall(FbSolverEvaluateField(solver, n, x, y, z, u, ux, uy, uz));
  CHECK(!n || (isnan(u[0]) && isnan(uz[0])));
  for (PetscInt k = 1; k < n; k++) {
    CHECK_CLOSE(u[k], z[k] + x[k] * y[k] / 10, 1e-7);
    CHECK_CLOSE(ux[k], y[k] / 10, 1e-6);
    CHECK_CLOSE(uy[k], x[k] / 10, 1e-6);
    CHECK_CLOSE(uz[k], 1, 1e-6);
  }
  PetscCall(FbSolverEvaluateField(solver, n, x, y, z, NULL, NULL, NULL, u));
  CHECK(!n || u[2] == uz[2]);

  PetscCall(FbResultGetReal(result, "volume", 0, &value));
  CHECK_CLOSE(value, 6 + 8. / 3 * 4.5 / 40, 1e-7);
  PetscCall(FbResultGetReal(result, "area", 0, &value));
  CHECK(isnan(value));
  PetscCall(FbResultGetCount(result, "elements", &count));
  CHECK(count == 3);
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(FbResultGetReal(result, "elements", k, &value));
    CHECK(value == (PetscReal)(6 - k));
  }

  CHECK_REFUSED(FbSolverEvaluateCurve(solver, n, s, x, y));
  CHECK_REFUSED(FbSolverEvaluateSolution(solver, n, x, y, u));
  CHECK_REFUSED(FbSolverEvaluateGradient(solver, n, x, y, ux, uy));
  CHECK_REFUSED(FbSolverEvaluateSurface(solver, 1, s, (PetscReal[]){rank ? 0.5 : 1.5}, x, y, z));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* r ln r = 1 round a rod of radius 1, with or without a width. */
static PetscErrorCode GoesFromThePlaneToATubeAndBack(void)
{
  const PetscReal radius = 1.763222834352, s = 0.25, t = 0.8;
  FbSolver        solver;
  FbResult        result;
  PetscInt        count;
  PetscReal       x, y, z;

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetAnnulus(solver));
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_CURVE, "1"));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "1"));
  PetscCall(FbSolverSetMesh(solver, 4, 8, 8));
  CHECK_REFUSED(FbSolverSetWidth(solver, -1, FB_SIDES_NEUMANN));
  PetscCall(FbSolverSetWidth(solver, 2, FB_SIDES_NEUMANN));
  CHECK_REFUSED(FbSolverSolve(solver));
  PetscCall(FbSolverSetSolidMesh(solver, 4, 8, 3, 8));
  PetscCall(Solve(solver, NULL));
  PetscCall(FbSolverEvaluateSurface(solver, 1, &s, &t, &x, &y, &z));
  CHECK_CLOSE(x, 0, 1e-14);
  CHECK_CLOSE(y, radius, 1e-7);
  CHECK_CLOSE(z, 1.6, 1e-14);

  PetscCall(FbSolverSetWidth(solver, 0, FB_SIDES_NEUMANN));
  CHECK_REFUSED(FbSolverSolve(solver));
  PetscCall(FbSolverSetOption(solver, "-fb_elements", "8,6"));
  PetscCall(Solve(solver, &result));
  CHECK_REFUSED(FbSolverEvaluateSurface(solver, 1, &s, &t, &x, &y, &z));
  PetscCall(FbSolverEvaluateCurve(solver, 1, &s, &x, &y));
  CHECK_CLOSE(y, radius, 1e-7);
  PetscCall(FbResultGetCount(result, "elements", &count));
  PetscCall(FbResultGetReal(result, "elements", 1, &x));
  CHECK(count == 2 && x == 6);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(EvaluatesALayer, GoesFromThePlaneToATubeAndBack)
