/* The public interface, as a user's program sees it. */
#include "solve.h"

/* u = y + y³/6 under y = 1 + sin(2πx)/20, with a source that is written to depend on u. */
static PetscReal Curve(PetscReal x)
{
  return 1 + sin(2 * PETSC_PI * x) / 20;
}

static PetscReal Solution(PetscReal y)
{
  return y + y * y * y / 6;
}

static PetscErrorCode Datum(PetscInt n, const PetscReal x[], const PetscReal y[], const PetscReal u[],
                            PetscReal value[], void *context)
{
  for (PetscInt k = 0; k < n; k++) switch (*(FbDatum *)context) {
    case FB_SOURCE: value[k] = -y[k] + sin(Solution(y[k])) - sin(u[k]); break;
    case FB_FLUX: value[k] = (1 + y[k] * y[k] / 2) / hypot(1, PETSC_PI / 10 * cos(2 * PETSC_PI * x[k])); break;
    case FB_FREE_VALUE: value[k] = Solution(Curve(x[k])); break;
    default: value[k] = 0.05 * cos(2 * PETSC_PI * x[k]); /* the bed */
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode Failing(PetscInt n, const PetscReal x[], const PetscReal y[], const PetscReal u[],
                              PetscReal value[], void *context)
{
  (void)y, (void)u, (void)context;
  for (PetscInt k = 0; k < n; k++) {
    if (x[k] > 0.9) return PETSC_ERR_USER;
    value[k] = 0;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode SolvesWithCallbacksAndEvaluates(void)
{
  static FbDatum data[] = {FB_SOURCE, FB_FLUX, FB_FREE_VALUE, FB_FIXED_CURVE};
  PetscMPIInt    rank;
  FbSolver       solver;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, 1, FB_SIDES_PERIODIC));
  for (int k = 0; k < 4; k++) PetscCall(FbSolverSetCallback(solver, data[k], Datum, &data[k]));
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_VALUE, "y + y^3/6"));
  PetscCall(FbSolverSetMesh(solver, 5, 32, 8));
  for (int scheme = 0; scheme < 3; scheme++) {
    const PetscReal t = 0.3, x[] = {0.1 + 0.27 * rank, -2.3, 0.25, 0.25, 0.5}, y[] = {0.6, 0.9, 1.06, -0.2, NAN};
    PetscReal       u[5], point[2];

    PetscCall(FbSolverSetScheme(solver, (FbScheme)scheme));
    PetscCall(Solve(solver, NULL));
    PetscCall(FbSolverEvaluateCurve(solver, 1, &t, &point[0], &point[1]));
    CHECK_CLOSE(point[0], t, 1e-15);
    CHECK_CLOSE(point[1], Curve(t), 1e-7);
    PetscCall(FbSolverEvaluateSolution(solver, rank == 1 ? 0 : 5, x, y, u));
    for (int k = 0; k < 2 && rank != 1; k++) CHECK_CLOSE(u[k], Solution(y[k]), 1e-7);
    CHECK(rank == 1 || (isnan(u[2]) && isnan(u[3]) && isnan(u[4])));
  }
  PetscCall(FbSolverDestroy(&solver));
  CHECK(!solver);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One on each half of the ranks, and one on all. Their options and definitions do not mix. */
static PetscErrorCode SolversLiveSideBySide(void)
{
  const PetscReal t = 0.25;
  PetscReal       x, y;
  PetscMPIInt     rank;
  PetscInt        iterations;
  MPI_Comm        half;
  FbSolver        strip, ring;
  SNES            snes;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCallMPI(MPI_Comm_split(PETSC_COMM_WORLD, rank % 2, 0, &half));
  PetscCall(PetscOptionsInsertString(
      NULL, "-a_fb_sides neumann -a_fb_flux g -a_snes_max_it 17 -b_fb_let_g 1 -b_fb_degree 5 -b_fb_elements 8,16"));
  PetscCall(FbSolverCreate(half, &strip));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &ring));
  PetscCall(FbSolverSetOptionsPrefix(strip, "a_"));
  PetscCall(FbSolverSetOptionsPrefix(ring, "b_"));
  PetscCall(FbSolverDefine(strip, "G", rank % 2 ? "0.8" : "1.25"));
  PetscCall(FbSolverDefine(ring, "g", "7"));
  PetscCall(FbSolverSetAnnulus(ring));
  PetscCall(FbSolverSetFormula(ring, FB_FIXED_CURVE, "1"));
  PetscCall(FbSolverSetFormula(ring, FB_INITIAL_CURVE, "2"));
  PetscCall(FbSolverSetFormula(ring, FB_FLUX, "g"));
  PetscCall(FbSolverSetFromOptions(strip));
  PetscCall(FbSolverSetFromOptions(ring));
  PetscCall(FbSolverGetSNES(strip, &snes));
  PetscCall(SNESGetTolerances(snes, NULL, NULL, NULL, &iterations, NULL));
  CHECK(iterations == 17);
  PetscCall(Solve(strip, NULL));
  PetscCall(Solve(ring, NULL));
  PetscCall(FbSolverEvaluateCurve(strip, 1, &t, &x, &y));
  CHECK_CLOSE(y, rank % 2 ? 1.25 : 0.8, 1e-12);
  PetscCall(FbSolverEvaluateCurve(ring, 1, &t, &x, &y));
  CHECK_CLOSE(y * log(y), 1, 1e-10);
  PetscCall(FbSolverEvaluateSolution(ring, 1, &(PetscReal){-0.9}, &(PetscReal){-1.2}, &x));
  CHECK_CLOSE(x, log(1.5) / log(y), 1e-9);
  PetscCall(FbSolverDestroy(&strip));
  PetscCall(FbSolverDestroy(&ring));
  PetscCallMPI(MPI_Comm_free(&half));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TheSnesTakesSettings(void)
{
  PetscBool   converged;
  const char *reason;
  PetscInt    iterations;
  FbSolver    solver;
  SNES        snes;
  KSP         ksp;
  PC          pc;

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, 1, FB_SIDES_NEUMANN));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "1 + 0.1*cos(pi*x)"));
  PetscCall(FbSolverSetMesh(solver, 3, 8, 8));
  PetscCall(FbSolverGetSNES(solver, &snes));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  for (int k = 0; k < 3; k++) { /* the choice may change between solves */
    PetscCall(PCSetType(pc, k == 0 ? PCSHELL : k == 1 ? PCBJACOBI : PCNONE));
    PetscCall(Solve(solver, NULL));
    PetscCall(KSPGetTotalIterations(ksp, &iterations));
    CHECK(iterations > 0);
  }
  PetscCall(SNESSetTolerances(snes, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 0, PETSC_DEFAULT));
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  CHECK(!converged && strstr(reason, "-snes_max_it"));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesBadInputAndRecovers(void)
{
  PetscReal t = 0, x;
  FbSolver  solver;

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, 1, FB_SIDES_NEUMANN));
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  CHECK(FbSolverEvaluateCurve(solver, 1, &t, &x, &x) == PETSC_ERR_ORDER);
  CHECK(FbSolverSetMesh(solver, 9, 4, 4) == PETSC_ERR_USER_INPUT);
  CHECK(FbSolverSetStrip(solver, -1, FB_SIDES_NEUMANN) == PETSC_ERR_USER_INPUT);
  CHECK(FbSolverSolve(solver) == PETSC_ERR_USER_INPUT);
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "1 +"));
  CHECK(FbSolverSolve(solver) == PETSC_ERR_USER_INPUT);
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "1"));
  PetscCall(FbSolverSetCallback(solver, FB_SOURCE, Failing, NULL)); /* on some ranks only */
  CHECK(FbSolverSolve(solver) == PETSC_ERR_USER_INPUT);
  PetscCall(PetscPopErrorHandler());
  PetscCall(FbSolverSetFormula(solver, FB_SOURCE, NULL));
  PetscCall(Solve(solver, NULL));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Balance(PetscInt n, const PetscReal *const arguments[], PetscReal value[], void *context)
{
  (void)context;
  for (PetscInt k = 0; k < n; k++) value[k] = arguments[0][k] + PetscSqr(arguments[1][k]) - arguments[2][k];
  return PETSC_SUCCESS;
}

static PetscErrorCode Conductivity(PetscInt n, const PetscReal x[], const PetscReal y[], const PetscReal u[],
                                   PetscReal value[], void *context)
{
  (void)x, (void)y, (void)context;
  for (PetscInt k = 0; k < n; k++) value[k] = 1 + u[k];
  return PETSC_SUCCESS;
}

/* Between spheres of radii 1 and 2, u + u²/2 = 3 (1 - 1/r). So the flux is 3/8, and the curvature is 1. */
static PetscErrorCode TakesGeneralConditions(void)
{
  const PetscReal x = 0, y = 2;
  PetscReal       p, ux, uy;
  FbSolver        solver;
  FbResult        result;

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetAnnulus(solver));
  PetscCall(FbSolverSetOption(solver, "-fb_axisymmetric", NULL));
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_CURVE, "1"));
  PetscCall(FbSolverSetFormula(solver, FB_INITIAL_CURVE, "1.8"));
  PetscCall(FbSolverSetCallback(solver, FB_COEFFICIENT, Conductivity, NULL));
  PetscCall(FbSolverSetFunction(solver, FB_BALANCE, "curvature, flux, p", Balance, NULL));
  PetscCall(FbSolverDefine(solver, "p", "1"));
  PetscCall(FbSolverSetOption(solver, "-fb_unknown", "p"));
  PetscCall(FbSolverSetOption(solver, "-fb_constraint", "volume - 28*pi/3"));
  PetscCall(FbSolverSetMesh(solver, 5, 16, 32));
  PetscCall(Solve(solver, NULL));
  PetscCall(FbSolverGetResult(solver, &result));
  PetscCall(FbResultGetReal(result, "parameters.p", 0, &p));
  CHECK_CLOSE(p, 1 + 9. / 64, 1e-8);
  PetscCall(FbSolverEvaluateGradient(solver, 1, &x, &y, &ux, &uy));
  CHECK_CLOSE(ux, 0, 1e-7);
  CHECK_CLOSE(uy, 3. / 8, 1e-6);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The flux of Solution(z) through the surface z = Curve(y). */
static PetscErrorCode LayerFlux(PetscInt n, const PetscReal *const arguments[], PetscReal value[], void *context)
{
  (void)context;
  for (PetscInt k = 0; k < n; k++)
    value[k] = (1 + PetscSqr(arguments[1][k]) / 2) / hypot(1, PETSC_PI / 10 * cos(2 * PETSC_PI * arguments[0][k]));
  return PETSC_SUCCESS;
}

static PetscErrorCode SolvesALayerAndEvaluates(void)
{
  PetscReal   s = 0.25, t, point[3], u[2], uy[2], uz[2];
  PetscMPIInt rank;
  FbSolver    solver;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(FbSolverSetStrip(solver, 2, FB_SIDES_NEUMANN));
  PetscCall(FbSolverSetWidth(solver, 1, FB_SIDES_PERIODIC));
  PetscCall(FbSolverSetSolidMesh(solver, 5, 2, 32, 2));
  PetscCall(FbSolverSetFormula(solver, FB_SOURCE, "-z"));
  PetscCall(FbSolverDefine(solver, "c", "1 + sin(2*pi*y)/20"));
  PetscCall(FbSolverSetFormula(solver, FB_FREE_VALUE, "c + c^3/6"));
  PetscCall(FbSolverSetFunction(solver, FB_FLUX, "y, z", LayerFlux, NULL));
  PetscCall(Solve(solver, NULL));
  t = 0.1 + 0.27 * rank;
  PetscCall(FbSolverEvaluateSurface(solver, 1, &s, &t, &point[0], &point[1], &point[2]));
  CHECK_CLOSE(point[0], 2 * s, 1e-15);
  CHECK_CLOSE(point[1], t, 1e-15);
  CHECK_CLOSE(point[2], Curve(t), 1e-7);
  PetscCall(FbSolverEvaluateField(solver, rank == 1 ? 0 : 2, (PetscReal[]){1.9, 1}, (PetscReal[]){t, 0.75},
                                  (PetscReal[]){0.6, 0.97}, u, NULL, uy, uz));
  if (rank != 1) {
    CHECK_CLOSE(u[0], Solution(0.6), 1e-7);
    CHECK_CLOSE(uy[0], 0, 1e-6);
    CHECK_CLOSE(uz[0], 1.18, 1e-6);
    CHECK(isnan(u[1]));
  }
  PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
  CHECK(FbSolverEvaluateCurve(solver, 1, &t, &point[0], &point[1]) == PETSC_ERR_USER_INPUT);
  PetscCall(FbSolverSetCallback(solver, FB_COEFFICIENT, Conductivity, NULL));
  CHECK(FbSolverSolve(solver) == PETSC_ERR_USER_INPUT);
  PetscCall(PetscPopErrorHandler());
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(TakesGeneralConditions, SolvesALayerAndEvaluates, SolvesWithCallbacksAndEvaluates, SolversLiveSideBySide,
          TheSnesTakesSettings, RefusesBadInputAndRecovers)
