#include "scheme/given.h"

#include "space/transfer.h"

static PetscErrorCode AddFace(const FbSpace *space, FbBox window, int axis, int end, FbGivenFaces *faces)
{
  FbGivenFace *face = &faces->face[faces->count++];

  PetscFunctionBeginUser;
  *face = (FbGivenFace){axis, end, end ? space->axis[axis].size - 1 : 0, FbSpaceFace(space, axis, end), {0}};
  window.count[axis] = FbBoxHas(window, axis, face->index) ? 1 : 0;
  window.start[axis] = 0;
  PetscCall(FbWindowCreate(&face->space, window, window, &face->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenCreate(const FbPatch *patch, FbGiven *given)
{
  const FbSurface *surface = &patch->surface;
  const int        across  = patch->space.axes - 1;

  PetscFunctionBeginUser;
  for (int axis = 0; axis <= across; axis++)
    for (int end = 0; end < 2; end++) {
      if (!FbProblemHasValue(patch->problem, axis, end)) continue;
      PetscCall(AddFace(&patch->space, patch->u.box, axis, end, &given->u));
      if (axis < across) PetscCall(AddFace(&surface->space, surface->coordinates[FB_HEIGHT].box, axis, end, &given->s));
    }
  PetscCall(FbGivenUpdate(patch, given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenDestroy(FbGiven *given)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < given->u.count; k++) PetscCall(FbWindowDestroy(&given->u.face[k].values));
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

static PetscErrorCode Interpolate(FbGivenFace *face, PetscReal unit, PetscReal values[])
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < FbSpaceOwnedCount(&face->space); k++) values[k] /= unit;
  PetscCall(FbSpaceInterpolate(&face->space, values));
  PetscCall(FbWindowFill(&face->values, values));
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
    PetscCall(FbProblemValues(problem, problem->faces[face->axis][face->end].value, count, x, y, values, fault));
  PetscCall(Interpolate(face, problem->value_scale, values));
  PetscCall(PetscFree3(x, y, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UpdateEdge(const FbProblem *problem, FbGivenFace *face, FbFault *fault)
{
  FbRuling side = {0};

  PetscFunctionBeginUser;
  if (FbSpaceOwnedCount(&face->space)) PetscCall(FbSideRuling(problem, face->end, &side, fault));
  PetscCall(Interpolate(face, problem->depth, &side.free.value.y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGivenUpdate(const FbPatch *patch, FbGiven *given)
{
  PetscFunctionBeginUser;
  given->fault = (FbFault){0};
  for (int k = given->u.count - 1; k >= 0; k--) PetscCall(UpdateValue(patch, &given->u.face[k], &given->fault));
  for (int k = 0; k < given->s.count; k++) PetscCall(UpdateEdge(patch->problem, &given->s.face[k], &given->fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbGivenCombine(const FbGivenFaces *faces, FbBox box, const PetscReal from[], PetscReal weight, PetscReal to[])
{
  for (const FbGivenFace *face = faces->face; face < faces->face + faces->count; face++) {
    const int axes               = face->space.axes;
    PetscInt  index[FB_MAX_AXES] = {0};
    FbBox     slice              = box;

    if (!FbBoxHas(box, face->axis, face->index)) continue;
    slice.start[face->axis] = 0;
    slice.count[face->axis] = 1;
    for (PetscInt k = 0; k < FbBoxSize(slice, 0, axes); k++) {
      FbBoxIndex(slice, axes, k, index);
      const PetscReal value = weight == 0 ? 0 : weight * face->values.values[FbBoxPlace(face->values.box, axes, index)];

      index[face->axis] = face->index;
      const PetscInt at = FbBoxPlace(box, axes, index);

      to[at] = (from ? from[at] : 0) + value;
    }
  }
}
