#include "space/ghosted.h"

static FbBox Intersection(int axes, FbBox a, FbBox b)
{
  for (int d = 0; d < axes; d++) {
    const PetscInt end = PetscMin(a.start[d] + a.count[d], b.start[d] + b.count[d]);

    a.start[d] = PetscMax(a.start[d], b.start[d]);
    a.count[d] = PetscMax(end - a.start[d], 0);
  }
  return a;
}

/* Lists the places and the owners of the entries of `needed` that lie outside `copied`, a box within it. */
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

PetscErrorCode FbGhostedCreate(const FbSpace *space, FbBox box, FbBox needed, FbGhosted *ghosted)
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
  needed   = Intersection(axes, needed, existing);
  *ghosted = (FbGhosted){.axes = axes, .box = box, .own = space->own, .group = MPI_COMM_SELF};
  PetscCall(FbPagesCalloc(FbBoxSize(box, 0, axes) + 1, &ghosted->values)); /* not NULL on any rank */

  const FbBox    copied = Intersection(axes, space->own, needed);
  const PetscInt count  = FbBoxSize(needed, 0, axes) - FbBoxSize(copied, 0, axes);

  PetscCall(PetscMalloc1(count, &leaves));
  PetscCall(PetscMalloc1(count, &roots));
  if (count) ListOthers(space, box, needed, copied, leaves, roots);
  PetscCall(PetscSFCreate(space->comm, &ghosted->others));
  PetscCall(PetscSFSetGraph(ghosted->others, FbSpaceOwnedCount(space), count, leaves, PETSC_OWN_POINTER, roots,
                            PETSC_OWN_POINTER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGhostedCreateShared(const FbSpace *space, FbBox box, MPI_Comm group, FbGhosted *ghosted)
{
  PetscMPIInt rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(group, &rank));
  PetscCallMPI(MPI_Comm_size(group, &size));
  PetscCall(FbGhostedCreate(space, box, rank == size - 1 ? box : (FbBox){0}, ghosted));
  ghosted->group = group;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGhostedDuplicate(const FbGhosted *ghosted, FbGhosted *twin)
{
  PetscFunctionBeginUser;
  *twin = *ghosted;
  PetscCall(FbPagesCalloc(FbGhostedSize(twin) + 1, &twin->values));
  PetscCall(PetscObjectReference((PetscObject)twin->others));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGhostedDestroy(FbGhosted *ghosted)
{
  PetscFunctionBeginUser;
  PetscCall(FbPagesFree(ghosted->values));
  PetscCall(PetscSFDestroy(&ghosted->others));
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

PetscErrorCode FbGhostedFetch(FbGhosted *ghosted, const PetscReal owned[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscSFBcastBegin(ghosted->others, MPIU_REAL, owned, ghosted->values, MPI_REPLACE));
  CopyCommon(ghosted->axes, ghosted->own, owned, ghosted->box, ghosted->values);
  PetscCall(PetscSFBcastEnd(ghosted->others, MPIU_REAL, owned, ghosted->values, MPI_REPLACE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGhostedFill(FbGhosted *ghosted, const PetscReal owned[])
{
  PetscMPIInt size, count;

  PetscFunctionBeginUser;
  PetscCall(FbGhostedFetch(ghosted, owned));
  PetscCallMPI(MPI_Comm_size(ghosted->group, &size));
  if (size == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMPIIntCast(FbGhostedSize(ghosted), &count));
  PetscCallMPI(MPI_Bcast(ghosted->values, count, MPIU_REAL, size - 1, ghosted->group));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbGhostedGetOwned(const FbGhosted *ghosted, PetscReal owned[])
{
  CopyCommon(ghosted->axes, ghosted->box, ghosted->values, ghosted->own, owned);
}

PetscErrorCode FbGhostedSum(const FbGhosted *ghosted, PetscReal owned[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(owned, FbBoxSize(ghosted->own, 0, ghosted->axes)));
  FbGhostedGetOwned(ghosted, owned);
  PetscCall(PetscSFReduceBegin(ghosted->others, MPIU_REAL, ghosted->values, owned, MPI_SUM));
  PetscCall(PetscSFReduceEnd(ghosted->others, MPIU_REAL, ghosted->values, owned, MPI_SUM));
  PetscFunctionReturn(PETSC_SUCCESS);
}
