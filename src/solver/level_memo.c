#include "solver/level_memo.h"

/* Of a free boundary. A surface with more stays spread over the ranks, and is solved for again. */
enum { MOST_COEFFICIENTS = 1 << 16 };

static const char *const names[2] = {"level 1", "level 2"}, *const boundaries[2] = {"level 1.boundary",
                                                                                    "level 2.boundary"};

static const FbMemoField fields[] = {FB_MEMO_FIELD(FbLevel, parameters), FB_MEMO_FIELD(FbLevel, goal), {0}};

static PetscInt Size(const FbSpace *surface)
{
  return surface->axis[FB_ALONG].size * surface->axis[FB_LATERAL].size;
}

PetscErrorCode FbCoarseLevelsForget(FbMemo *memo)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FbMemoReals(memo, boundaries[k], 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelKeep(FbMemo *memo, PetscInt level, const FbNewton *solution)
{
  const FbPatch *patch = &solution->system->patch;
  const PetscInt size  = Size(&patch->surface.space);
  FbLevel        kept  = {.goal = solution->goal};
  PetscReal     *whole;

  PetscFunctionBeginUser;
  if (!memo->records || level < 1 || level > 2 || solution->loose || size > MOST_COEFFICIENTS)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscArraycpy(kept.parameters, patch->problem->parameters, FB_MAX_PARAMETERS));
  PetscCall(FbMemoStruct(memo, names[level - 1], fields, &kept));
  PetscCall(PetscMalloc1(2 * size, &whole));
  for (PetscInt c = 0; c < 2; c++) {
    FbGhostedGetOwned(&patch->surface.coordinates[c], whole + c * size);
    PetscCall(FbCurveGatherArray(&patch->surface.space, whole + c * size, whole + c * size));
  }
  PetscCall(FbMemoReals(memo, boundaries[level - 1], 2 * size, whole));
  PetscCall(PetscFree(whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBoundary(FbMemo *memo, const char name[], FbSurface *surface, FbImprint *imprint)
{
  const FbSpace *space = &surface->space;
  const PetscInt size  = Size(space);
  PetscReal     *whole, *owned;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc2(2 * size, &whole, FbSpaceOwnedCount(space), &owned));
  const PetscErrorCode error = FbMemoReals(memo, name, 2 * size, whole);

  for (PetscInt c = 0; c < 2; c++) {
    for (PetscInt k = 0; k < FbSpaceOwnedCount(space); k++) {
      const FbBaseIndex index = FbBaseIndexOf(space->own, k);

      owned[k] = whole[c * size + index.i * space->axis[FB_LATERAL].size + index.j];
    }
    PetscCall(FbGhostedFill(&surface->coordinates[c], owned));
  }
  PetscCall(PetscFree2(whole, owned));
  PetscCall(error);
  PetscCall(FbImprintTake(surface, imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelsRestore(FbMemo *memo, const FbPatch *like, const FbHierarchy *hierarchy,
                                     FbCoarseLevels *coarse_levels)
{
  PetscFunctionBeginUser;
  for (int k = 1; k >= 0; k--) {
    const FbMethod method = FbHierarchyMethod(hierarchy, k + 1);
    FbLevel       *level  = &coarse_levels->levels[0];
    FbPatch        patch  = {0};
    FbAxis         axis[FB_MAX_AXES];
    PetscInt       count = 0;

    PetscCall(FbMemoCount(memo, boundaries[k], &count));
    if (!count) continue;
    *coarse_levels = (FbCoarseLevels){.levels[1] = *level};
    PetscCall(PetscArraycpy(level->elements, method.elements, FB_MAX_AXES));
    PetscCall(FbMemoStruct(memo, names[k], fields, level));
    for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(FbMethodCreateAxis(&method, like->problem, d, &axis[d]));
    PetscCall(FbPatchCreate(like->space.comm, NULL, like->map, axis, &patch));
    const PetscErrorCode error = ReadBoundary(memo, boundaries[k], &patch.surface, &level->imprint);

    PetscCall(FbPatchDestroy(&patch));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
