#include "scheme/start.h"

#include "space/transfer.h"

/* The line in η that meets the data of the free curve on each ruling, and in place of one that is missing the value on
   the fixed curve. Faults are left for the residual to find. */
static PetscErrorCode FillFromFreeCurve(const FbPatch *patch, PetscReal u[])
{
  const FbProblem *problem = patch->problem;
  const FbRule    *along = &patch->space.greville[0], *across = &patch->space.greville[1];
  const PetscInt   n       = along->count;
  FbFault          ignored = {0};
  FbRuling        *rulings;
  PetscReal       *x, *y, *start, *h;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc5(n, &rulings, n, &x, n, &y, n, &start, n, &h));
  PetscCall(FbPatchRulings(patch, along, rulings, NULL));
  for (PetscInt i = 0; i < n; i++) x[i] = rulings[i].fixed.value.x, y[i] = rulings[i].fixed.value.y;
  PetscCall(FbProblemValues(problem, FB_FIXED_VALUE, n, x, y, start, &ignored));
  for (PetscInt i = 0; i < n; i++) x[i] = rulings[i].free.value.x, y[i] = rulings[i].free.value.y;
  if (problem->fields[FB_FREE_VALUE]) PetscCall(FbProblemValues(problem, FB_FREE_VALUE, n, x, y, h, &ignored));
  for (PetscInt i = 0; i < n; i++) {
    const FbVec2 normal = FbCurveNormal(rulings[i].free, FbProblemOrientation(problem));
    PetscReal    slope  = FbProblemHasValue(problem, 1, 0) ? h[i] - start[i] : 0;

    if (problem->fields[FB_FLUX]) {
      PetscCall(FbProblemFlux(problem, rulings[i].free.value, normal, &slope, &ignored));
      slope *= FbDot(rulings[i].rise, normal);
    }
    if (!problem->fields[FB_FREE_VALUE]) h[i] = start[i] + slope;
    for (PetscInt j = 0; j < across->count; j++)
      *u++ = (h[i] + slope * (across->points[j].position - 1)) / problem->value_scale;
  }
  PetscCall(PetscFree5(rulings, x, y, start, h));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds what u lacks on a face with a value, fading out toward the opposite face: along the base linearly, and across
   as a square, which keeps both conditions of the free curve. */
static PetscErrorCode MeetFace(const FbSpace *space, const FbGivenFace *face, PetscReal u[])
{
  const int  axes = space->axes, axis = face->axis;
  FbBox      slice              = space->own;
  PetscInt   index[FB_MAX_AXES] = {0};
  FbWindow   present, misfit;
  PetscReal *owned;

  PetscFunctionBeginUser;
  slice.start[axis] = face->index;
  slice.count[axis] = 1;
  PetscCall(FbWindowCreate(space, slice, slice, &present));
  PetscCall(FbWindowFill(&present, u));
  slice.start[axis] = 0;
  PetscCall(FbWindowCreate(&face->space, slice, slice, &misfit));
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(&face->space), &owned));
  FbWindowGetOwned(&face->values, owned);
  PetscCall(FbWindowFill(&misfit, owned));
  for (PetscInt k = 0; k < FbWindowSize(&misfit); k++) misfit.values[k] -= present.values[k];
  for (PetscInt at = 0; at < FbSpaceOwnedCount(space); at++) {
    FbBoxIndex(space->own, axes, at, index);
    const PetscReal position = space->greville[axis].points[index[axis] - space->own.start[axis]].position;
    const PetscReal share    = face->end ? position : 1 - position;

    index[axis] = 0;
    u[at] += (axis == axes - 1 ? share * share : share) * misfit.values[FbBoxPlace(slice, axes, index)];
  }
  PetscCall(PetscFree(owned));
  PetscCall(FbWindowDestroy(&present));
  PetscCall(FbWindowDestroy(&misfit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The curve for which the map was made, or else the problem's own. */
static PetscErrorCode PlaceFirstGuess(FbPatch *patch)
{
  const FbMap    *map     = patch->map;
  const FbRule   *rule    = &patch->space.greville[0];
  const PetscReal span    = FbSurfaceSpan(&patch->surface, patch->problem);
  FbFault         ignored = {0};
  PetscReal      *abscissae, *values[2];

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc3(rule->count, &abscissae, rule->count, &values[FB_ABSCISSA], rule->count, &values[FB_HEIGHT]));
  for (PetscInt k = 0; k < rule->count; k++) abscissae[k] = span * rule->points[k].position;
  for (PetscInt k = 0; k < rule->count && FbMapPlaces(map); k++) {
    const FbVec2 start = FbPlus(map->place(rule->points[k].position, map->context).start, -1, map->origin);

    values[FB_ABSCISSA][k] = start.x - abscissae[k];
    values[FB_HEIGHT][k]   = start.y;
  }
  if (!FbMapPlaces(map))
    PetscCall(
        FbProblemValues(patch->problem, FB_INITIAL_CURVE, rule->count, abscissae, NULL, values[FB_HEIGHT], &ignored));
  for (int c = 0; c < 2; c++) PetscCall(FbSurfaceInterpolate(&patch->surface, c, values[c]));
  PetscCall(PetscFree3(abscissae, values[FB_ABSCISSA], values[FB_HEIGHT]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStartFromData(FbSystem *system, Vec x)
{
  FbPatch            *patch = &system->patch;
  const FbGivenFaces *faces = &system->given.u;
  PetscReal          *u;

  PetscFunctionBeginUser;
  for (PetscInt k = FbProblemGivenParameters(patch->problem); k < patch->problem->parameter_count; k++)
    *patch->problem->parameters[k] = patch->problem->first_values[k].value;
  PetscCall(FbProblemRefresh(patch->problem));
  PetscCall(PlaceFirstGuess(patch));
  PetscCall(FbGivenUpdate(patch, &system->given));
  PetscCall(FbGivenFollow(patch, NULL, &system->given));
  PetscCall(VecGetArrayWrite(x, &u));
  PetscCall(FillFromFreeCurve(patch, u));
  for (int k = faces->count - 1; k >= 0; k--) PetscCall(MeetFace(&patch->space, &faces->face[k], u));
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A flux that was solved for is an order more accurate than the slope of u. */
static PetscErrorCode TransferFlux(FbSystem *system, const FbPatch *from, Vec x)
{
  PetscReal *source, *local;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(&from->surface.space), &source));
  FbWindowGetOwned(&from->q, source);
  PetscCall(VecGetArray(x, &local));
  PetscCall(
      FbTransferSurface(&from->surface.space, source, &system->patch.surface.space, FbLayoutQ(&system->layout, local)));
  PetscCall(FbWindowFill(&system->patch.q, FbLayoutQ(&system->layout, local)));
  PetscCall(VecRestoreArray(x, &local));
  PetscCall(PetscFree(source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStartFromPatch(FbSystem *system, const FbPatch *from, Vec x)
{
  FbPatch       *patch = &system->patch;
  const PetscInt count = FbSpaceOwnedCount(&from->space);
  PetscReal     *source, *u;

  PetscFunctionBeginUser;
  if (patch->surface.placed && patch->map != from->map) PetscCall(PlaceFirstGuess(patch));
  else PetscCall(FbSurfaceTransfer(&from->surface, &patch->surface));
  PetscCall(PetscMalloc1(count, &source));
  FbWindowGetOwned(&from->u, source);
  for (PetscInt k = 0; k < count; k++) source[k] /= patch->problem->value_scale;
  PetscCall(VecGetArrayWrite(x, &u));
  PetscCall(FbTransferField(&from->space, source, &patch->space, u));
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(PetscFree(source));
  PetscCall(FbSystemPack(system, x));
  if (system->layout.has_q && from->q.axes) PetscCall(TransferFlux(system, from, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
