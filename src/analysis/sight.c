/* On each element of the boundary, the equations see a datum as the polynomial through its values at the Gauss
   points. That is held against far finer samples. */
#include "analysis/sight.h"

#include "analysis/jumps.h"
#include "analysis/measure.h"
#include "base/traps.h"

#include <petscdt.h>

enum { SAMPLES = 4096, LEAST_SAMPLES = 3 };             /* along the whole curve, and on one element */
enum { SOURCE_POINTS = 16, SOURCE_ELEMENTS = 96 * 96 }; /* to an element and axis; a finer mesh has enough of its own */

static const PetscReal unlike = 0.1; /* of its range on an element: a datum this far from the polynomial is not seen */

/* A turn between two samples is a corner if it is over the first, and so many times the turns nearby. */
static const PetscReal least_turn = 1e-3, spike = 20;

/* Along one face. Each element has its nodes first, and then its samples. */
typedef struct {
  const FbProblem *problem;
  const FbAxis    *axis;
  FbRange          elements;
  PetscBool        is_side;
  PetscInt         nodes, count;
  PetscReal        fractions[FB_MAX_DEGREE + 1]; /* of the nodes */
  PetscReal       *position, *x, *y, *values;
} Points;

static PetscInt SamplesOf(PetscReal width)
{
  return width > 0 ? PetscMax((PetscInt)(SAMPLES * width), LEAST_SAMPLES) : 0;
}

/* Lagrange's polynomials of some nodes. */
static void FindWeights(PetscInt count, const PetscReal nodes[], PetscReal at, PetscReal weights[])
{
  for (PetscInt i = 0; i < count; i++) {
    PetscReal above = 1, below = 1;

    for (PetscInt j = 0; j < count; j++) {
      above *= j == i ? 1 : at - nodes[j];
      below *= j == i ? 1 : nodes[i] - nodes[j];
    }
    weights[i] = above / below;
  }
}

static PetscReal Combine(PetscInt count, const PetscReal weights[], const PetscReal values[])
{
  PetscReal sum = values[0];

  for (PetscInt k = 1; k < count; k++) sum += weights[k] * (values[k] - values[0]);
  return sum;
}

/* The effect of a misfit is its area over the depth, as for a low bump, or its square, as for a thin plate. The values
   times `length` are lengths. */
static void JudgeElement(const Points *points, FbDatum datum, const PetscReal values[], PetscReal length,
                         PetscInt first, PetscInt samples, FbBlindSpot *spot)
{
  const PetscReal depth = PetscMin(points->problem->depth, points->problem->field_scale.x);
  const PetscInt  start = first + points->nodes, last = start + samples - 1;
  const PetscReal step = FbNorm((FbVec2){points->x[last] - points->x[start], points->y[last] - points->y[start]}) /
                         (PetscReal)(samples - 1);
  PetscReal weights[FB_MAX_DEGREE + 1], range = 0, area = 0, most = 0;
  PetscInt  at = start;

  for (PetscInt k = start; k <= last; k++) {
    FindWeights(points->nodes, points->fractions, ((PetscReal)(k - start) + 0.5) / (PetscReal)samples, weights);
    const PetscReal misfit = isfinite(values[k])
                                 ? length * PetscAbsReal(values[k] - Combine(points->nodes, weights, values + first))
                             : datum < FB_COEFFICIENT ? depth
                                                      : 0;

    if (isfinite(values[k])) range = PetscMax(range, length * PetscAbsReal(values[k] - values[first]));
    area += misfit * step;
    if (misfit > most) at = k;
    most = PetscMax(most, misfit);
  }
  const PetscReal effect = PetscMin(most, (area + most * most) / depth);

  if (most > unlike * range && effect > spot->effect)
    *spot = (FbBlindSpot){
        effect, points->is_side ? NAN : points->position[at], {points->x[at], points->y[at]}, datum, PETSC_FALSE};
}

static void Judge(const Points *points, FbDatum datum, const PetscReal values[], PetscReal length, FbBlindSpot *spot)
{
  for (PetscInt e = points->elements.first, first = 0; e < points->elements.first + points->elements.count; e++) {
    const PetscInt samples = SamplesOf(FbAxisWidth(points->axis, e));

    if (samples) JudgeElement(points, datum, values, length, first, samples, spot);
    first += samples ? points->nodes + samples : 0;
  }
}

/* The solution is as smooth as the mesh, so constants stand in for it. A value that is then not finite means nothing.
 */
static PetscErrorCode JudgeDatum(const Points *points, FbDatum datum, FbBlindSpot *spot)
{
  const FbProblem *problem = points->problem;
  const PetscBool  is_flux =
      (PetscBool)(datum == FB_FLUX || datum == FB_FIXED_FLUX || datum == FB_LEFT_FLUX || datum == FB_RIGHT_FLUX);
  const PetscReal slope = problem->value_scale / problem->depth, unit = datum == FB_BALANCE ? problem->balance_scale
                                                                        : is_flux           ? slope
                                                                                            : problem->value_scale;
  FbFault         ignored = {0};
  PetscReal      *u, *flux, *normal;

  PetscFunctionBeginUser;
  if (!problem->fields[datum] || !FbProblemReads(problem, datum, ~0u)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc3(points->count, &u, points->count, &flux, points->count, &normal));
  for (PetscInt k = 0; k < points->count; k++)
    u[k] = problem->value_scale / 2, flux[k] = slope, normal[k] = PETSC_SQRT2 / 2;
  PetscCall(FbFieldEvaluate(problem->fields[datum],
                            &(FbLocations){.count    = points->count,
                                           .x        = points->x,
                                           .y        = points->y,
                                           .u        = FbProblemReads(problem, datum, FB_VAR_BIT(FB_VAR_U)) ? u : NULL,
                                           .on_curve = {flux, flux, flux, normal, normal, normal}},
                            (PetscReal *[FB_PARTIAL_COUNT]){points->values}, &ignored));
  PetscCall(PetscFree3(u, flux, normal));
  Judge(points, datum, points->values, problem->depth / unit, spot);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreatePoints(const FbPatch *patch, int d, FbRange elements, Points *points)
{
  const FbAxis  *axis  = &patch->space.axis[d];
  const PetscInt nodes = axis->degree + 1, room = SAMPLES + elements.count * (nodes + LEAST_SAMPLES);
  PetscReal      weights[FB_MAX_DEGREE + 1];

  PetscFunctionBeginUser;
  *points = (Points){
      .problem = patch->problem, .axis = axis, .elements = elements, .is_side = (PetscBool)(d == 1), .nodes = nodes};
  PetscCall(PetscDTGaussQuadrature(nodes, 0, 1, points->fractions, weights));
  PetscCall(PetscMalloc4(room, &points->position, room, &points->x, room, &points->y, room, &points->values));
  for (PetscInt e = elements.first; e < elements.first + elements.count; e++)
    for (PetscInt samples = SamplesOf(FbAxisWidth(axis, e)), k = -nodes; k < samples && samples; k++)
      points->position[points->count++] = FbAxisPosition(
          axis, (FbSite){e, k < 0 ? points->fractions[nodes + k] : ((PetscReal)k + 0.5) / (PetscReal)samples});
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyPoints(Points *points)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree4(points->position, points->x, points->y, points->values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PlaceOnFixedCurve(const FbPatch *patch, Points *points)
{
  FbFault ignored = {0};
  FbJet  *feet;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(points->count, &feet));
  PetscCall(FbPatchFeet(patch, 0, points->count, points->position, feet, &ignored));
  for (PetscInt k = 0; k < points->count; k++) points->x[k] = feet[k].value.x, points->y[k] = feet[k].value.y;
  PetscCall(PetscFree(feet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The free curve is as smooth as the mesh, so its samples come from its nodes. */
static void PlaceOnFreeCurve(const FbPatch *patch, Points *points)
{
  PetscReal coordinates[2][3], weights[FB_MAX_DEGREE + 1];

  for (PetscInt e = points->elements.first, at = 0; e < points->elements.first + points->elements.count; e++) {
    const PetscInt first = at, samples = SamplesOf(FbAxisWidth(points->axis, e));

    for (PetscInt q = 0; q < points->nodes && samples; q++, at++) {
      FbRulePoint node = {.element = e, .position = points->position[at]};

      FbAxisBasis(points->axis, (FbSite){e, points->fractions[q]}, node.basis);
      const FbVec2 free = FbSurfaceJet(&patch->surface, patch->problem, &node, coordinates).value;

      points->x[at] = free.x, points->y[at] = free.y;
    }
    for (PetscInt k = 0; k < samples; k++, at++) {
      FindWeights(points->nodes, points->fractions, ((PetscReal)k + 0.5) / (PetscReal)samples, weights);
      points->x[at] = Combine(points->nodes, weights, points->x + first);
      points->y[at] = Combine(points->nodes, weights, points->y + first);
    }
  }
}

static PetscErrorCode LookAlongCurves(const FbPatch *patch, FbBlindSpot *spot)
{
  static const FbDatum on_free[] = {FB_FREE_VALUE, FB_FLUX, FB_BALANCE};
  const FbFace        *fixed     = &patch->problem->faces[1][0];
  Points               points;

  PetscFunctionBeginUser;
  PetscCall(CreatePoints(patch, 0, FbPatchCurveShare(patch), &points));
  PetscCall(PlaceOnFixedCurve(patch, &points));
  Judge(&points, FB_FIXED_CURVE, points.x, 1, spot);
  Judge(&points, FB_FIXED_CURVE, points.y, 1, spot);
  if (fixed->kind != FB_FACE_NO_FLUX) PetscCall(JudgeDatum(&points, fixed->datum, spot));
  PlaceOnFreeCurve(patch, &points);
  for (int k = 0; k < 3; k++) PetscCall(JudgeDatum(&points, on_free[k], spot));
  PetscCall(DestroyPoints(&points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LookAlongSide(const FbPatch *patch, int end, FbBlindSpot *spot)
{
  const FbFace  *side   = &patch->problem->faces[0][end];
  const FbBox    own    = patch->space.own;
  const PetscInt beyond = PetscMin(own.start[1] + own.count[1], patch->space.axis[1].elements);
  FbRulePoint    place;
  FbRuling       ruling;
  Points         points;

  PetscFunctionBeginUser;
  if (side->kind != FB_FACE_VALUE && side->kind != FB_FACE_FLUX) PetscFunctionReturn(PETSC_SUCCESS);
  place = FbPatchEnd(patch, 0, end);
  if (!FbBoxHas(own, 0, place.element) || beyond <= own.start[1]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPatchRulings(patch, &(FbRule){.count = 1, .points = &place}, &ruling, NULL));
  PetscCall(CreatePoints(patch, 1, (FbRange){own.start[1], beyond - own.start[1]}, &points));
  for (PetscInt k = 0; k < points.count; k++) {
    const FbVec2 point = FbMapFrame(patch->map, &ruling, points.position[k]).point;

    points.x[k] = point.x, points.y[k] = point.y;
  }
  PetscCall(JudgeDatum(&points, side->datum, spot));
  PetscCall(DestroyPoints(&points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasKink(const FbAxis *axis, PetscReal from, PetscReal to)
{
  for (PetscInt e = FbAxisLocate(axis, from).element; e <= FbAxisLocate(axis, to).element; e++)
    if (FbAxisWidth(axis, e) == 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* No formula shows the corner of a callback, of sqrt(x^2), or one that a parameter has moved. It may lie on a
   breakpoint, where no element sees it, and yet it spoils the order, or collocation's limit. */
static PetscErrorCode LookForCorners(const FbPatch *patch, FbBlindSpot *spot)
{
  const FbAxis *axis    = &patch->space.axis[0];
  const int     wrap    = axis->periodic ? 4 : 0;
  FbFault       ignored = {0};
  PetscReal    *positions, *turns;
  FbJet        *feet;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(SAMPLES + 1, &feet, SAMPLES + 1, &positions, SAMPLES, &turns));
  for (int k = 0; k <= SAMPLES; k++) positions[k] = (PetscReal)k / SAMPLES;
  PetscCall(FbPatchFeet(patch, 0, SAMPLES + 1, positions, feet, &ignored));
  for (int k = 0; k < SAMPLES && !ignored.kind; k++) {
    const FbVec2 in  = FbPlus(feet[k ? k : SAMPLES].value, -1, feet[k ? k - 1 : SAMPLES - 1].value),
                 out = FbPlus(feet[k + 1].value, -1, feet[k].value);

    turns[k] = PetscAbsReal(FbCross(in, out)) / PetscSqrtReal(FbDot(in, in) * FbDot(out, out));
  }
  for (int k = 4 - wrap; k < SAMPLES - 3 + wrap && !ignored.kind; k++) {
    const PetscReal turn   = turns[k % SAMPLES],
                    nearby = PetscMax(turns[FbWrap(k - 2, SAMPLES)], turns[(k + 2) % SAMPLES]);

    if (turn > least_turn && turn > spike * nearby && !HasKink(axis, (k - 2.) / SAMPLES, (k + 2.) / SAMPLES))
      *spot =
          (FbBlindSpot){PETSC_MAX_REAL, positions[k % SAMPLES], feet[k % SAMPLES].value, FB_FIXED_CURVE, PETSC_TRUE};
  }
  PetscCall(PetscFree3(feet, positions, turns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `length` makes a length of the datum's integral. */
static PetscErrorCode LookInside(const FbSystem *system, FbDatum datum, PetscReal length, FbBlindSpot *spot)
{
  PetscReal seen, whole;

  PetscFunctionBeginUser;
  if ((double)system->method.elements[0] * (double)system->method.elements[1] > SOURCE_ELEMENTS)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbMeasureDatum(&system->patch, datum, system->method.degree + 1, &seen));
  PetscCall(FbMeasureDatum(&system->patch, datum, SOURCE_POINTS, &whole));
  const PetscReal effect = isfinite(whole) ? PetscAbsReal(whole - seen) * length : system->patch.problem->depth;

  if (effect > spot->effect) *spot = (FbBlindSpot){effect, NAN, {NAN, NAN}, datum, PETSC_FALSE};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A source that is missed changes the flux by as much, over about a depth's length; and a coefficient changes the
   conductance of a square as wide as the depth. */
static PetscErrorCode LookAtMedium(const FbSystem *system, FbBlindSpot *spot)
{
  const FbProblem *problem = system->patch.problem;
  FbVec2           jump;

  PetscFunctionBeginUser;
  if (problem->has_source)
    PetscCall(
        LookInside(system, FB_SOURCE, problem->depth / (problem->value_scale * problem->coefficient_scale), spot));
  if (!problem->fields[FB_COEFFICIENT]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LookInside(system, FB_COEFFICIENT, 1 / (problem->depth * problem->coefficient_scale), spot));
  PetscCall(FbFindJump(&system->patch, &jump));
  if (!PetscIsNanReal(jump.x)) *spot = (FbBlindSpot){PETSC_MAX_REAL, NAN, jump, FB_COEFFICIENT, PETSC_TRUE};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Look(const FbSystem *system, FbBlindSpot *spot)
{
  struct {
    double effect;
    int    rank;
  } worst;

  PetscFunctionBeginUser;
  *spot = (FbBlindSpot){0};
  PetscCall(LookAlongCurves(&system->patch, spot));
  if (!system->patch.surface.placed) PetscCall(LookForCorners(&system->patch, spot));
  for (int end = 0; end < 2; end++) PetscCall(LookAlongSide(&system->patch, end, spot));
  PetscCall(LookAtMedium(system, spot));
  worst.effect = spot->effect;
  PetscCallMPI(MPI_Comm_rank(system->layout.comm, &worst.rank));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE_INT, MPI_MAXLOC, system->layout.comm));
  PetscCallMPI(MPI_Bcast(spot, sizeof *spot, MPI_BYTE, worst.rank, system->layout.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFindBlindSpot(const FbSystem *system, FbBlindSpot *spot)
{
  PetscFunctionBeginUser;
  FB_CALL_UNTRAPPED(Look(system, spot));
  PetscFunctionReturn(PETSC_SUCCESS);
}
