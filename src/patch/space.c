#include "patch/space.h"

#include "base/index.h"

/* The grid whose blocks have the shortest perimeter; on a tie, the one with more ranks along the curve. */
static void ChooseGrid(PetscMPIInt size, const FbAxis axis[2], PetscMPIInt ranks[2])
{
  PetscReal best = PETSC_MAX_REAL;

  for (PetscMPIInt along = size; along >= 1; along--) {
    const PetscMPIInt across    = size / along;
    const PetscReal   perimeter = (PetscReal)axis[0].elements / along + (PetscReal)axis[1].elements / across;

    if (size % along || perimeter >= best) continue;
    best     = perimeter;
    ranks[0] = along;
    ranks[1] = across;
  }
}

PetscErrorCode FbSpaceCreate(MPI_Comm comm, const FbAxis axis[2], FbSpace *space)
{
  PetscMPIInt rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *space = (FbSpace){.comm = comm, .axis = {axis[0], axis[1]}, .ranks = {size, 1}};
  ChooseGrid(size, axis, space->ranks);
  space->place[0] = rank / space->ranks[1];
  space->place[1] = rank % space->ranks[1];
  space->own      = FbSpaceBox(space, rank);
  for (int d = 0; d < 2; d++)
    PetscCallMPI(MPI_Comm_split(comm, space->place[1 - d], space->place[d], &space->line_comm[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpaceDestroy(FbSpace *space)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < 2 && space->axis[d].breaks; d++) {
    PetscCallMPI(MPI_Comm_free(&space->line_comm[d]));
    PetscCall(FbAxisDestroy(&space->axis[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbBox FbSpaceBox(const FbSpace *space, PetscMPIInt rank)
{
  const PetscInt place[2] = {rank / space->ranks[1], rank % space->ranks[1]};
  FbBox          box;

  for (int d = 0; d < 2; d++) {
    box.start[d] = FbShareStart(space->axis[d].size, space->ranks[d], place[d]);
    box.count[d] = FbShareStart(space->axis[d].size, space->ranks[d], place[d] + 1) - box.start[d];
  }
  return box;
}

PetscSFNode FbSpaceOwner(const FbSpace *space, PetscInt i, PetscInt j)
{
  const PetscInt index[2] = {FbWrap(i, space->axis[0].size), j};
  PetscMPIInt    place[2], rank;
  FbBox          box;

  for (int d = 0; d < 2; d++)
    place[d] = (PetscMPIInt)((((PetscInt64)index[d] + 1) * space->ranks[d] - 1) / space->axis[d].size);
  rank = place[0] * space->ranks[1] + place[1];
  box  = FbSpaceBox(space, rank);
  return (PetscSFNode){.rank = rank, .index = (index[0] - box.start[0]) * box.count[1] + j - box.start[1]};
}

FbLines FbSpaceLines(const FbSpace *space, int axis)
{
  const PetscInt *count = space->own.count;

  return axis == 0 ? (FbLines){count[1], count[1], 1} : (FbLines){count[0], 1, count[1]};
}
