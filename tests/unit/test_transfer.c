/* A solution moved to a mesh that contains its own is the same function. */
#include "problems.h"

#include "analysis/probe.h"
#include "scheme/start.h"
#include "problem/create.h"

enum { POINTS = 20 };

static PetscErrorCode NestedMeshesHoldTheSameSolution(void)
{
  uint64_t seed = 7;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 35; trial++) {
    const FbProblemSpec spec   = GeneralSpec(trial % SHAPES);
    FbMethod            method = {.degree   = FB_MIN_DEGREE + trial % 7,
                                  .elements = {1 + trial % 6, 1 + trial % 4},
                                  .map      = trial % 2 ? BentMap() : NULL};
    PetscReal           x[POINTS], y[POINTS], u[2][POINTS];
    FbProblem          *problem;
    FbSystem           *systems[2];
    Vec                 states[2];
    FbCurve             curve = {0};
    int                 given[2];

    PetscCall(FbProblemCreate(&spec, &problem));
    for (int k = 0; k < 2; k++) {
      PetscCall(FbSystemCreate(PETSC_COMM_WORLD, problem, &method, NULL, 0, &systems[k]));
      PetscCall(FbLayoutCreateVector(&systems[k]->layout, &states[k]));
      method.elements[0] *= 3;
      method.elements[1] *= 2;
    }
    PetscCall(FbStartFromData(systems[0], states[0]));
    /* Each mesh would interpolate the boundary values anew. */
    for (int k = 0; k < 2; k++) {
      given[k]                  = systems[k]->given.u.count;
      systems[k]->given.u.count = 0;
    }
    PetscCall(RandomVector(&seed, 1, states[0]));
    PetscCall(FbSystemPack(systems[0], states[0]));
    PetscCall(FbStartFromPatch(systems[1], &systems[0]->patch, states[1]));
    PetscCall(FbCurveGather(&systems[0]->patch.surface, &curve));
    for (int k = 0; k < POINTS; k++) {
      const PetscReal xi = Random(&seed), eta = Random(&seed);
      FbRuling        ruling;

      PetscCall(FbCurveRulings(&systems[0]->patch, &curve, 1, &xi, &ruling));
      x[k] = FbMapFrame(method.map, &ruling, eta).point.x;
      y[k] = FbMapFrame(method.map, &ruling, eta).point.y;
    }
    for (int k = 0; k < 2; k++) {
      systems[k]->given.u.count = given[k];
      PetscCall(FbCurveGather(&systems[k]->patch.surface, &curve));
      PetscCall(FbProbeSolution(&systems[k]->patch, &curve, POINTS, x, y, (PetscReal *[3]){u[k]}));
      PetscCall(VecDestroy(&states[k]));
      PetscCall(FbSystemDestroy(&systems[k]));
    }
    for (int k = 0; k < POINTS; k++) CHECK_CLOSE(u[1][k], u[0][k], 1e-11);
    PetscCall(FbCurveDestroy(&curve));
    PetscCall(FbProblemDestroy(&problem));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(NestedMeshesHoldTheSameSolution)
