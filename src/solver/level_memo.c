#include "solver/level_memo.h"

_Static_assert((int)FB_COARSE_LEVELS == (int)FB_MEMO_VECTORS, "each level's free boundary is a vector");

static const char *const names[FB_COARSE_LEVELS] = {"level 1", "level 2"};

static const FbMemoField fields[] = {FB_MEMO_FIELD(FbLevel, parameters), FB_MEMO_FIELD(FbLevel, goal), {0}};

static PetscInt Size(const FbSpace *surface)
{
  return surface->axis[FB_ALONG].size * surface->axis[FB_LATERAL].size;
}

/* Moves both coordinates to a vector in their natural order, or with SCATTER_FORWARD from it. */
static PetscErrorCode Scatter(FbSurface *surface, Vec natural, ScatterMode mode)
{
  const FbSpace *space = &surface->space;
  const PetscInt count = FbSpaceOwnedCount(space);
  PetscInt      *indices;
  PetscReal     *values;
  VecScatter     scatter;
  Vec            owned;
  IS             places;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(2 * count + 1, &indices, 2 * count + 1, &values));
  for (PetscInt k = 0; k < 2 * count; k++) {
    const FbBaseIndex index = FbBaseIndexOf(space->own, k % count);

    indices[k] = k / count * Size(space) + index.i * space->axis[FB_LATERAL].size + index.j;
  }
  for (int c = 0; c < 2; c++) FbGhostedGetOwned(&surface->coordinates[c], values + c * count);
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, 2 * count, indices, PETSC_USE_POINTER, &places));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, 2 * count, values, &owned));
  PetscCall(VecScatterCreate(natural, places, owned, NULL, &scatter));
  const Vec from = mode == SCATTER_FORWARD ? natural : owned, to = mode == SCATTER_FORWARD ? owned : natural;

  PetscCall(VecScatterBegin(scatter, from, to, INSERT_VALUES, mode));
  PetscCall(VecScatterEnd(scatter, from, to, INSERT_VALUES, mode));
  for (int c = 0; c < 2 && mode == SCATTER_FORWARD; c++)
    PetscCall(FbGhostedFill(&surface->coordinates[c], values + c * count));
  PetscCall(VecScatterDestroy(&scatter));
  PetscCall(VecDestroy(&owned));
  PetscCall(ISDestroy(&places));
  PetscCall(PetscFree2(indices, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelsForget(FbMemo *memo)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < FB_COARSE_LEVELS; k++) PetscCall(VecDestroy(&memo->vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelKeep(FbMemo *memo, PetscInt level, const FbNewton *solution)
{
  FbPatch *patch = &solution->system->patch;
  FbLevel  kept  = {.goal = solution->goal};

  PetscFunctionBeginUser;
  if (!memo->records || level < 1 || level > FB_COARSE_LEVELS || solution->loose) PetscFunctionReturn(PETSC_SUCCESS);
  Vec *boundary = &memo->vectors[level - 1];

  PetscCall(PetscArraycpy(kept.parameters, patch->problem->parameters, FB_MAX_PARAMETERS));
  PetscCall(FbMemoStruct(memo, names[level - 1], fields, &kept));
  PetscCall(VecDestroy(boundary));
  PetscCall(VecCreateMPI(patch->space.comm, PETSC_DECIDE, 2 * Size(&patch->surface.space), boundary));
  PetscCall(Scatter(&patch->surface, *boundary, SCATTER_REVERSE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBoundary(FbMemo *memo, const char name[], Vec boundary, FbSurface *surface,
                                   FbImprint *imprint)
{
  PetscInt size;

  PetscFunctionBeginUser;
  PetscCall(VecGetSize(boundary, &size));
  PetscCall(FbMemoRequire(memo, size == 2 * Size(&surface->space), name));
  PetscCall(Scatter(surface, boundary, SCATTER_FORWARD));
  PetscCall(FbImprintTake(surface, imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelsRestore(FbMemo *memo, const Vec boundaries[], const FbPatch *like,
                                     const FbHierarchy *hierarchy, FbCoarseLevels *coarse_levels)
{
  PetscFunctionBeginUser;
  for (int k = FB_COARSE_LEVELS - 1; k >= 0; k--) {
    const FbMethod method = FbHierarchyMethod(hierarchy, k + 1);
    FbLevel       *level  = &coarse_levels->levels[0];
    FbPatch        patch  = {0};
    FbAxis         axis[FB_MAX_AXES];

    if (!boundaries[k]) continue;
    *coarse_levels = (FbCoarseLevels){.levels[1] = *level};
    PetscCall(PetscArraycpy(level->elements, method.elements, FB_MAX_AXES));
    PetscCall(FbMemoStruct(memo, names[k], fields, level));
    for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(FbMethodCreateAxis(&method, like->problem, d, &axis[d]));
    PetscCall(FbPatchCreate(like->space.comm, NULL, like->map, axis, &patch));
    const PetscErrorCode error = ReadBoundary(memo, names[k], boundaries[k], &patch.surface, &level->imprint);

    PetscCall(FbPatchDestroy(&patch));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
