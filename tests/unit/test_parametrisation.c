/* Charts against closed forms, and the derivatives of a parametrisation against differences. */
#include "problems.h"

#include "outline/chart.h"
#include "outline/triangles.h"
#include "problem/create.h"
#include "scheme/jacobian.h"
#include "scheme/residual.h"
#include "scheme/start.h"
#include "solver/remesh.h"

static PetscErrorCode Star(uint64_t *seed, PetscInt count, PetscReal least, PetscReal most, FbPolygon *polygon)
{
  PetscFunctionBeginUser;
  *polygon = (FbPolygon){0};
  for (PetscInt k = 0; k < count; k++) {
    const PetscReal t = (PetscReal)k / (PetscReal)count, radius = least + (most - least) * Random(seed);

    PetscCall(FbPolygonAdd(polygon, t, (FbVec2){radius * cos(2 * PETSC_PI * t), radius * sin(2 * PETSC_PI * t)}));
  }
  PetscCall(FbPolygonAdd(polygon, 1, polygon->points[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TrianglesTileAnyStar(void)
{
  uint64_t seed = 3;

  PetscFunctionBeginUser;
  for (PetscInt count = 3; count < 40; count++) {
    FbTriangles mesh = {0};
    FbPolygon   star;
    PetscBool   filled;
    PetscReal   area = 0;

    PetscCall(Star(&seed, count, 0.2, 1, &star));
    for (PetscInt k = 0; k < count; k++)
      PetscCall(FbTrianglesAddVertex(&mesh, (FbVertex){star.points[k], star.t[k], k ? PETSC_MAX_REAL : 1e-5, 1}));
    PetscCall(FbTrianglesFill(&mesh, count, &filled));
    CHECK(filled && mesh.count == count - 2);
    PetscCall(FbTrianglesRefine(&mesh, 0.5, 2));
    CHECK(mesh.count < 30000);
    for (const FbTriangle *one = mesh.triangles; one < mesh.triangles + mesh.count; one++) {
      const FbVec2    a     = mesh.vertices[one->vertex[0]].point;
      const PetscReal twice = FbCross(FbPlus(mesh.vertices[one->vertex[1]].point, -1, a),
                                      FbPlus(mesh.vertices[one->vertex[2]].point, -1, a));

      CHECK(twice > 0);
      area += twice / 2;
    }
    CHECK_CLOSE(area, FbPolygonArea(&star), 1e-12);
    PetscCall(FbTrianglesDestroy(&mesh));
    PetscCall(FbPolygonDestroy(&star));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between the radii 1 and 3, ξ is the angle and η is ln r / ln 3. */
static PetscErrorCode ChartOfARingIsPolar(void)
{
  uint64_t  seed = 1;
  FbPolygon inner, outer, line = {0};
  FbChart   chart;

  PetscFunctionBeginUser;
  PetscCall(Star(&seed, 500, 1, 1, &inner));
  PetscCall(Star(&seed, 500, 3, 3, &outer));
  PetscCall(FbChartCreate(FB_CHART_RING, &inner, &outer, 2, &chart));
  CHECK_CLOSE(chart.modulus, 2 * PETSC_PI / log(3), 0.03);
  PetscCall(FbChartTrace(&chart, 0.25, &line));
  CHECK_CLOSE(FbPolygonPoint(&line, 0.5).x, 0, 0.02);
  CHECK_CLOSE(FbPolygonPoint(&line, 0.5).y, sqrt(3), 0.02);
  PetscCall(FbChartDestroy(&chart));
  PetscCall(FbPolygonDestroy(&line));
  PetscCall(FbPolygonDestroy(&inner));
  PetscCall(FbPolygonDestroy(&outer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FrameAt(const FbPatch *patch, const FbCurve *curve, PetscReal xi, PetscReal eta, FbFrame *frame)
{
  FbRuling ruling;

  PetscFunctionBeginUser;
  PetscCall(FbCurveRulings(patch, curve, 1, &xi, &ruling));
  *frame = FbMapFrame(patch->map, &ruling, eta);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Misfit(FbVec2 derivative, FbVec2 before, FbVec2 after, PetscReal step)
{
  return FbNorm(FbPlus(derivative, -0.5 / step, FbPlus(after, -1, before))) / (1 + FbNorm(derivative));
}

static PetscErrorCode CheckFrames(const FbPatch *patch, uint64_t *seed)
{
  const PetscReal h     = 1e-6;
  FbCurve         curve = {0};
  FbFrame         f[5];

  PetscFunctionBeginUser;
  PetscCall(FbCurveGather(&patch->surface, &curve));
  for (int trial = 0; trial < 20; trial++) {
    const PetscReal xi = Random(seed), eta = Random(seed), offsets[5][2] = {{0, 0}, {-h, 0}, {h, 0}, {0, -h}, {0, h}};

    for (int k = 0; k < 5; k++) PetscCall(FrameAt(patch, &curve, xi + offsets[k][0], eta + offsets[k][1], &f[k]));
    CHECK_CLOSE(Misfit(f[0].xi, f[1].point, f[2].point, h), 0, 1e-6);
    CHECK_CLOSE(Misfit(f[0].eta, f[3].point, f[4].point, h), 0, 1e-6);
    CHECK_CLOSE(Misfit(f[0].xixi, f[1].xi, f[2].xi, h), 0, 1e-5);
    CHECK_CLOSE(Misfit(f[0].xieta, f[3].xi, f[4].xi, h), 0, 1e-5);
    CHECK_CLOSE(Misfit(f[0].etaeta, f[3].eta, f[4].eta, h), 0, 1e-5);
  }
  PetscCall(FbCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckJacobian(FbSystem *system, Vec x, uint64_t *seed)
{
  const PetscReal step = 1e-7;
  FbJacobian     *jacobian;
  PetscReal       difference;
  FbFault         fault;
  Mat             shell;
  Vec            *work;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicateVecs(x, 4, &work));
  PetscCall(FbJacobianCreate(system, FB_JACOBIAN_EXACT, &jacobian));
  PetscCall(FbJacobianUpdate(jacobian, x, &fault));
  CHECK(!fault.kind);
  PetscCall(FbJacobianCreateShell(jacobian, &shell));
  PetscCall(RandomVector(seed, 1, work[2]));
  PetscCall(MatMult(shell, work[2], work[3]));
  for (int k = 0; k < 2; k++) {
    PetscCall(VecAXPY(x, k ? -2 * step : step, work[2]));
    PetscCall(FbSystemResidual(system, x, work[k], &fault));
  }
  PetscCall(VecAXPBY(work[0], -0.5 / step, 0.5 / step, work[1]));
  PetscCall(RelativeDifference(work[0], work[3], &difference));
  CHECK_CLOSE(difference, 0, 1e-7);
  PetscCall(MatDestroy(&shell));
  PetscCall(FbJacobianDestroy(&jacobian));
  PetscCall(VecDestroyVecs(4, &work));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every kind of domain, with corners. */
static PetscErrorCode ParametrisationsHaveTheirDerivatives(void)
{
  uint64_t seed = 4;

  PetscFunctionBeginUser;
  for (int shape = 0; shape < SHAPES; shape++) {
    FbProblemSpec  spec      = GeneralSpec(shape);
    const FbMethod requested = {.degree = 3 + shape % 3, .elements = {1, 0, 1}, .jacobian = FB_JACOBIAN_EXACT};
    char           flaw[200] = "";
    FbStore        store     = NULL;
    FbProblem     *problem;
    FbMethod       method;
    FbSystem      *system;
    Vec            x;

    spec.knots[FB_ALONG] = spec.knots[FB_ACROSS] = NULL;
    spec.data[FB_FIXED_CURVE].formula = shape < OUTSIDE ? "max(0, 0.4 - abs(x - 3))" : "1.3 + 0.3*abs(cos(theta))";
    PetscCall(FbProblemCreate(&spec, &problem));
    PetscCall(FbParametriseUpTo(&store, problem, &requested, NULL, &method, flaw, sizeof flaw));
    CHECK(method.map && !*flaw);
    method = FbPlanCoarsest(&method);
    PetscCall(FbSystemCreate(PETSC_COMM_WORLD, problem, &method, NULL, 0, &system));
    PetscCall(FbLayoutCreateVector(&system->layout, &x));
    PetscCall(FbStartFromData(system, x));
    PetscCall(CheckJacobian(system, x, &seed));
    PetscCall(CheckFrames(&system->patch, &seed));
    PetscCall(VecDestroy(&x));
    PetscCall(FbSystemDestroy(&system));
    PetscCall(FbStoreRelease(&store, NULL));
    PetscCall(FbProblemDestroy(&problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(TrianglesTileAnyStar, ChartOfARingIsPolar, ParametrisationsHaveTheirDerivatives)
