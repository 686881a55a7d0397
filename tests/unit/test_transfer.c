/* A solution moved to a mesh that contains its own is the same function. */
#include "problems.h"

#include "analysis/probe.h"
#include "scheme/start.h"
#include "problem/create.h"

enum { POINTS = 20 };

/* A random state on a mesh, and its transfer to a finer one. */
static PetscErrorCode CreateNested(FbProblem *problem, FbMethod method, uint64_t *seed, FbSystem *systems[2])
{
  Vec states[2];
  int given[2][2];

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) {
    PetscCall(FbSystemCreate(PETSC_COMM_WORLD, problem, &method, NULL, 0, &systems[k]));
    PetscCall(FbLayoutCreateVector(&systems[k]->layout, &states[k]));
    for (int d = 0; d < FB_MAX_AXES; d++) method.elements[d] *= d == FB_ALONG ? 3 : 2;
  }
  PetscCall(FbStartFromData(systems[0], states[0]));
  /* Each mesh would interpolate the boundary values and the pinned edges anew. */
  for (int k = 0; k < 2; k++) {
    FbDirichlet *faces = &systems[k]->dirichlet;

    given[k][0] = faces->u.count, given[k][1] = faces->s.count;
    faces->u.count = faces->s.count = 0;
  }
  PetscCall(RandomVector(seed, 1, states[0]));
  PetscCall(FbSystemPack(systems[0], states[0]));
  PetscCall(FbStartFromPatch(systems[1], &systems[0]->patch, states[1]));
  for (int k = 0; k < 2; k++) {
    systems[k]->dirichlet.u.count = given[k][0], systems[k]->dirichlet.s.count = given[k][1];
    PetscCall(VecDestroy(&states[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NestedMeshesHoldTheSameSolution(void)
{
  uint64_t seed = 7;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 35; trial++) {
    const FbProblemSpec spec   = GeneralSpec(trial % SHAPES);
    const FbMethod      method = {.degree   = FB_MIN_DEGREE + trial % 7,
                                  .elements = {1 + trial % 6, 0, 1 + trial % 4},
                                  .map      = trial % 2 ? BentMap() : NULL};
    PetscReal           x[POINTS], y[POINTS], u[2][POINTS];
    FbProblem          *problem;
    FbSystem           *systems[2];
    FbCurve             curve = {0};

    PetscCall(FbProblemCreate(&spec, &problem));
    PetscCall(CreateNested(problem, method, &seed, systems));
    PetscCall(FbCurveGather(&systems[0]->patch.surface, &curve));
    for (int k = 0; k < POINTS; k++) {
      const PetscReal xi = Random(&seed), eta = Random(&seed);
      FbRuling        ruling;

      PetscCall(FbCurveRulings(&systems[0]->patch, &curve, 1, &xi, &ruling));
      x[k] = FbMapFrame(method.map, &ruling, eta).point.x;
      y[k] = FbMapFrame(method.map, &ruling, eta).point.y;
    }
    for (int k = 0; k < 2; k++) {
      PetscCall(FbCurveGather(&systems[k]->patch.surface, &curve));
      PetscCall(FbProbeSolution(&systems[k]->patch, &curve, POINTS, x, y, NULL, (PetscReal *[4]){u[k]}));
      PetscCall(FbSystemDestroy(&systems[k]));
    }
    for (int k = 0; k < POINTS; k++) CHECK_CLOSE(u[1][k], u[0][k], 1e-11);
    PetscCall(FbCurveDestroy(&curve));
    PetscCall(FbProblemDestroy(&problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Points well inside the domains of Spec3D(), where each rank has others. */
static void DrawInside(uint64_t seed, int shape, PetscReal x[], PetscReal y[], PetscReal z[])
{
  for (int k = 0; k < POINTS; k++) {
    const PetscReal along = 2 * PETSC_PI * Random(&seed), lateral = PETSC_PI * Random(&seed);
    const PetscReal height = (shape < OUTSIDE ? 0.5 : shape == OUTSIDE ? 1.9 : 1) + 0.2 * Random(&seed);

    x[k] = shape < OUTSIDE ? along : height * cos(along);
    y[k] = shape < OUTSIDE ? lateral : height * sin(along);
    z[k] = shape < OUTSIDE ? height : lateral;
  }
}

static PetscErrorCode SoTheyDoIn3D(void)
{
  uint64_t    seed = 9;
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  for (int trial = 0; trial < 3 * SHAPES; trial++) {
    const FbProblemSpec spec   = Spec3D(trial % SHAPES, (FbSides)(trial / SHAPES));
    const FbMethod      method = {.degree   = FB_MIN_DEGREE + trial % 4,
                                  .elements = {2 + trial % 3, 1 + trial % 4, 1 + trial % 2}};
    PetscReal           x[POINTS], y[POINTS], z[POINTS], u[2][POINTS];
    FbSystem           *systems[2];
    FbProblem          *problem;

    PetscCall(FbProblemCreate(&spec, &problem));
    PetscCall(CreateNested(problem, method, &seed, systems));
    DrawInside(seed + 100 * (uint64_t)rank, trial % SHAPES, x, y, z);
    for (int k = 0; k < 2; k++) {
      PetscCall(FbProbeSolution(&systems[k]->patch, NULL, POINTS, x, y, z, (PetscReal *[4]){u[k]}));
      PetscCall(FbSystemDestroy(&systems[k]));
    }
    for (int k = 0; k < POINTS; k++) CHECK_CLOSE(u[1][k], u[0][k], 1e-11);
    PetscCall(FbProblemDestroy(&problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(NestedMeshesHoldTheSameSolution, SoTheyDoIn3D)
