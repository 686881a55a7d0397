#include "scheme/system.h"

#include "base/events.h"

static PetscErrorCode CreateAxes(const FbProblem *problem, const FbMethod *method, FbAxis axis[2])
{
  PetscReal     *breaks[2];
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(method->elements[0] + 1, &breaks[0], method->elements[1] + 1, &breaks[1]));
  for (int d = 0; d < 2 && !error; d++) error = FbProblemBreaks(problem, d, method->elements[d], breaks[d]);
  for (int d = 0; d < 2 && !error; d++)
    PetscCall(FbAxisCreate(method->degree, method->elements[d],
                           (PetscBool)(d == 0 && problem->sides == FB_SIDES_PERIODIC), breaks[d], &axis[d]));
  PetscCall(PetscFree2(breaks[0], breaks[1]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points that the equations first <= i < end sample, where those within `margin` of an end are not collocated. */
static PetscErrorCode CreateRule(const FbSystem *system, int d, FbPointSet set, PetscInt margin, PetscInt first,
                                 PetscInt end, FbRule *rule)
{
  const FbAxis *axis = &system->patch.space.axis[d];

  PetscFunctionBeginUser;
  if (!FbSystemIsCollocated(system))
    PetscCall(FbRuleCreateGauss(axis, axis->degree + 1, first < end ? first - axis->degree : end, end, rule));
  else if (margin)
    PetscCall(FbRuleCreateCollocation(axis, set, PetscMax(first, margin), PetscMin(end, axis->size - margin), rule));
  else PetscCall(FbRuleCreateCollocation(axis, set, first, end, rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank samples all the points of its own equations, some of them as its neighbours do too, and sends no sums. */
static PetscErrorCode CreateRules(FbSystem *system)
{
  const FbMethod *method = &system->method;
  const FbBox     own    = system->patch.space.own;
  const PetscInt  margin = FbPatchIsPinned(&system->patch) ? 1 : 0, first = own.start[0];
  /* Neighbours share a point of the curve, so that one of them sees any change of sign along it. */
  const PetscInt shared = FbSystemIsCollocated(system) && system->curve_count ? 1 : 0;

  PetscFunctionBeginUser;
  PetscCall(CreateRule(system, 0, method->points, margin, first, first + (system->u_count ? own.count[0] : 0),
                       &system->along));
  PetscCall(CreateRule(system, 0, method->boundary_points, margin, first - shared, first + system->curve_count,
                       &system->edge));
  PetscCall(CreateRule(system, 1, method->points, 1, own.start[1], own.start[1] + own.count[1], &system->across));
  PetscCall(FbTilesCreate(&system->across, &system->tile_count, &system->tiles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LayOut(FbSystem *system, PetscInt scalars)
{
  const FbSpace    *space = &system->patch.space;
  const PetscMPIInt ranks = space->ranks[0] * space->ranks[1];
  const PetscInt    n     = space->axis[0].size;

  PetscFunctionBeginUser;
  system->u_count       = FbSpaceOwnedCount(space);
  system->curve_count   = FbSpaceAtFreeCurve(space) ? space->own.count[0] : 0;
  system->scalar_count  = FbSpaceAtFreeCurve(space) && space->place[0] == space->ranks[0] - 1 ? scalars : 0;
  system->tail_size     = n + scalars;
  system->size          = n * space->axis[1].size + system->tail_size;
  system->scalar_weight = PetscSqrtReal((PetscReal)system->size);
  PetscCall(PetscCalloc2(ranks, &system->tail_counts, ranks, &system->tail_starts));
  for (PetscMPIInt rank = space->ranks[1] - 1; rank < ranks; rank += space->ranks[1]) {
    const FbBox box = FbSpaceBox(space, rank);

    system->tail_starts[rank] = (PetscMPIInt)box.start[0];
    system->tail_counts[rank] = (PetscMPIInt)(box.count[0] + (rank == ranks - 1 ? scalars : 0));
  }
  PetscCall(PetscCalloc1(system->tail_size, &system->tail));
  for (int c = 0; c < 2; c++) PetscCall(PetscCalloc2(n, &system->base[c], n, &system->direction[c]));
  system->border.count = scalars;
  for (PetscInt k = 0; k < scalars; k++) {
    system->border.scale[k] = 1;
    PetscCall(PetscCalloc1(system->tail_size, &system->border.weights[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemCreate(MPI_Comm comm, FbProblem *problem, const FbMethod *method, const FbAxis axis[2],
                              PetscInt scalars, FbSystem **created)
{
  FbSystem *system;
  FbAxis    made[2];

  PetscFunctionBeginUser;
  if (!axis) PetscCall(CreateAxes(problem, method, made));
  PetscCall(FbLogBegin(FB_LOG_SETUP));
  PetscCall(PetscNew(&system));
  *created       = system;
  system->method = *method;
  PetscCall(FbPatchCreate(comm, problem, axis ? axis : made, &system->patch));
  PetscCall(LayOut(system, scalars));
  PetscCall(CreateRules(system));
  PetscCall(FbDirichletCreate(&system->patch, &system->dirichlet));
  PetscCall(FbLogEnd(FB_LOG_SETUP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemDestroy(FbSystem **destroyed)
{
  FbSystem *system = *destroyed;

  PetscFunctionBeginUser;
  if (!system) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbDirichletDestroy(&system->dirichlet));
  PetscCall(FbTilesDestroy(system->tile_count, &system->tiles));
  PetscCall(FbRuleDestroy(&system->along));
  PetscCall(FbRuleDestroy(&system->across));
  PetscCall(FbRuleDestroy(&system->edge));
  for (PetscInt k = 0; k < system->border.count; k++) PetscCall(PetscFree(system->border.weights[k]));
  for (int c = 0; c < 2; c++) PetscCall(PetscFree2(system->base[c], system->direction[c]));
  PetscCall(PetscFree(system->border.force));
  PetscCall(PetscFree(system->tail));
  PetscCall(PetscFree2(system->tail_counts, system->tail_starts));
  PetscCall(FbPatchDestroy(&system->patch));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemCreateVector(const FbSystem *system, Vec *vector)
{
  PetscFunctionBeginUser;
  PetscCall(VecCreate(FbSystemComm(system), vector));
  PetscCall(VecSetSizes(*vector, FbSystemLocalSize(system), system->size));
  PetscCall(VecSetType(*vector, VECSTANDARD));
  PetscFunctionReturn(PETSC_SUCCESS);
}
