#include "scheme/system.h"

#include "base/events.h"
#include "base/traps.h"
#include "scheme/closures.h"
#include "scheme/faces.h"
#include "scheme/medium.h"
#include "space/transfer.h"

static PetscErrorCode CreateAxes(const FbProblem *problem, const FbMethod *method, FbAxis axis[])
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscErrorCode error = FbMethodCreateAxis(method, problem, d, &axis[d]);

    for (int made = 0; made < d && error; made++) PetscCall(FbAxisDestroy(&axis[made]));
    PetscCall(error);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The points that the equations first <= i < end of an axis sample. A rank takes all those of its own equations, some
   of them as its neighbours do too, and sends no sums. Collocation has none at an end that is `skipped`. */
static PetscErrorCode CreateRule(const FbAxis *axis, const FbMethod *method, FbPointSet set, const PetscBool skipped[2],
                                 FbRange range, FbRule *rule)
{
  PetscInt first = range.first, end = first + range.count;

  PetscFunctionBeginUser;
  if (method->scheme != FB_SCHEME_COLLOCATION) {
    PetscCall(FbRuleCreateGauss(axis, axis->degree + 1, first < end ? first - axis->degree : end, end, rule));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!axis->periodic && skipped[0]) first = PetscMax(first, 1);
  if (!axis->periodic && skipped[1]) end = PetscMin(end, axis->size - 1);
  PetscCall(FbRuleCreateCollocation(axis, set, first, end, rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateEndRule(const FbSpace *space, int d, int end, FbRule *rule)
{
  const FbRulePoint point = FbRulePointAtEnd(&space->axis[d], end);

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateAt(&space->axis[d], point.group, FbBoxHas(space->own, d, point.group) ? 1 : 0, &point.position,
                           rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where collocation's faces meet, the equation is that of the one across, or else of the side along. */
static PetscErrorCode AddPiece(FbSystem *system, int axis, int end)
{
  const FbSpace   *space      = &system->patch.space;
  const FbProblem *problem    = system->patch.problem;
  const PetscBool  collocated = system->boundary.collocated, inside = (PetscBool)(axis < 0);
  FbPiece         *piece = &system->pieces.piece[system->pieces.count++];
  FbRule           rules[FB_MAX_AXES];

  PetscFunctionBeginUser;
  *piece = (FbPiece){.patch      = &system->patch,
                     .equation   = inside ? &FbInsideEquation : &FbFaceEquation,
                     .form       = collocated ? &FbStrongForm : &FbWeakForm,
                     .collocated = collocated,
                     .axis       = axis,
                     .end        = end,
                     .lowest     = inside && !problem->has_reaction && !problem->fields[FB_COEFFICIENT],
                     .highest    = inside + collocated};
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscBool yields     = (PetscBool)(inside || axis == FB_LATERAL || d == FB_ACROSS);
    const PetscBool skipped[2] = {(PetscBool)(yields || FbProblemHasValue(problem, d, 0)),
                                  (PetscBool)(yields || FbProblemHasValue(problem, d, 1))};

    if (d == axis) PetscCall(CreateEndRule(space, d, end, &rules[d]));
    else
      PetscCall(CreateRule(&space->axis[d], &system->method, system->method.points, skipped,
                           (FbRange){space->own.start[d], space->own.count[d]}, &rules[d]));
  }
  PetscCall(FbGridCreate(rules, &piece->grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePieces(FbSystem *system)
{
  PetscFunctionBeginUser;
  PetscCall(AddPiece(system, -1, 0));
  for (int face = 0; face < FB_DISCHARGE_FREE; face++) {
    const FbFaceKind kind = system->patch.problem->faces[face / 2][face % 2].kind;

    if (!system->patch.space.axis[face / 2].periodic &&
        (kind == FB_FACE_FLUX || (kind == FB_FACE_NO_FLUX && system->boundary.collocated)))
      PetscCall(AddPiece(system, face / 2, face % 2));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Neighbours share a point of the surface, so that one of them sees any change of sign along it. */
static PetscErrorCode CreateSurfaceEquations(const FbPatch *patch, const FbMethod *method, const FbLayout *layout,
                                             FbSurfaceEquations *boundary)
{
  const FbSpace *space = &patch->space;

  PetscFunctionBeginUser;
  *boundary = (FbSurfaceEquations){.patch      = patch,
                                   .layout     = layout,
                                   .form       = FbSurfaceFormOf(patch->problem, method->scheme),
                                   .collocated = (PetscBool)(method->scheme == FB_SCHEME_COLLOCATION)};
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    const FbFace  *sides         = patch->problem->faces[d];
    const PetscInt count         = FbSpaceAtSurface(space) ? space->own.count[d] : 0,
                   shared        = boundary->collocated && count && space->axis[d].degree;
    const PetscBool dirichlet[2] = {(PetscBool)(sides[0].kind == FB_FACE_VALUE && sides[0].pins),
                                    (PetscBool)(sides[1].kind == FB_FACE_VALUE && sides[1].pins)};

    PetscCall(CreateRule(&space->axis[d], method, method->boundary_points, dirichlet,
                         (FbRange){space->own.start[d] - shared, count + shared}, &boundary->rules[d]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemCreate(MPI_Comm comm, FbProblem *problem, const FbMethod *method, const FbAxis axis[],
                              PetscInt scalars, FbSystem **created)
{
  FbSystem *system;
  FbAxis    made[FB_MAX_AXES];

  PetscFunctionBeginUser;
  if (!axis) PetscCall(CreateAxes(problem, method, made));
  PetscCall(FbLogBegin(FB_LOG_SETUP));
  PetscCall(PetscNew(&system));
  *created       = system;
  FbPatch *patch = &system->patch;

  PetscCall(FbPatchCreate(comm, problem, method->map, axis ? axis : made, patch));
  system->method = *method;
  system->layout = FbLayoutOf(&patch->space, FbMethodSeeksFlux(method, problem), FbScalarsCount(problem, scalars));
  if (system->layout.has_q) PetscCall(FbGhostedDuplicate(&patch->surface.coordinates[FB_HEIGHT], &patch->q));

  PetscCall(CreateSurfaceEquations(patch, method, &system->layout, &system->boundary));
  PetscCall(CreatePieces(system));
  PetscCall(FbMotionCreate(&patch->surface, (PetscBool)(method->update == FB_UPDATE_NORMAL), &system->motion));
  PetscCall(FbScalarsCreate(&system->layout, problem, scalars, &system->scalars));
  PetscCall(FbDirichletCreate(patch, &system->dirichlet));
  PetscCall(FbLogEnd(FB_LOG_SETUP));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemDestroy(FbSystem **destroyed)
{
  FbSystem *system = *destroyed;

  PetscFunctionBeginUser;
  if (!system) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbDirichletDestroy(&system->dirichlet));
  PetscCall(FbScalarsDestroy(&system->scalars));
  PetscCall(FbMotionDestroy(&system->motion));

  for (int d = 0; d < 2; d++) PetscCall(FbRuleDestroy(&system->boundary.rules[d]));
  for (int k = 0; k < system->pieces.count; k++) PetscCall(FbGridDestroy(&system->pieces.piece[k].grid));
  PetscCall(FbPatchDestroy(&system->patch));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbSystemCombineDirichlet(const FbSystem *system, const PetscReal from[], PetscReal weight, PetscReal to[])
{
  const FbLayout *layout = &system->layout;

  FbDirichletCombine(&system->dirichlet.u, system->patch.space.own, from, weight, to);
  FbDirichletCombine(&system->dirichlet.s, system->patch.surface.space.own, FbLayoutS(layout, from), weight,
                     FbLayoutS(layout, to));
}

PetscBool FbSystemHasSideValue(const FbSystem *system, PetscInt k)
{
  const FbDirichletFaces *faces = &system->dirichlet.u;
  const FbBaseIndex       index = FbBaseIndexOf(system->patch.space.own, k);

  for (const FbDirichletFace *face = faces->face; face < faces->face + faces->count; face++)
    if (face->axis != FB_ACROSS && face->index == (face->axis == FB_ALONG ? index.i : index.j)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode FbSystemUnpack(FbSystem *system, Vec x)
{
  FbPatch         *patch = &system->patch;
  const PetscReal  scale = patch->problem->value_scale;
  const PetscInt   count = FbGhostedSize(&patch->u);
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(x, &local));
  PetscCall(FbGhostedFill(&patch->u, local));
  PetscCall(FbGhostedFill(&system->motion.s, FbLayoutS(&system->layout, local)));
  if (system->layout.has_q) PetscCall(FbGhostedFill(&system->patch.q, FbLayoutQ(&system->layout, local)));
  PetscCall(FbLayoutShareScalars(&system->layout, local, system->scalars.count, system->scalars.values));
  PetscCall(VecRestoreArrayRead(x, &local));
  if (system->scalars.count) {
    FbScalarsWrite(&system->scalars);
    PetscCall(FbProblemRefresh(patch->problem));
    PetscCall(FbDirichletUpdate(patch, &system->dirichlet));
  }
  FbDirichletSet(&system->dirichlet.s, &system->motion.s);
  FbDirichletSet(&system->dirichlet.u, &patch->u);
  FbMotionMove(&system->motion, &patch->surface);
  for (PetscInt k = 0; k < count; k++) patch->u.values[k] *= scale;
  PetscCall(FbDirichletFollow(patch, &system->motion, &system->dirichlet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes q from the slope of the unpacked u. */
static PetscErrorCode PackFlux(FbSystem *system, Vec x)
{
  const FbPatch    *patch = &system->patch;
  const FbRule     *rules = patch->space.greville;
  const FbRulePoint top   = FbRulePointAtEnd(&patch->space.axis[FB_ACROSS], 1);
  FbRuling         *rulings;
  PetscReal        *local, u[1 + FB_MAX_AXES];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(FbBaseCount(rules), &rulings));
  PetscCall(FbPatchRulings(patch, rules, rulings, NULL));
  PetscCall(VecGetArray(x, &local));
  PetscReal *q = FbLayoutQ(&system->layout, local);

  for (PetscInt k = 0; k < system->layout.q_count; k++) {
    FbPatchEvaluate(patch, FbBaseAt(rules, k), &top, u);
    q[k] = FbDot3(FbTriadGradient(FbMapTriad(patch->map, &rulings[k], 1), u + 1),
                  FbRulingUnitNormal(patch->problem, &rulings[k])) *
           patch->problem->depth / patch->problem->value_scale;
  }
  PetscCall(FbSpaceInterpolate(&patch->surface.space, q));
  PetscCall(FbGhostedFill(&system->patch.q, q));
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
  PetscCall(FbDirichletUpdate(&system->patch, &system->dirichlet));
  PetscCall(FbDirichletFollow(&system->patch, NULL, &system->dirichlet));
  PetscCall(VecGetArray(x, &local));
  FbGhostedGetOwned(&system->motion.s, FbLayoutS(layout, local));
  for (PetscInt k = 0; k < layout->scalar_count; k++)
    local[FbLayoutFirstScalar(layout) + k] = layout->scalar_weight * system->scalars.values[k];
  FbSystemCombineDirichlet(system, NULL, 1, local);
  PetscCall(VecRestoreArray(x, &local));
  PetscCall(FbSystemUnpack(system, x));
  PetscCall(FbMotionTurn(&system->motion, &system->patch));
  if (layout->has_q) FB_CALL_UNTRAPPED(PackFlux(system, x));
  FB_CALL_UNTRAPPED(FbClosuresAnchor(&system->boundary, &system->motion, x, &system->scalars));
  PetscFunctionReturn(PETSC_SUCCESS);
}
