/* Spaces of one to three axes: who owns what, ghosted arrays, faces, and transfers. */
#include "check.h"

#include "geometry/surface.h"
#include "space/transfer.h"
#include "spline/interpolate.h"

enum { TRIALS = 60, MOST_SIZE = 32 };

/* A coefficient of the test function is the product of one number from each axis, and so is its value. */
typedef PetscReal Factors[FB_MAX_AXES][MOST_SIZE];

/* The same seed gives the same axes, with each element cut into `parts`. Some have a repeated knot. */
static PetscErrorCode CreateSpace(int axes, uint64_t seed, PetscInt parts, FbSpace *space)
{
  FbAxis axis[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (int d = 0; d < axes; d++) {
    const PetscInt  degree = 2 + (PetscInt)(3 * Random(&seed)), elements = parts * (1 + (PetscInt)(6 * Random(&seed)));
    const PetscBool periodic = (PetscBool)(Random(&seed) < 0.5);
    const PetscInt  repeats  = (PetscInt)(Random(&seed) * (double)degree) * (elements > 3 * parts);
    PetscReal       breaks[MOST_SIZE];

    for (PetscInt e = 0; e < elements + repeats; e++)
      breaks[e] = sinh((double)(e < parts ? e : PetscMax(parts, e - repeats)) / (double)elements) / sinh(1);
    breaks[elements + repeats] = 1;
    PetscCall(FbAxisCreate(degree, elements + repeats, periodic, breaks, &axis[d]));
    axis[d].least_share = Random(&seed) < 0.5 ? 3 : 0; /* which leaves ranks idle, and others on a nested mesh */
  }
  PetscCall(FbSpaceCreate(PETSC_COMM_WORLD, axes, axis, space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Coefficient(const FbSpace *space, Factors factors, FbBox box, PetscInt place)
{
  PetscInt  index[FB_MAX_AXES] = {0};
  PetscReal product            = 1;

  FbBoxIndex(box, space->axes, place, index);
  for (int d = 0; d < space->axes; d++)
    product *= FbAxisHas(&space->axis[d], index[d]) ? factors[d][FbWrap(index[d], space->axis[d].size)] : 0;
  return product;
}

static PetscErrorCode CreateField(const FbSpace *space, uint64_t seed, Factors factors, PetscReal *owned[])
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++)
    for (int k = 0; k < MOST_SIZE; k++) factors[d][k] = 0.5 + Random(&seed);
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(space), owned));
  for (PetscInt at = 0; at < FbSpaceOwnedCount(space); at++) (*owned)[at] = Coefficient(space, factors, space->own, at);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GhostedArraysWrapRoundOrHoldZeros(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int  axes  = 1 + trial % FB_MAX_AXES;
    PetscInt   total = 1, owned_total;
    FbSpace    space;
    FbGhosted  ghosted;
    Factors    factors;
    PetscReal *owned;

    PetscCall(CreateSpace(axes, (uint64_t)trial, 1, &space));
    PetscCall(CreateField(&space, (uint64_t)trial, factors, &owned));
    FbBox box = space.own;

    for (int d = 0; d < axes; d++) {
      box.start[d] -= 3;
      box.count[d] += 7;
      total *= space.axis[d].size;
    }
    owned_total = FbSpaceOwnedCount(&space);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &owned_total, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
    CHECK(owned_total == total);
    PetscCall(FbGhostedCreate(&space, box, box, &ghosted));
    PetscCall(FbGhostedFill(&ghosted, owned));
    for (PetscInt at = 0; at < FbBoxSize(box, 0, axes); at++)
      CHECK(ghosted.values[at] == Coefficient(&space, factors, box, at));
    PetscCall(FbGhostedDestroy(&ghosted));
    PetscCall(FbGhostedCreateShared(&space, box = FbSpaceWhole(&space), space.comm, &ghosted));
    PetscCall(FbGhostedFill(&ghosted, owned));
    for (PetscInt at = 0; at < total; at++) CHECK(ghosted.values[at] == Coefficient(&space, factors, box, at));
    PetscCall(FbGhostedDestroy(&ghosted));
    PetscCall(PetscFree(owned));
    PetscCall(FbSpaceDestroy(&space));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One factor on a nested axis, which must be the same function. */
static PetscErrorCode Refine(const FbAxis *coarse, const PetscReal before[], const FbAxis *fine, PetscReal position,
                             PetscReal after[])
{
  PetscReal jets[2][3];
  FbRule    rule;

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateCollocation(fine, FB_POINTS_GREVILLE, 0, fine->size, &rule));
  for (PetscInt i = 0; i < fine->size; i++) {
    FbAxisEvaluate(coarse, FbAxisLocate(coarse, rule.points[i].position), before, jets[0]);
    after[i] = jets[0][0];
  }
  PetscCall(FbInterpolateWhole(fine, &rule, after));
  PetscCall(FbRuleDestroy(&rule));
  FbAxisEvaluate(coarse, FbAxisLocate(coarse, position), before, jets[0]);
  FbAxisEvaluate(fine, FbAxisLocate(fine, position), after, jets[1]);
  CHECK_CLOSE(jets[1][0], jets[0][0], 1e-12);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On a nested mesh each factor must be the same function, and the field their product. */
static PetscErrorCode TransfersKeepTheFunction(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int  axes = 1 + trial % FB_MAX_AXES;
    uint64_t   seed = (uint64_t)trial;
    FbSpace    coarse, fine;
    Factors    before, after;
    PetscReal *source, *target;

    PetscCall(CreateSpace(axes, seed, 1, &coarse));
    PetscCall(CreateSpace(axes, seed, 2 + trial % 2, &fine));
    PetscCall(CreateField(&coarse, seed, before, &source));
    for (int d = 0; d < axes; d++)
      PetscCall(Refine(&coarse.axis[d], before[d], &fine.axis[d], Random(&seed), after[d]));
    PetscCall(PetscMalloc1(FbSpaceOwnedCount(&fine), &target));
    PetscCall(FbTransferField(&coarse, source, &fine, target));
    for (PetscInt at = 0; at < FbSpaceOwnedCount(&fine); at++)
      CHECK_CLOSE(target[at], Coefficient(&fine, after, fine.own, at), 1e-11);
    PetscCall(PetscFree(source));
    PetscCall(PetscFree(target));
    PetscCall(FbSpaceDestroy(&coarse));
    PetscCall(FbSpaceDestroy(&fine));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A face's coefficients lie with the outermost ones of the field, and its ghosted arrays reach them from every rank. */
static PetscErrorCode FacesLieWithTheirFields(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int axes = 2 + trial % 2;
    FbSpace   space;

    PetscCall(CreateSpace(axes, (uint64_t)trial, 1, &space));
    for (int side = 0; side < 2 * axes; side++) {
      const int axis = side / 2, end = side % 2;

      if (space.axis[axis].periodic) continue;
      const FbSpace face = FbSpaceFace(&space, axis, end);
      FbGhosted     ghosted;
      Factors       factors;
      PetscReal    *owned;

      CHECK(face.own.count[axis] == (PetscInt)FbBoxHas(space.own, axis, end ? space.axis[axis].size - 1 : 0));
      PetscCall(CreateField(&face, (uint64_t)trial, factors, &owned));
      PetscCall(FbGhostedCreate(&face, FbSpaceWhole(&face), FbSpaceWhole(&face), &ghosted));
      PetscCall(FbGhostedFill(&ghosted, owned));
      for (PetscInt at = 0; at < FbGhostedSize(&ghosted); at++)
        CHECK(ghosted.values[at] == Coefficient(&face, factors, ghosted.box, at));
      PetscCall(FbGhostedDestroy(&ghosted));
      PetscCall(PetscFree(owned));
    }
    PetscCall(FbSpaceDestroy(&space));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Over a base of one axis or of two. A rank holds no more of a surface than lies over its ghosted array of the field.
 */
static PetscErrorCode SurfacesMoveToNestedMeshes(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < 2 * TRIALS; trial++) {
    const int  axes = 2 + trial % 2, across = axes - 1;
    uint64_t   seed = (uint64_t)trial;
    FbSpace    spaces[2];
    FbSurface  surfaces[2];
    Factors    before, after;
    PetscReal *owned;

    for (int k = 0; k < 2; k++) PetscCall(CreateSpace(axes, seed, 1 + 2 * k, &spaces[k]));
    if (!spaces[0].axis[across].periodic) {
      const FbGhosted *height = &surfaces[1].coordinates[FB_HEIGHT];

      for (int k = 0; k < 2; k++) PetscCall(FbSurfaceCreate(&spaces[k], &surfaces[k]));
      PetscCall(CreateField(&surfaces[0].space, seed, before, &owned));
      PetscCall(FbGhostedFill(&surfaces[0].coordinates[FB_HEIGHT], owned));
      PetscCall(FbSurfaceTransfer(&surfaces[0], &surfaces[1]));
      after[across][0] = before[across][0];
      for (int d = 0; d < across; d++) {
        PetscCall(Refine(&spaces[0].axis[d], before[d], &spaces[1].axis[d], Random(&seed), after[d]));
        CHECK(height->box.count[d] ==
              (FbSpaceIsIdle(&spaces[1]) ? 0 : spaces[1].own.count[d] + 2 * spaces[1].axis[d].degree));
      }
      for (PetscInt at = 0; at < FbGhostedSize(height); at++)
        CHECK_CLOSE(height->values[at], Coefficient(&surfaces[1].space, after, height->box, at), 1e-11);
      for (int k = 0; k < 2; k++) PetscCall(FbSurfaceDestroy(&surfaces[k]));
      PetscCall(PetscFree(owned));
    }
    for (int k = 0; k < 2; k++) PetscCall(FbSpaceDestroy(&spaces[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(GhostedArraysWrapRoundOrHoldZeros, TransfersKeepTheFunction, FacesLieWithTheirFields,
          SurfacesMoveToNestedMeshes)
