#include "scheme/system.h"

#include "base/events.h"
#include "base/traps.h"
#include "scheme/closures.h"
#include "space/transfer.h"

static PetscErrorCode CreateAxes(const FbProblem *problem, const FbMethod *method, FbAxis axis[2])
{
  PetscFunctionBeginUser;
  PetscCall(FbMethodCreateAxis(method, problem, 0, &axis[0]));
  const PetscErrorCode error = FbMethodCreateAxis(method, problem, 1, &axis[1]);

  if (error) PetscCall(FbAxisDestroy(&axis[0]));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points that the equations first <= i < end of an axis sample. A side with a value has no equations to collocate,
   and the two curves have their own. */
static PetscErrorCode CreateRule(const FbPatch *patch, const FbMethod *method, int d, FbPointSet set, PetscInt first,
                                 PetscInt end, FbRule *rule)
{
  const FbAxis *axis  = &patch->space.axis[d];
  const FbFace *faces = patch->problem->faces[d];

  PetscFunctionBeginUser;
  if (method->scheme != FB_SCHEME_COLLOCATION) {
    PetscCall(FbRuleCreateGauss(axis, axis->degree + 1, first < end ? first - axis->degree : end, end, rule));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (d || faces[0].kind == FB_FACE_VALUE) first = PetscMax(first, 1);
  if (d || faces[1].kind == FB_FACE_VALUE) end = PetscMin(end, axis->size - 1);
  PetscCall(FbRuleCreateCollocation(axis, set, first, end, rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank samples all the points of its own equations, some of them as its neighbours do too, and sends no sums. */
static PetscErrorCode CreateGrid(const FbPatch *patch, const FbMethod *method, FbGrid *grid)
{
  const FbSpace *space = &patch->space;
  FbRule         rules[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (int d = 0; d < space->axes; d++) {
    /* The preconditioner needs the rule across even on a rank that has no rows along the base. */
    const PetscInt count = d == space->axes - 1 || FbSpaceOwnedCount(space) ? space->own.count[d] : 0;

    PetscCall(
        CreateRule(patch, method, d, method->points, space->own.start[d], space->own.start[d] + count, &rules[d]));
  }
  PetscCall(FbGridCreate(space->axes, rules, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEdge(const FbPatch *patch, const FbMethod *method, const FbLayout *layout, FbEdge *edge)
{
  const PetscInt first = patch->space.own.start[0];
  /* Neighbours share a point of the curve, so that one of them sees any change of sign along it. */
  const PetscInt shared = method->scheme == FB_SCHEME_COLLOCATION && layout->s_count ? 1 : 0;

  PetscFunctionBeginUser;
  *edge = (FbEdge){.patch = patch, .layout = layout, .form = FbEdgeFormOf(patch->problem, method->scheme)};

  PetscCall(
      CreateRule(patch, method, 0, method->boundary_points, first - shared, first + layout->s_count, &edge->rule));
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
  FbPatch *patch = &system->patch;

  PetscCall(FbPatchCreate(comm, problem, method->map, axis ? axis : made, patch));
  system->method = *method;
  system->layout = FbLayoutOf(&patch->space, FbMethodSeeksFlux(method, problem), FbScalarsCount(problem, scalars));
  if (system->layout.has_q) PetscCall(FbWindowDuplicate(&patch->surface.coordinates[FB_HEIGHT], &patch->q));
  PetscCall(CreateGrid(patch, method, &system->grid));
  PetscCall(CreateEdge(patch, method, &system->layout, &system->edge));
  PetscCall(FbMotionCreate(&patch->surface, (PetscBool)(method->update == FB_UPDATE_NORMAL), &system->motion));
  PetscCall(FbScalarsCreate(&system->layout, problem, scalars, &system->scalars));
  PetscCall(FbGivenCreate(patch, &system->given));
  PetscCall(FbLogEnd(FB_LOG_SETUP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemDestroy(FbSystem **destroyed)
{
  FbSystem *system = *destroyed;

  PetscFunctionBeginUser;
  if (!system) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbGivenDestroy(&system->given));
  PetscCall(FbScalarsDestroy(&system->scalars));
  PetscCall(FbMotionDestroy(&system->motion));

  PetscCall(FbRuleDestroy(&system->edge.rule));
  PetscCall(FbGridDestroy(&system->grid));
  PetscCall(FbPatchDestroy(&system->patch));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbSystemCombineGiven(const FbSystem *system, const PetscReal from[], PetscReal weight, PetscReal to[])
{
  const FbLayout *layout = &system->layout;

  FbGivenCombine(&system->given.u, system->patch.space.own, from, weight, to);
  FbGivenCombine(&system->given.s, system->patch.surface.space.own, FbLayoutS(layout, from), weight,
                 FbLayoutS(layout, to));
}

PetscErrorCode FbSystemUnpack(FbSystem *system, Vec x)
{
  FbPatch         *patch = &system->patch;
  const PetscReal  scale = patch->problem->value_scale;
  const PetscInt   count = FbWindowSize(&patch->u);
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(x, &local));
  PetscCall(FbWindowFill(&patch->u, local));
  PetscCall(FbWindowFill(&system->motion.s, FbLayoutS(&system->layout, local)));
  if (system->layout.has_q) PetscCall(FbWindowFill(&system->patch.q, FbLayoutQ(&system->layout, local)));
  PetscCall(FbLayoutShareScalars(&system->layout, local, system->scalars.count, system->scalars.values));
  PetscCall(VecRestoreArrayRead(x, &local));
  if (system->scalars.count) {
    FbScalarsWrite(&system->scalars);
    PetscCall(FbProblemRefresh(patch->problem));
    PetscCall(FbGivenUpdate(patch, &system->given));
  }
  FbGivenSet(&system->given.s, &system->motion.s);
  FbGivenSet(&system->given.u, &patch->u);
  FbMotionMove(&system->motion, &patch->surface);
  for (PetscInt k = 0; k < count; k++) patch->u.values[k] *= scale;
  PetscCall(FbGivenFollow(patch, &system->motion, &system->given));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes q from the slope of the unpacked u. */
static PetscErrorCode PackFlux(FbSystem *system, Vec x)
{
  const FbPatch    *patch = &system->patch;
  const FbRule     *rule  = &patch->space.greville[0];
  const FbRulePoint top   = FbPatchTop(patch);
  FbRuling         *rulings;
  PetscReal        *local, u[3];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(rule->count, &rulings));
  PetscCall(FbPatchRulings(patch, rule, rulings, NULL));
  PetscCall(VecGetArray(x, &local));
  PetscReal *q = FbLayoutQ(&system->layout, local);

  for (PetscInt k = 0; k < system->layout.q_count; k++) {
    const FbJet curve = rulings[k].free;

    FbPatchEvaluate(patch, &rule->points[k], &top, u);
    q[k] = FbDot(FbGradient(curve.first, rulings[k].rise, u[1], u[2]),
                 FbCurveNormal(curve, FbProblemOrientation(patch->problem))) *
           patch->problem->depth / patch->problem->value_scale;
  }
  PetscCall(FbSpaceInterpolate(&patch->surface.space, q));
  PetscCall(FbWindowFill(&system->patch.q, q));
  PetscCall(VecRestoreArray(x, &local));
  PetscCall(PetscFree(rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemPack(FbSystem *system, Vec x)
{
  const FbLayout *layout = &system->layout;
  PetscReal      *local;

  PetscFunctionBeginUser;
  FbMotionAnchor(&system->motion, &system->patch);
  FbScalarsRead(&system->scalars);
  PetscCall(FbGivenUpdate(&system->patch, &system->given));
  PetscCall(FbGivenFollow(&system->patch, NULL, &system->given));
  PetscCall(VecGetArray(x, &local));
  FbWindowGetOwned(&system->motion.s, FbLayoutS(layout, local));
  for (PetscInt k = 0; k < layout->scalar_count; k++)
    local[FbLayoutFirstScalar(layout) + k] = layout->scalar_weight * system->scalars.values[k];
  FbSystemCombineGiven(system, NULL, 1, local);
  PetscCall(VecRestoreArray(x, &local));
  PetscCall(FbSystemUnpack(system, x));
  PetscCall(FbMotionTurn(&system->motion, &system->patch));
  if (layout->has_q) FB_CALL_UNTRAPPED(PackFlux(system, x));
  FB_CALL_UNTRAPPED(FbClosuresAnchor(&system->edge, &system->motion, x, &system->scalars));
  PetscFunctionReturn(PETSC_SUCCESS);
}
