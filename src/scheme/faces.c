/* Galerkin's term is -w a g φ. Collocation's is ∂n u - g, of which the volume has the first part on the sides. */
#include "scheme/faces.h"

#include "scheme/medium.h"
#include "scheme/spots.h"

typedef struct {
  const FbPatch *patch;
  int            axis, end;
  PetscBool      collocated;
  FbRulePoint    place; /* on the face's own axis */
  FbRule         rules[2];
  FbSpots        spots;
} Face;

enum { FACES = 3 }; /* left, right and fixed */

/* A face with no terms on this rank has no spots. */
static PetscErrorCode Sample(const FbPatch *patch, const FbGrid *grid, int number, int partials, Face *face,
                             FbFault *fault)
{
  const int        axis = number / 2, end = number % 2;
  const FbFaceKind kind = patch->problem->faces[axis][end].kind;

  PetscFunctionBeginUser;
  *face = (Face){.patch = patch, .axis = axis, .end = end, .collocated = grid->rule[0].collocated};
  if (kind != FB_FACE_FLUX && !(kind == FB_FACE_NO_FLUX && axis && face->collocated))
    PetscFunctionReturn(PETSC_SUCCESS);
  face->place = FbPatchEnd(patch, axis, end);
  if (!FbBoxHas(patch->space.own, axis, face->place.group) || !FbSpaceOwnedCount(&patch->space))
    PetscFunctionReturn(PETSC_SUCCESS);
  face->rules[axis]     = (FbRule){.count = 1, .points = &face->place};
  face->rules[1 - axis] = grid->rule[1 - axis];
  PetscCall(FbSpotsCreate(patch, face->rules, FbFluxDatum(axis, end), partials, &face->spots, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Conductance(const Face *face, const FbSpot *spot)
{
  const FbProblem *problem = face->patch->problem;

  return face->collocated
             ? 1
             : FbAxialWeight(problem, spot->frame.point.y) * spot->a[FB_VALUE] / problem->coefficient_scale;
}

static PetscReal Term(const Face *face, const FbSpot *spot)
{
  const FbMetric  metric = FbFrameProducts(spot->frame, spot->frame);
  const PetscReal own = face->collocated && face->axis ? FbFaceFlow(metric, 1, 0, spot->u) / PetscAbsReal(metric.J) : 0;

  return own - Conductance(face, spot) * spot->datum[FB_VALUE] * FbFaceLength(metric, face->axis);
}

static PetscReal DatumChange(const PetscReal partials[], FbVec2 move, PetscReal du)
{
  return partials[FB_DX] * move.x + partials[FB_DY] * move.y + partials[FB_DU] * du;
}

static PetscReal TermChange(const Face *face, const FbSpot *spot, const PetscReal du[3], FbFrame dframe)
{
  const FbProblem *problem = face->patch->problem;
  const FbMetric   metric  = FbFrameProducts(spot->frame, spot->frame);
  const FbMetric   dmetric = FbMetricSum(FbFrameProducts(dframe, spot->frame), FbFrameProducts(spot->frame, dframe));
  const PetscReal  length  = FbFaceLength(metric, face->axis),
                  dlength  = (face->axis ? dmetric.xixi : dmetric.etaeta) / (2 * length);
  const PetscReal g        = spot->datum[FB_VALUE],
                  change =
                      -Conductance(face, spot) * (DatumChange(spot->datum, dframe.point, du[0]) * length + g * dlength);

  if (!face->collocated)
    return change - g * length / problem->coefficient_scale *
                        (FbAxialWeight(problem, spot->frame.point.y) * DatumChange(spot->a, dframe.point, du[0]) +
                         FbAxialSlope(problem) * dframe.point.y * spot->a[FB_VALUE]);
  if (!face->axis) return change;
  return change + (FbFaceFlow(metric, 1, 0, du) + FbFaceFlow(dmetric, 1, 0, spot->u) -
                   FbFaceFlow(metric, 1, 0, spot->u) * dmetric.J / metric.J) /
                      PetscAbsReal(metric.J);
}

/* The place of a spot's ath equation in this rank's box, or -1; and the factor of the term in it. */
static PetscInt Test(const Face *face, const FbSpot *spot, PetscInt a, PetscReal *factor)
{
  const int     along              = 1 - face->axis;
  const FbTests tests              = FbRuleTests(&face->rules[along], spot->point[along]);
  const FbBox   own                = face->patch->space.own;
  PetscInt      index[FB_MAX_AXES] = {0};

  if (a >= tests.count || !FbBoxHas(own, along, tests.first + a)) return -1;
  index[along]      = tests.first + a;
  index[face->axis] = face->place.group;
  *factor           = spot->point[along]->weight * tests.value[a] / face->patch->problem->value_scale;
  return FbBoxPlace(own, 2, index);
}

PetscErrorCode FbFacesResidual(const FbPatch *patch, const FbGrid *grid, PetscReal equations[], FbFault *fault)
{
  Face      face;
  PetscReal factor;

  PetscFunctionBeginUser;
  for (int number = 0; number < FACES; number++) {
    PetscCall(Sample(patch, grid, number, FB_VALUE + 1, &face, fault));
    for (PetscInt k = 0; k < face.spots.count; k++)
      for (PetscInt a = 0; a <= grid->rule[0].degree; a++) {
        const PetscInt row = Test(&face, &face.spots.spot[k], a, &factor);

        if (row >= 0) equations[row] += factor * Term(&face, &face.spots.spot[k]);
      }
    PetscCall(FbSpotsDestroy(&face.spots));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddColumn(const Face *face, const FbSpot *spot, FbEntry entry, FbFacesJacobian *jacobian)
{
  PetscReal factor;

  PetscFunctionBeginUser;
  for (PetscInt a = 0; a <= face->patch->space.axis[0].degree && entry.value != 0; a++) {
    const PetscInt row = Test(face, spot, a, &factor);

    if (row < 0) continue;
    if (jacobian->count == jacobian->room) {
      jacobian->room = 2 * jacobian->room + 256;
      PetscCall(PetscRealloc((size_t)jacobian->room * sizeof entry, &jacobian->entries));
    }
    jacobian->entries[jacobian->count++] = (FbEntry){row, entry.i, entry.j, factor * entry.value};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSpot(const Face *face, const FbSpot *spot, const FbMotion *motion, FbFacesJacobian *jacobian)
{
  const FbRulePoint *along = spot->point[0], *across = spot->point[1];
  const PetscInt     p    = face->patch->space.axis[0].degree;
  const PetscReal    unit = face->patch->problem->value_scale;
  FbFrames           storage;
  const FbLineMap    map = FbMapLine(face->patch->map, spot->ruling, 2, 1, &across->position, &storage);

  PetscFunctionBeginUser;
  for (PetscInt b = 0; b <= p; b++) {
    const PetscReal basis[3] = {along->basis[0][b], along->basis[1][b], along->basis[2][b]};
    const PetscInt  i        = along->element + b;

    for (PetscInt c = 0; c <= p; c++) {
      const PetscReal du[3] = {unit * basis[0] * across->basis[0][c], unit * basis[1] * across->basis[0][c],
                               unit * basis[0] * across->basis[1][c]};

      PetscCall(AddColumn(face, spot,
                          (FbEntry){0, i, across->element + c, TermChange(face, spot, du, (FbFrame){.point = {0, 0}})},
                          jacobian));
    }
    if (!motion) continue;
    const FbFrame dframe = FbFrameChange(map, 0, FbJetTimes(FbMotionOf(motion, i, spot->ruling), basis));

    PetscCall(AddColumn(face, spot, (FbEntry){0, i, -1, TermChange(face, spot, (PetscReal[3]){0}, dframe)}, jacobian));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareRows(const void *one, const void *other)
{
  const PetscInt a = ((const FbEntry *)one)->row, b = ((const FbEntry *)other)->row;

  return (a > b) - (a < b);
}

PetscErrorCode FbFacesLinearize(const FbPatch *patch, const FbGrid *grid, const FbMotion *motion,
                                FbFacesJacobian *jacobian, FbFault *fault)
{
  Face face;

  PetscFunctionBeginUser;
  jacobian->count = 0;
  for (int number = 0; number < FACES; number++) {
    PetscCall(Sample(patch, grid, number, FB_DU + 1, &face, fault));
    for (PetscInt k = 0; k < face.spots.count; k++) PetscCall(AddSpot(&face, &face.spots.spot[k], motion, jacobian));
    PetscCall(FbSpotsDestroy(&face.spots));
  }
  if (jacobian->count) qsort(jacobian->entries, (size_t)jacobian->count, sizeof *jacobian->entries, CompareRows);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbFacesApply(const FbFacesJacobian *jacobian, const FbWindow *u, const FbWindow *s, PetscReal equations[])
{
  for (PetscInt k = 0; k < jacobian->count; k++) {
    const FbEntry entry = jacobian->entries[k];

    equations[entry.row] += entry.value * (entry.j < 0 ? *FbWindowAt(s, entry.i, 0) : *FbWindowAt(u, entry.i, entry.j));
  }
}
