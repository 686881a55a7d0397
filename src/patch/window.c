#include "patch/window.h"

static FbBox Intersection(FbBox a, FbBox b)
{
  for (int d = 0; d < 2; d++) {
    const PetscInt end = PetscMin(a.start[d] + a.count[d], b.start[d] + b.count[d]);

    a.start[d] = PetscMax(a.start[d], b.start[d]);
    a.count[d] = PetscMax(end - a.start[d], 0);
  }
  return a;
}

PetscErrorCode FbWindowCreate(const FbSpace *space, FbBox box, FbBox needed, FbWindow *window)
{
  FbBox        whole = {{0, 0}, {space->axis[0].size, space->axis[1].size}}, copied;
  PetscInt     count, *leaves, k = 0;
  PetscSFNode *roots;

  PetscFunctionBeginUser;
  if (space->axis[0].periodic) whole.start[0] = needed.start[0], whole.count[0] = needed.count[0];
  needed      = Intersection(needed, whole);
  window->box = box;
  window->own = space->own;
  PetscCall(PetscCalloc1((size_t)box.count[0] * (size_t)box.count[1], &window->values));

  copied = Intersection(space->own, needed);
  count  = needed.count[0] * needed.count[1] - copied.count[0] * copied.count[1];
  PetscCall(PetscMalloc1(count, &leaves));
  PetscCall(PetscMalloc1(count, &roots));
  for (PetscInt i = needed.start[0]; i < needed.start[0] + needed.count[0]; i++)
    for (PetscInt j = needed.start[1]; j < needed.start[1] + needed.count[1]; j++) {
      if (j == copied.start[1] && copied.count[1] && i >= copied.start[0] && i < copied.start[0] + copied.count[0]) {
        j += copied.count[1] - 1;
        continue;
      }
      leaves[k]  = (PetscInt)(FbWindowAt(window, i, j) - window->values);
      roots[k++] = FbSpaceOwner(space, i, j);
    }
  PetscCall(PetscSFCreate(space->comm, &window->others));
  PetscCall(PetscSFSetGraph(window->others, FbSpaceOwnedCount(space), count, leaves, PETSC_OWN_POINTER, roots,
                            PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWindowDuplicate(const FbWindow *window, FbWindow *twin)
{
  PetscFunctionBeginUser;
  *twin = *window;
  PetscCall(PetscCalloc1((size_t)twin->box.count[0] * (size_t)twin->box.count[1], &twin->values));
  PetscCall(PetscObjectReference((PetscObject)twin->others));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWindowDestroy(FbWindow *window)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(window->values));
  PetscCall(PetscSFDestroy(&window->others));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWindowFill(FbWindow *window, const PetscReal owned[])
{
  const FbBox own = window->own, copied = Intersection(window->box, own);

  PetscFunctionBeginUser;
  PetscCall(PetscSFBcastBegin(window->others, MPIU_REAL, owned, window->values, MPI_REPLACE));
  for (PetscInt i = copied.start[0]; i < copied.start[0] + copied.count[0] && copied.count[1]; i++)
    PetscCall(PetscArraycpy(FbWindowAt(window, i, copied.start[1]),
                            owned + (i - own.start[0]) * own.count[1] + (copied.start[1] - own.start[1]),
                            copied.count[1]));
  PetscCall(PetscSFBcastEnd(window->others, MPIU_REAL, owned, window->values, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}
