/* The check that the ranks' boxes leave no hole in a file. */
#include "base/file.h"
#include "files.h"

enum { TRIALS = 60 };

static PetscErrorCode Check(int axes, const PetscInt size[], PetscInt count, const FbBox boxes[])
{
  return FbFileCheckTiling((FbFile){WORLD, "-test", "array"}, axes, size, count, boxes);
}

static PetscErrorCode RandomTilingsFitTheirArrayOnly(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int axes = 1 + trial % FB_MAX_AXES;
    uint64_t  seed = (uint64_t)trial;
    PetscInt  size[FB_MAX_AXES];
    FbBox     tiles[TILES_PER_RANK];

    for (int d = 0; d < axes; d++) size[d] = 1 + RandomBelow(&seed, 9);
    PetscCall(RandomTiles(&seed, axes, size, tiles));
    PetscCall(Check(axes, size, TILES_PER_RANK, tiles));
    for (int d = 0; d < axes; d++)
      for (int step = -1; step <= 1; step += 2) {
        FbBox shifted[TILES_PER_RANK];

        size[d] += step;
        CHECK_RAISES(Check(axes, size, TILES_PER_RANK, tiles), PETSC_ERR_ARG_WRONG, "do not tile");
        size[d] -= step;
        memcpy(shifted, tiles, sizeof tiles);
        for (int t = 0; t < TILES_PER_RANK; t++) shifted[t].start[d] += step;
        CHECK_RAISES(Check(axes, size, TILES_PER_RANK, shifted), PETSC_ERR_ARG_WRONG, "do not tile");
      }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In 32 bits both the array and its half would count as empty. */
static PetscErrorCode CountsPast32Bits(void)
{
  const PetscInt size[]   = {2048, 2048, 2048};
  const FbBox    halves[] = {{{0, 0, 0}, {2048, 2048, 1024}}, {{0, 0, 1024}, {2048, 2048, 1024}}};

  PetscFunctionBeginUser;
  PetscCall(Check(3, size, Rank() ? 0 : 2, halves));
  CHECK_RAISES(Check(3, size, Rank() ? 0 : 1, halves), PETSC_ERR_ARG_WRONG, "do not tile");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesOtherNumbersOfAxes(void)
{
  const PetscInt size[] = {1, 1, 1, 1};

  PetscFunctionBeginUser;
  CHECK_RAISES(Check(0, size, 0, NULL), PETSC_ERR_ARG_OUTOFRANGE, "0 axes");
  CHECK_RAISES(Check(4, size, 0, NULL), PETSC_ERR_ARG_OUTOFRANGE, "4 axes");
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(RandomTilingsFitTheirArrayOnly, CountsPast32Bits, RefusesOtherNumbersOfAxes)
