#include "scheme/spots.h"

#include "scheme/medium.h"

PetscErrorCode FbSpotsCreate(const FbPatch *patch, const FbRule rules[2], FbDatum datum, int partials, FbSpots *spots,
                             FbFault *fault)
{
  const PetscInt count = rules[0].count * rules[1].count;
  PetscReal     *x, *y, *u, *storage, *a[FB_DU + 1], *data[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  *spots = (FbSpots){.count = count};
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc2(count, &spots->spot, rules[0].count, &spots->rulings));
  PetscCall(PetscCalloc4(count, &x, count, &y, count, &u, 2 * partials * count, &storage));
  PetscCall(FbPatchRulings(patch, &rules[0], spots->rulings, NULL));
  for (PetscInt k = 0; k < count; k++) {
    FbSpot *spot = &spots->spot[k];

    spot->point[0] = &rules[0].points[k / rules[1].count];
    spot->point[1] = &rules[1].points[k % rules[1].count];
    spot->ruling   = &spots->rulings[k / rules[1].count];
    spot->frame    = FbMapFrame(patch->map, spot->ruling, spot->point[1]->position);
    FbPatchEvaluate(patch, spot->point[0], spot->point[1], spot->u);
    x[k] = spot->frame.point.x, y[k] = spot->frame.point.y, u[k] = spot->u[0];
  }
  const FbLocations where = {.count = count, .x = x, .y = y, .u = u};

  for (int partial = 0; partial < partials; partial++) {
    a[partial]    = storage + partial * count;
    data[partial] = storage + (partials + partial) * count;
  }
  PetscCall(FbCoefficientEvaluate(patch->problem, &where, partials, a, fault));
  if (datum != FB_NO_DATUM && patch->problem->fields[datum])
    PetscCall(FbFieldEvaluate(patch->problem->fields[datum], &where, data, fault));
  for (PetscInt k = 0; k < count; k++)
    for (int partial = 0; partial < partials; partial++) {
      spots->spot[k].a[partial]     = a[partial][k];
      spots->spot[k].datum[partial] = data[partial][k];
    }
  PetscCall(PetscFree4(x, y, u, storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpotsDestroy(FbSpots *spots)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree2(spots->spot, spots->rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
