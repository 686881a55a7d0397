#include "space/window.h"

static FbBox Intersection(int axes, FbBox a, FbBox b)
{
  for (int d = 0; d < axes; d++) {
    const PetscInt end = PetscMin(a.start[d] + a.count[d], b.start[d] + b.count[d]);

    a.start[d] = PetscMax(a.start[d], b.start[d]);
    a.count[d] = PetscMax(end - a.start[d], 0);
  }
  return a;
}

/* Lists the entries of `needed` outside `copied`, a box within it: their places in the window, and their owners. */
static void ListOthers(const FbSpace *space, FbBox box, FbBox needed, FbBox copied, PetscInt leaves[],
                       PetscSFNode roots[])
{
  const int      axes = space->axes, last = axes - 1;
  const PetscInt size               = FbBoxSize(needed, 0, axes);
  PetscInt       index[FB_MAX_AXES] = {0};

  for (PetscInt at = 0; at < size;) {
    int inside = 0;

    FbBoxIndex(needed, axes, at, index);
    while (inside < axes && FbBoxHas(copied, inside, index[inside])) inside++;
    if (inside == axes) {
      at += copied.count[last];
      continue;
    }
    *leaves++ = FbBoxPlace(box, axes, index);
    *roots++  = FbSpaceOwner(space, index);
    at++;
  }
}

PetscErrorCode FbWindowCreate(const FbSpace *space, FbBox box, FbBox needed, FbWindow *window)
{
  const int    axes     = space->axes;
  FbBox        existing = needed;
  PetscInt    *leaves;
  PetscSFNode *roots;

  PetscFunctionBeginUser;
  for (int d = 0; d < axes; d++) {
    if (space->axis[d].periodic) continue;
    existing.start[d] = 0;
    existing.count[d] = space->axis[d].size;
  }
  needed  = Intersection(axes, needed, existing);
  *window = (FbWindow){.axes = axes, .box = box, .own = space->own};
  PetscCall(FbPagesCalloc(FbBoxSize(box, 0, axes), &window->values));

  const FbBox    copied = Intersection(axes, space->own, needed);
  const PetscInt count  = FbBoxSize(needed, 0, axes) - FbBoxSize(copied, 0, axes);

  PetscCall(PetscMalloc1(count, &leaves));
  PetscCall(PetscMalloc1(count, &roots));
  if (count) ListOthers(space, box, needed, copied, leaves, roots);
  PetscCall(PetscSFCreate(space->comm, &window->others));
  PetscCall(PetscSFSetGraph(window->others, FbSpaceOwnedCount(space), count, leaves, PETSC_OWN_POINTER, roots,
                            PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWindowDuplicate(const FbWindow *window, FbWindow *twin)
{
  PetscFunctionBeginUser;
  *twin = *window;
  PetscCall(FbPagesCalloc(FbWindowSize(twin), &twin->values));
  PetscCall(PetscObjectReference((PetscObject)twin->others));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWindowDestroy(FbWindow *window)
{
  PetscFunctionBeginUser;
  PetscCall(FbPagesFree(window->values));
  PetscCall(PetscSFDestroy(&window->others));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Copies the entries that two boxes have in common, from an array over the first to one over the second. */
static void CopyCommon(int axes, FbBox from_box, const PetscReal from[], FbBox to_box, PetscReal to[])
{
  const FbBox    common = Intersection(axes, from_box, to_box);
  const PetscInt size = FbBoxSize(common, 0, axes), row = common.count[axes - 1];
  PetscInt       index[FB_MAX_AXES] = {0};

  for (PetscInt at = 0; at < size; at += row) {
    FbBoxIndex(common, axes, at, index);
    memcpy(to + FbBoxPlace(to_box, axes, index), from + FbBoxPlace(from_box, axes, index), (size_t)row * sizeof *to);
  }
}

PetscErrorCode FbWindowFill(FbWindow *window, const PetscReal owned[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscSFBcastBegin(window->others, MPIU_REAL, owned, window->values, MPI_REPLACE));
  CopyCommon(window->axes, window->own, owned, window->box, window->values);
  PetscCall(PetscSFBcastEnd(window->others, MPIU_REAL, owned, window->values, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbWindowGetOwned(const FbWindow *window, PetscReal owned[])
{
  CopyCommon(window->axes, window->box, window->values, window->own, owned);
}
