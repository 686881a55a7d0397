#include "space/elements.h"

static FbBox FunctionsOf(const FbSpace *space, const PetscInt element[FB_MAX_AXES])
{
  FbBox box;

  for (int d = 0; d < FB_MAX_AXES; d++) box.start[d] = element[d], box.count[d] = space->axis[d].degree + 1;
  return box;
}

PetscErrorCode FbElementsCreate(const FbSpace *space, const FbGhosted *near, PetscInt count, FbElements *self)
{
  PetscFunctionBeginUser;
  *self = (FbElements){.space = space,
                       .near  = near,
                       .reach = FbSpaceReach(space),
                       .each  = FbBoxSize(FunctionsOf(space, space->own.start), 0, FB_MAX_AXES)};
  PetscCall(PetscMalloc2(count, &self->wanted, count * self->each, &self->fetched));
  PetscCall(PetscCalloc1(count, &self->boxes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbElementsDestroy(FbElements *self)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree2(self->wanted, self->fetched));
  PetscCall(PetscFree(self->boxes));
  PetscCall(PetscFree(self->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Covers(const FbSpace *space, const FbBox *box, const PetscInt element[FB_MAX_AXES])
{
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscInt p = space->axis[d].degree;

    if (p && (element[d] < box->start[d] || element[d] + p >= box->start[d] + box->count[d])) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscBool FbElementsView(FbElements *self, PetscInt point, const PetscInt element[FB_MAX_AXES], FbGhosted *view)
{
  if (Covers(self->space, &self->reach, element)) {
    view->box    = self->near->box;
    view->values = self->near->values;
    return PETSC_TRUE;
  }
  if (Covers(self->space, &self->boxes[point], element)) {
    view->box    = self->boxes[point];
    view->values = self->fetched + point * self->each;
    return PETSC_TRUE;
  }
  self->boxes[point]                 = FunctionsOf(self->space, element);
  self->wanted[self->wanted_count++] = point;
  return PETSC_FALSE;
}

PetscErrorCode FbElementsFetch(FbElements *self)
{
  const FbSpace *space = self->space;
  const PetscInt count = self->wanted_count * self->each;
  PetscInt      *leaves, index[FB_MAX_AXES];
  PetscSFNode   *roots;
  PetscSF        fetch;

  PetscFunctionBeginUser;
  if (!self->owned) {
    PetscCall(PetscMalloc1(FbSpaceOwnedCount(space), &self->owned));
    FbGhostedGetOwned(self->near, self->owned);
  }
  PetscCall(PetscMalloc1(count, &leaves));
  PetscCall(PetscMalloc1(count, &roots));
  for (PetscInt k = 0; k < count; k++) {
    const PetscInt point = self->wanted[k / self->each], function = k % self->each;

    FbBoxIndex(self->boxes[point], FB_MAX_AXES, function, index);
    leaves[k] = point * self->each + function;
    roots[k]  = FbSpaceOwner(space, index);
  }
  PetscCall(PetscSFCreate(space->comm, &fetch));
  PetscCall(
      PetscSFSetGraph(fetch, FbSpaceOwnedCount(space), count, leaves, PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER));
  PetscCall(PetscSFBcastBegin(fetch, MPIU_REAL, self->owned, self->fetched, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(fetch, MPIU_REAL, self->owned, self->fetched, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&fetch));
  self->wanted_count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
