#include "space/space.h"

#include "base/index.h"

/* Spreads `size` ranks over the axes from `first` on, so that the blocks have the least sum of edges, which it returns.
   On a tie the earlier axes get more. */
static PetscReal ChooseGrid(const FbSpace *space, int first, PetscMPIInt size, PetscMPIInt ranks[FB_MAX_AXES])
{
  const PetscReal elements = (PetscReal)space->axis[first].elements;
  PetscReal       best     = PETSC_MAX_REAL;

  ranks[first] = size;
  if (first >= PetscMin(space->axes, FB_MAX_AXES) - 1) return elements / size;
  for (PetscMPIInt here = size; here >= 1; here--) {
    PetscMPIInt trial[FB_MAX_AXES] = {0};

    if (size % here) continue;
    const PetscReal edges = elements / here + ChooseGrid(space, first + 1, size / here, trial);

    if (edges >= best) continue;
    best         = edges;
    trial[first] = here;
    for (int d = first; d < space->axes; d++) ranks[d] = trial[d];
  }
  return best;
}

static FbBox Grid(const FbSpace *space)
{
  FbBox grid = {0};

  for (int d = 0; d < space->axes; d++) grid.count[d] = space->ranks[d];
  return grid;
}

PetscErrorCode FbSpaceCreate(MPI_Comm comm, int axes, const FbAxis axis[], FbSpace *space)
{
  PetscMPIInt rank, size;
  PetscInt    place[FB_MAX_AXES];

  PetscFunctionBeginUser;
  PetscCheck(axes >= 1 && axes <= FB_MAX_AXES, comm, PETSC_ERR_PLIB, "A space cannot have %d axes", axes);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *space = (FbSpace){.comm = comm, .axes = axes};
  for (int d = 0; d < axes; d++) space->axis[d] = axis[d];
  (void)ChooseGrid(space, 0, size, space->ranks);
  space->own = FbSpaceBox(space, rank);
  for (int d = 0; d < axes; d++)
    PetscCall(
        PetscInfo(NULL, "Axis %d: %" PetscInt_FMT " elements on %d ranks\n", d, axis[d].elements, space->ranks[d]));
  FbBoxIndex(Grid(space), axes, rank, place);
  for (int d = 0; d < axes; d++) {
    const PetscInt line_start = rank - place[d] * FbBoxSize(Grid(space), d + 1, axes); /* its first rank */

    space->place[d] = (PetscMPIInt)place[d];
    PetscCallMPI(MPI_Comm_split(comm, (int)line_start, space->place[d], &space->line_comm[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpaceDestroy(FbSpace *space)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < space->axes && space->axis[d].breaks; d++) {
    PetscCallMPI(MPI_Comm_free(&space->line_comm[d]));
    PetscCall(FbAxisDestroy(&space->axis[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbBox BoxAt(const FbSpace *space, const PetscInt place[])
{
  FbBox box = {0};

  for (int d = 0; d < space->axes; d++) {
    box.start[d] = FbShareStart(space->axis[d].size, space->ranks[d], place[d]);
    box.count[d] = FbShareStart(space->axis[d].size, space->ranks[d], place[d] + 1) - box.start[d];
  }
  return box;
}

FbBox FbSpaceBox(const FbSpace *space, PetscMPIInt rank)
{
  PetscInt place[FB_MAX_AXES] = {0};

  FbBoxIndex(Grid(space), space->axes, rank, place);
  return BoxAt(space, place);
}

PetscSFNode FbSpaceOwner(const FbSpace *space, const PetscInt index[])
{
  PetscInt wrapped[FB_MAX_AXES] = {0}, place[FB_MAX_AXES] = {0};

  for (int d = 0; d < space->axes; d++) {
    wrapped[d] = FbWrap(index[d], space->axis[d].size);
    place[d]   = (PetscInt)((((PetscInt64)wrapped[d] + 1) * space->ranks[d] - 1) /
                          space->axis[d].size); /* inverts FbShareStart() */
  }
  return (PetscSFNode){.rank  = (PetscMPIInt)FbBoxPlace(Grid(space), space->axes, place),
                       .index = FbBoxPlace(BoxAt(space, place), space->axes, wrapped)};
}

FbLines FbSpaceLines(const FbSpace *space, int axis)
{
  const PetscInt after = FbBoxSize(space->own, axis + 1, space->axes);

  if (axis < space->axes - 1) return (FbLines){after, after, 1};
  return (FbLines){FbBoxSize(space->own, 0, axis), 1, space->own.count[axis]};
}

PetscInt FbSpaceSlabs(const FbSpace *space, int axis)
{
  return axis < space->axes - 1 ? FbBoxSize(space->own, 0, axis) : 1;
}
