/* Spaces of one to three axes: who owns what, windows, and transfers. */
#include "check.h"

#include "space/transfer.h"
#include "space/window.h"

enum { TRIALS = 60, MOST_SIZE = 32 };

/* A coefficient of the test function is the product of one number from each axis, and so is its value. */
typedef PetscReal Factors[FB_MAX_AXES][MOST_SIZE];

/* The same seed gives the same axes, with each element cut into `parts`. */
static PetscErrorCode CreateSpace(int axes, uint64_t seed, PetscInt parts, FbSpace *space)
{
  FbAxis axis[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (int d = 0; d < axes; d++) {
    const PetscInt  degree = 2 + (PetscInt)(3 * Random(&seed)), elements = parts * (1 + (PetscInt)(6 * Random(&seed)));
    const PetscBool periodic = (PetscBool)(Random(&seed) < 0.5);
    PetscReal       breaks[MOST_SIZE];

    for (PetscInt e = 0; e <= elements; e++) breaks[e] = sinh((double)e / (double)elements) / sinh(1);
    breaks[elements] = 1;
    PetscCall(FbAxisCreate(degree, elements, periodic, breaks, &axis[d]));
  }
  PetscCall(FbSpaceCreate(PETSC_COMM_WORLD, axes, axis, space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Coefficient(const FbSpace *space, Factors factors, FbBox box, PetscInt place)
{
  PetscInt  index[FB_MAX_AXES] = {0};
  PetscReal product            = 1;

  FbBoxIndex(box, space->axes, place, index);
  for (int d = 0; d < space->axes; d++) product *= FbAxisCoefficient(&space->axis[d], factors[d], index[d]);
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

static PetscErrorCode WindowsWrapRoundOrHoldZeros(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int  axes  = 1 + trial % FB_MAX_AXES;
    PetscInt   total = 1, owned_total;
    FbSpace    space;
    FbWindow   window;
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
    PetscCall(FbWindowCreate(&space, box, box, &window));
    PetscCall(FbWindowFill(&window, owned));
    for (PetscInt at = 0; at < FbBoxSize(box, 0, axes); at++)
      CHECK(window.values[at] == Coefficient(&space, factors, box, at));
    PetscCall(FbWindowDestroy(&window));
    PetscCall(PetscFree(owned));
    PetscCall(FbSpaceDestroy(&space));
  }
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
    for (int d = 0; d < axes; d++) {
      const PetscReal position = Random(&seed);
      PetscReal       jets[2][3];

      PetscCall(FbTransferCurve(&coarse.axis[d], before[d], &fine.axis[d], after[d]));
      FbAxisEvaluate(&coarse.axis[d], FbAxisLocate(&coarse.axis[d], position), before[d], jets[0]);
      FbAxisEvaluate(&fine.axis[d], FbAxisLocate(&fine.axis[d], position), after[d], jets[1]);
      CHECK_CLOSE(jets[1][0], jets[0][0], 1e-12);
    }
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

TEST_MAIN(WindowsWrapRoundOrHoldZeros, TransfersKeepTheFunction)
