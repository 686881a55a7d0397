#include "scheme/given.h"

#include "space/transfer.h"

static PetscErrorCode AddFace(const FbSpace *space, FbBox window, int axis, int end, PetscBool moves,
                              FbGivenFaces *faces)
{
  FbGivenFace *face = &faces->face[faces->count++];

  PetscFunctionBeginUser;
  *face              = (FbGivenFace){.axis  = axis,
                                     .end   = end,
                                     .index = end ? space->axis[axis].size - 1 : 0,
                                     .space = FbSpaceFace(space, axis, end),
                                     .moves = moves};
  window.count[axis] = FbBoxHas(window, axis, face->index) ? 1 : 0;
  window.start[axis] = 0;
  PetscCall(FbWindowCreate(&face->space, window, window, &face->values));
  if (moves) PetscCall(FbWindowDuplicate(&face->values, &face->rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenCreate(const FbPatch *patch, FbGiven *given)
{
  const FbSurface *surface = &patch->surface;
  const int        across  = patch->space.axes - 1;

  PetscFunctionBeginUser;
  for (int axis = 0; axis <= across; axis++)
    for (int end = 0; end < 2; end++) {
      const FbFace *face = &patch->problem->faces[axis][end];

      if (face->kind == FB_FACE_VALUE)
        PetscCall(
            AddFace(&patch->space, patch->u.box, axis, end, (PetscBool)(axis < across && !face->pins), &given->u));
      if (face->pins)
        PetscCall(AddFace(&surface->space, surface->coordinates[FB_HEIGHT].box, axis, end, PETSC_FALSE, &given->s));
    }
  PetscCall(FbGivenUpdate(patch, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenDestroy(FbGiven *given)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < given->u.count; k++) {
    PetscCall(FbWindowDestroy(&given->u.face[k].values));
    PetscCall(FbWindowDestroy(&given->u.face[k].rates));
  }
  for (int k = 0; k < given->s.count; k++) PetscCall(FbWindowDestroy(&given->s.face[k].values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* This rank's Greville points on a face, where the free curve is pinned to the first guess. */
static PetscErrorCode Locate(const FbPatch *patch, const FbGivenFace *face, PetscReal x[], PetscReal y[],
                             FbFault *fault)
{
  const FbRule *rule  = &face->space.greville[1 - face->axis];
  const int     fixed = face->axis == patch->space.axes - 1;
  FbRuling      side;
  FbJet        *feet;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(rule->count, &feet));
  for (PetscInt k = 0; k < rule->count; k++) x[k] = rule->points[k].position;
  if (fixed) PetscCall(FbPatchFeet(patch, 0, rule->count, x, feet, fault));
  else PetscCall(FbSideRuling(patch->problem, face->end, &side, fault));
  for (PetscInt k = 0; k < rule->count; k++) {
    const FbVec2 point = fixed ? feet[k].value : FbMapFrame(patch->map, &side, x[k]).point;

    x[k] = point.x;
    y[k] = point.y;
  }
  PetscCall(PetscFree(feet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(const FbGivenFace *face, PetscReal unit, PetscReal values[], FbWindow *window)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < FbSpaceOwnedCount(&face->space); k++) values[k] /= unit;
  PetscCall(FbSpaceInterpolate(&face->space, values));
  PetscCall(FbWindowFill(window, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateValue(const FbPatch *patch, FbGivenFace *face, FbFault *fault)
{
  const FbProblem *problem = patch->problem;
  const PetscInt   count   = FbSpaceOwnedCount(&face->space);
  PetscReal       *x, *y, *values;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(count, &x, count, &y, count, &values));
  if (count) PetscCall(Locate(patch, face, x, y, fault));
  if (count)
    PetscCall(FbProblemValues(problem, problem->faces[face->axis][face->end].datum, count, x, y, values, fault));
  PetscCall(Interpolate(face, problem->value_scale, values, &face->values));
  PetscCall(PetscFree3(x, y, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateEdge(const FbProblem *problem, FbGivenFace *face, FbFault *fault)
{
  FbRuling side = {0};

  PetscFunctionBeginUser;
  if (FbSpaceOwnedCount(&face->space)) PetscCall(FbSideRuling(problem, face->end, &side, fault));
  PetscCall(Interpolate(face, problem->depth, &side.free.value.y, &face->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenUpdate(const FbPatch *patch, FbGiven *given)
{
  PetscFunctionBeginUser;
  given->fault = (FbFault){0};
  for (int k = given->u.count - 1; k >= 0; k--)
    if (!given->u.face[k].moves) PetscCall(UpdateValue(patch, &given->u.face[k], &given->fault));
  for (int k = 0; k < given->s.count; k++) PetscCall(UpdateEdge(patch->problem, &given->s.face[k], &given->fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Follow(const FbPatch *patch, const FbMotion *motion, FbGivenFace *face, FbFault *fault)
{
  const FbProblem *problem = patch->problem;
  const PetscInt   count   = FbSpaceOwnedCount(&face->space);
  FbRulePoint      end     = FbPatchEnd(patch, 0, face->end);
  FbRuling         side;
  FbFrames         storage;
  FbVec2          *moves;
  PetscReal       *x, *y, *values, *by_x, *by_y;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc6(count, &moves, count, &x, count, &y, count, &values, count, &by_x, count, &by_y));
  if (count) PetscCall(FbPatchRulings(patch, &(FbRule){.count = 1, .points = &end}, &side, NULL));
  for (PetscInt k = 0; k < count; k++) {
    const FbLineMap map = FbMapLine(patch->map, &side, 1, 1, &face->space.greville[1].points[k].position, &storage);

    x[k] = FbFrameAt(map, 0).point.x;
    y[k] = FbFrameAt(map, 0).point.y;
    if (motion) moves[k] = FbFrameChange(map, 0, FbMotionOf(motion, face->index, &side)).point;
  }
  PetscCall(FbFieldEvaluate(problem->fields[problem->faces[0][face->end].datum],
                            &(FbLocations){.count = count, .x = x, .y = y},
                            (PetscReal *[FB_PARTIAL_COUNT]){values, by_x, by_y}, fault));
  for (PetscInt k = 0; k < count; k++) x[k] = FbDot((FbVec2){by_x[k], by_y[k]}, moves[k]);
  PetscCall(Interpolate(face, problem->value_scale, values, &face->values));
  if (motion) PetscCall(Interpolate(face, problem->value_scale, x, &face->rates));
  PetscCall(PetscFree6(moves, x, y, values, by_x, by_y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenFollow(const FbPatch *patch, const FbMotion *motion, FbGiven *given)
{
  PetscFunctionBeginUser;
  given->moved_fault = (FbFault){0};
  for (int k = 0; k < given->u.count; k++)
    if (given->u.face[k].moves) PetscCall(Follow(patch, motion, &given->u.face[k], &given->moved_fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Combine(const FbGivenFace *face, const FbWindow *values, FbBox box, const PetscReal from[],
                    PetscReal weight, PetscReal to[])
{
  const int axes               = face->space.axes;
  PetscInt  index[FB_MAX_AXES] = {0};
  FbBox     slice              = box;

  if (!FbBoxHas(box, face->axis, face->index)) return;
  slice.start[face->axis] = 0;
  slice.count[face->axis] = 1;
  for (PetscInt k = 0; k < FbBoxSize(slice, 0, axes); k++) {
    FbBoxIndex(slice, axes, k, index);
    const PetscReal value = weight == 0 ? 0 : weight * values->values[FbBoxPlace(values->box, axes, index)];

    index[face->axis] = face->index;
    const PetscInt at = FbBoxPlace(box, axes, index);

    to[at] = (from ? from[at] : 0) + value;
  }
}

void FbGivenCombine(const FbGivenFaces *faces, FbBox box, const PetscReal from[], PetscReal weight, PetscReal to[])
{
  for (const FbGivenFace *face = faces->face; face < faces->face + faces->count; face++)
    Combine(face, &face->values, box, from, weight, to);
}

void FbGivenReplace(const FbGivenFaces *faces, FbBox box, PetscReal weight, PetscReal to[])
{
  for (const FbGivenFace *face = faces->face; face < faces->face + faces->count; face++)
    if (!face->moves) Combine(face, &face->values, box, NULL, weight, to);
}

void FbGivenAddRates(const FbGivenFaces *faces, FbBox own, const FbWindow *s, PetscReal weight, PetscReal to[])
{
  for (const FbGivenFace *face = faces->face; face < faces->face + faces->count; face++)
    if (face->moves && FbBoxHas(own, 0, face->index))
      Combine(face, &face->rates, own, to, weight * *FbWindowAt(s, face->index, 0), to);
}
