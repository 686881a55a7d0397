#include "space/space.h"

#include "base/index.h"

/* Spreads `size` ranks over the axes from `first` on, so that the blocks have the least sum of edges, which it returns.
   On a tie the earlier axes get more. */
static PetscReal ChooseGrid(const FbSpace *space, int first, PetscMPIInt size, PetscMPIInt ranks[FB_MAX_AXES])
{
  const PetscReal elements = (PetscReal)space->axis[first].elements;
  PetscReal       best     = PETSC_MAX_REAL;

  ranks[first] = size;
  if (first >= PetscMin(space->axes, FB_MAX_AXES) - 1)
    return size > 1 && !space->axis[first].degree ? PETSC_MAX_REAL / 2 : elements / size;
  for (PetscMPIInt here = size; here >= 1; here--) {
    PetscMPIInt trial[FB_MAX_AXES] = {0};

    if (size % here || (here > 1 && !space->axis[first].degree)) continue;
    const PetscReal edges = elements / here + ChooseGrid(space, first + 1, size / here, trial);

    if (edges >= best) continue;
    best         = edges;
    trial[first] = here;
    for (int d = first; d < space->axes; d++) ranks[d] = trial[d];
  }
  return best;
}

static FbBox BoxAt(const FbSpace *space, const PetscMPIInt place[])
{
  FbBox box = {0};

  for (int d = 0; d < space->axes; d++) {
    if (place[d] < 0) continue;
    box.start[d] = FbShareStart(space->axis[d].size, space->ranks[d], place[d]);
    box.count[d] = FbShareCount(space->axis[d].size, space->ranks[d], place[d]);
  }
  return box;
}

/* The place along an axis of the ranks that own an index. It inverts FbShareStart(). */
static PetscMPIInt PlaceOf(const FbSpace *space, int axis, PetscInt index)
{
  return (PetscMPIInt)((((PetscInt64)index + 1) * space->ranks[axis] - 1) / space->axis[axis].size);
}

void FbSpaceDistribute(FbSpace *space, const PetscMPIInt ranks[FB_MAX_AXES])
{
  PetscBool idle = PETSC_FALSE;

  for (int d = 0; d < space->axes; d++) {
    const PetscMPIInt dropped = space->ranks[d] - ranks[d];

    space->first_rank += dropped * space->rank_stride[d];
    space->ranks[d] = ranks[d];
    space->place[d] -= dropped;
    if (space->place[d] < 0) idle = PETSC_TRUE;
  }
  for (int d = 0; d < space->axes && idle; d++)
    if (space->axis[d].degree) space->place[d] = -1;
  space->own = BoxAt(space, space->place);
}

/* A line of one rank needs no communicator of its own, which would cost messages. */
static PetscErrorCode CreateLine(FbSpace *space, PetscMPIInt rank, int d)
{
  PetscFunctionBeginUser;
  space->line_comm[d] = MPI_COMM_SELF;
  if (space->ranks[d] == 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_split(space->comm, FbSpaceIsIdle(space) ? rank : rank - space->place[d] * space->rank_stride[d],
                              0, &space->line_comm[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpaceCreate(MPI_Comm comm, int axes, const FbAxis axis[], FbSpace *space)
{
  PetscMPIInt rank, size, used[FB_MAX_AXES] = {0};

  PetscFunctionBeginUser;
  PetscCheck(axes >= 1 && axes <= FB_MAX_AXES, comm, PETSC_ERR_PLIB, "A space cannot have %d axes", axes);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  *space = (FbSpace){.comm = comm, .axes = axes};
  for (int d = 0; d < axes; d++) space->axis[d] = axis[d];
  (void)ChooseGrid(space, 0, size, space->ranks);
  /* The ranks are numbered as the entries of an array over their grid. */
  for (int d = 0; d < axes; d++) {
    space->rank_stride[d] = (d ? space->rank_stride[d - 1] : size) / space->ranks[d];
    space->place[d]       = rank / space->rank_stride[d] % space->ranks[d];
    used[d]               = space->ranks[d];
    if (axis[d].least_share)
      used[d] = (PetscMPIInt)PetscClipInterval(axis[d].elements / axis[d].least_share, 1, used[d]);
  }
  FbSpaceDistribute(space, used);
  for (int d = 0; d < axes; d++) {
    const PetscInt first = space->own.start[d];

    if (axis[d].degree)
      PetscCall(FbInfo("Axis %d: %" PetscInt_FMT " elements on %d ranks\n", d, axis[d].elements, space->ranks[d]));
    PetscCall(CreateLine(space, rank, d));
    PetscCall(
        FbRuleCreateCollocation(&axis[d], FB_POINTS_GREVILLE, first, first + space->own.count[d], &space->greville[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpaceDestroy(FbSpace *space)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < space->axes && space->axis[d].breaks; d++) {
    if (space->ranks[d] > 1) PetscCallMPI(MPI_Comm_free(&space->line_comm[d]));
    PetscCall(FbAxisDestroy(&space->axis[d]));
    PetscCall(FbRuleDestroy(&space->greville[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbSpace FbSpaceFace(const FbSpace *space, int axis, int end)
{
  static PetscReal   breaks[2] = {0, 1};
  static FbRulePoint ends[2]   = {{.weight = 1, .basis = {{1}}}, {.position = 1, .weight = 1, .basis = {{1}}}};
  const PetscInt     index     = end ? space->axis[axis].size - 1 : 0;
  const PetscInt     owned     = FbBoxHas(space->own, axis, index) ? 1 : 0;
  FbSpace            face      = *space;

  face.axis[axis]      = (FbAxis){.elements = 1, .size = 1, .breaks = breaks};
  face.greville[axis]  = (FbRule){0, 0, owned, 1, owned, PETSC_TRUE, &ends[end]};
  face.line_comm[axis] = PETSC_COMM_SELF;
  face.first_rank += PlaceOf(space, axis, index) * space->rank_stride[axis];
  face.ranks[axis]     = 1;
  face.place[axis]     = FbSpaceIsIdle(space) ? -1 : 0;
  face.own.start[axis] = 0;
  face.own.count[axis] = owned;
  return face;
}

PetscSFNode FbSpaceOwner(const FbSpace *space, const PetscInt index[])
{
  PetscInt    wrapped[FB_MAX_AXES] = {0};
  PetscMPIInt place[FB_MAX_AXES] = {0}, rank = space->first_rank;

  for (int d = 0; d < space->axes; d++) {
    wrapped[d] = FbWrap(index[d], space->axis[d].size);
    place[d]   = PlaceOf(space, d, wrapped[d]);
    rank += place[d] * space->rank_stride[d];
  }
  return (PetscSFNode){.rank = rank, .index = FbBoxPlace(BoxAt(space, place), space->axes, wrapped)};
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
