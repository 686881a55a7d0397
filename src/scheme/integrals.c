/* Each is a sum over the elements along the boundary. An element reads degree + 1 functions in a row, so differences
   for every (degree + 1)th function at once give all the derivatives. */
#include "scheme/integrals.h"

#include "problem/constraints.h"
#include "scheme/medium.h"
#include "scheme/spots.h"

static const PetscReal step = 1e-5; /* of a central difference, over the unknown's own scale */

typedef struct Sum Sum;
struct Sum {
  const FbEdge    *edge;
  FbBox            elements;
  const PetscReal *weights; /* only the integrals with a weight are found */
  void (*add)(const Sum *sum, const PetscInt element[2], int integral, PetscReal value);

  PetscReal *totals;
  PetscInt   colour[2]; /* of the functions that are changed; the second is -1 for those of the surface */
  PetscReal  factor;
};

static PetscReal Revolution(const FbProblem *problem, PetscReal y)
{
  return problem->axisymmetric ? 2 * PETSC_PI * y : 1;
}

static PetscErrorCode CreateRule(const Sum *sum, int d, PetscInt first, PetscInt end, FbRule *rule)
{
  const FbAxis  *axis  = &sum->edge->patch->space.axis[d];
  const PetscInt start = sum->elements.start[d];

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateGauss(axis, axis->degree + 1, PetscMax(first, start),
                              PetscMin(end, start + sum->elements.count[d]), rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Wants(const Sum *sum, int axis, int end)
{
  return (PetscBool)(sum->weights[2 * axis + end] != 0);
}

/* The function that is 1 on a face, at a point of the face's own axis. */
static PetscReal Lift(const FbAxis *axis, int end, const FbRulePoint *point, int derivative)
{
  return point->element == (end ? axis->elements - 1 : 0) ? point->basis[derivative][end ? axis->degree : 0] : 0;
}

/* A flow through a face counts for that face, unless it has a value, and is no part of its neighbours' residuals. */
static void AddFlow(const Sum *sum, int axis, int end, const FbRulePoint *point, const PetscInt element[2],
                    PetscReal flow)
{
  const FbPatch *patch = sum->edge->patch;
  const int      other = 1 - axis;

  if (!FbProblemHasValue(patch->problem, axis, end)) sum->add(sum, element, 2 * axis + end, flow);
  for (int k = 0; k < 2; k++)
    if (FbProblemHasValue(patch->problem, other, k))
      sum->add(sum, element, 2 * other + k, -flow * Lift(&patch->space.axis[other], k, point, 0));
}

/* The area and the volume depend on the two curves alone, so the ruled map gives them, by Simpson's rule across. */
static PetscErrorCode AddFreeCurve(const Sum *sum)
{
  const FbProblem *problem = sum->edge->patch->problem;
  const PetscInt   last    = sum->edge->patch->space.axis[1].elements - 1;
  FbFault          ignored = {0};
  FbEdgePoint     *points;
  FbRule           rule;

  PetscFunctionBeginUser;
  if (!FbBoxHas(sum->elements, 1, last)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateRule(sum, 0, -PETSC_MAX_INT, PETSC_MAX_INT, &rule));
  PetscCall(PetscMalloc1(rule.count, &points));
  PetscCall(FbEdgeSample(sum->edge, &rule, 0, PETSC_FALSE, points, &ignored));
  for (PetscInt k = 0; k < rule.count; k++) {
    const FbRuling *ruling     = &points[k].ruling;
    const PetscInt  element[2] = {rule.points[k].element, last};

    AddFlow(sum, 1, 1, &rule.points[k], element,
            rule.points[k].weight * points[k].length * Revolution(problem, ruling->free.value.y) *
                points[k].a[FB_VALUE] * FbEdgePointFlux(&points[k]));
    for (int j = 0; j < 3; j++) {
      const PetscReal eta = j / 2., area = rule.points[k].weight * (j == 1 ? 4 : 1) / 6 *
                                           FbProblemOrientation(problem) *
                                           FbRuledMetric(ruling->fixed, ruling->span, eta).J;

      sum->add(sum, element, FB_AREA, area);
      sum->add(sum, element, FB_VOLUME, area * Revolution(problem, ruling->fixed.value.y + eta * ruling->span.value.y));
    }
  }
  PetscCall(PetscFree(points));
  PetscCall(FbRuleDestroy(&rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddFace(const Sum *sum, int axis, int end)
{
  const FbPatch *patch   = sum->edge->patch;
  FbRulePoint    place   = FbPatchEnd(patch, axis, end);
  FbFault        ignored = {0};
  FbRule         rules[2];
  FbSpots        spots;

  PetscFunctionBeginUser;
  if (!FbBoxHas(sum->elements, axis, place.element)) PetscFunctionReturn(PETSC_SUCCESS);
  rules[axis] = (FbRule){.count = 1, .points = &place};
  PetscCall(CreateRule(sum, 1 - axis, -PETSC_MAX_INT, PETSC_MAX_INT, &rules[1 - axis]));
  PetscCall(FbSpotsCreate(patch, rules, FbFluxDatum(axis, end), FB_VALUE + 1, &spots, &ignored));
  for (const FbSpot *spot = spots.spot; spots.count && spot < spots.spot + spots.count; spot++) {
    const FbMetric  metric = FbFrameProducts(spot->frame, spot->frame);
    const PetscReal flow   = FbProblemHasValue(patch->problem, axis, end) && metric.J != 0
                                 ? FbFaceFlow(metric, axis, end, spot->u) / PetscAbsReal(metric.J)
                                 : spot->datum[FB_VALUE] * FbFaceLength(metric, axis);

    AddFlow(sum, axis, end, spot->point[1 - axis], (PetscInt[]){spot->point[0]->element, spot->point[1]->element},
            spot->point[1 - axis]->weight * Revolution(patch->problem, spot->frame.point.y) * spot->a[FB_VALUE] * flow);
  }
  PetscCall(FbSpotsDestroy(&spots));
  PetscCall(FbRuleDestroy(&rules[1 - axis]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ∫ a ∇u·∇ψ - f ψ, for the lift ψ of a face. */
static PetscErrorCode AddLayer(const Sum *sum, int axis, int end)
{
  const FbPatch *patch   = sum->edge->patch;
  const FbAxis  *line    = &patch->space.axis[axis];
  const PetscInt first   = end ? line->elements - 1 : 0;
  FbFault        ignored = {0};
  FbRule         rules[2];
  FbSpots        spots;

  PetscFunctionBeginUser;
  if (!FbBoxHas(sum->elements, axis, first)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateRule(sum, axis, first, first + 1, &rules[axis]));
  PetscCall(CreateRule(sum, 1 - axis, -PETSC_MAX_INT, PETSC_MAX_INT, &rules[1 - axis]));
  PetscCall(FbSpotsCreate(patch, rules, FB_SOURCE, FB_VALUE + 1, &spots, &ignored));
  for (const FbSpot *spot = spots.spot; spots.count && spot < spots.spot + spots.count; spot++) {
    const FbMetric  metric = FbFrameProducts(spot->frame, spot->frame);
    const PetscReal J = PetscAbsReal(metric.J), weight = spot->point[0]->weight * spot->point[1]->weight;

    if (weight == 0) continue;
    sum->add(sum, (PetscInt[]){spot->point[0]->element, spot->point[1]->element}, 2 * axis + end,
             weight * Revolution(patch->problem, spot->frame.point.y) *
                 (spot->a[FB_VALUE] * FbFaceFlow(metric, axis, 1, spot->u) / J * Lift(line, end, spot->point[axis], 1) -
                  J * spot->datum[FB_VALUE] * Lift(line, end, spot->point[axis], 0)));
  }
  PetscCall(FbSpotsDestroy(&spots));
  for (int d = 0; d < 2; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool WantsDischarge(const Sum *sum)
{
  return (PetscBool)(Wants(sum, 0, 0) || Wants(sum, 0, 1) || Wants(sum, 1, 0) || Wants(sum, 1, 1));
}

static PetscErrorCode AddAll(const Sum *sum)
{
  const FbProblem *problem = sum->edge->patch->problem;

  PetscFunctionBeginUser;
  PetscCall(AddFreeCurve(sum));
  for (int face = 0; face < FB_DISCHARGE_FREE && WantsDischarge(sum); face++) {
    const int        axis = face / 2, end = face % 2;
    const FbFaceKind kind = problem->faces[axis][end].kind;

    if (kind == FB_FACE_FLUX || (kind == FB_FACE_VALUE && !FbProblemIsPeriodic(problem, 0)))
      PetscCall(AddFace(sum, axis, end));
    if (kind == FB_FACE_VALUE && Wants(sum, axis, end)) PetscCall(AddLayer(sum, axis, end));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddToTotal(const Sum *sum, const PetscInt element[2], int integral, PetscReal value)
{
  (void)element;
  sum->totals[integral] += value;
}

PetscErrorCode FbIntegralsFind(const FbEdge *edge, PetscReal integrals[FB_INTEGRALS])
{
  static const PetscReal all[FB_INTEGRALS] = {1, 1, 1, 1, 1, 1};
  const FbPatch         *patch             = edge->patch;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(integrals, FB_INTEGRALS));
  PetscCall(AddAll(
      &(Sum){.edge = edge, .elements = patch->space.own, .weights = all, .add = AddToTotal, .totals = integrals}));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, integrals, FB_INTEGRALS, MPIU_REAL, MPI_SUM, patch->space.comm));
  for (int k = 0; k < FB_INTEGRALS; k++)
    if (!FbProblemHasIntegral(patch->problem, k)) integrals[k] = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* To the derivative by the one changed function that the element has, if this rank owns that. */
static void AddToGradient(const Sum *sum, const PetscInt element[2], int integral, PetscReal value)
{
  const FbSpace *space              = &sum->edge->patch->space;
  const int      axes               = sum->colour[1] < 0 ? 1 : 2;
  PetscInt       index[FB_MAX_AXES] = {0};

  for (int d = 0; d < axes; d++) {
    index[d] = element[d] + FbWrap(sum->colour[d] - element[d], space->axis[d].degree + 1);
    if (!FbBoxHas(space->own, d, index[d])) return;
  }
  if (sum->weights[integral] != 0)
    sum->totals[FbBoxPlace(space->own, axes, index)] += sum->factor * sum->weights[integral] * value;
}

/* Sets the entries of the sum's colour in a window to those of `from`, plus an amount times those of `along`, or 1. */
static void Perturb(const Sum *sum, const PetscReal from[], PetscReal amount, const PetscReal along[], FbWindow *window)
{
  const PetscInt period = sum->edge->rule.degree + 1;
  const FbBox    box    = window->box;

  for (PetscInt i = FbWrap(sum->colour[0] - box.start[0], period); i < box.count[0]; i += period)
    for (PetscInt j = sum->colour[1] < 0 ? 0 : FbWrap(sum->colour[1] - box.start[1], period); j < box.count[1];
         j += period) {
      const PetscInt at = i * box.count[1] + j;

      window->values[at] = from[at] + amount * (along ? along[at] : 1);
    }
}

/* By unknowns that change one window in proportion to `unit`, or two along the motion's directions. */
static PetscErrorCode Differentiate(Sum sum, FbWindow windows[], const FbMotion *motion, PetscReal unit,
                                    PetscReal amount)
{
  const PetscInt size = FbWindowSize(windows), period = sum.edge->rule.degree + 1, count = motion ? 2 : 1;
  const PetscInt colours = sum.colour[1] < 0 ? period : period * period;
  PetscReal     *kept;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count * size, &kept));
  for (PetscInt c = 0; c < count; c++) PetscCall(PetscArraycpy(kept + c * size, windows[c].values, size));
  for (PetscInt colour = 0; colour < colours; colour++) {
    static const PetscReal sides[3] = {-1, 1, 0};

    sum.colour[0] = colour % period;
    if (colours > period) sum.colour[1] = colour / period;
    for (int k = 0; k < 3; k++) {
      sum.factor = sides[k] / (2 * amount);
      for (PetscInt c = 0; c < count; c++)
        Perturb(&sum, kept + c * size, sides[k] * amount * unit, motion ? motion->direction[c].values : NULL,
                &windows[c]);
      if (sides[k] != 0) PetscCall(AddAll(&sum));
    }
  }
  PetscCall(PetscFree(kept));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A step in s tilts the curve by that step over the width of an element, and this keeps the tilt small. */
static PetscReal StepOnSurface(const FbSpace *space)
{
  PetscReal narrowest = 1;

  for (PetscInt e = 0; e < space->axis[0].elements; e++)
    if (FbAxisWidth(&space->axis[0], e) > 0) narrowest = PetscMin(narrowest, FbAxisWidth(&space->axis[0], e));
  return step * PetscSqrtReal(narrowest);
}

PetscErrorCode FbIntegralsLinearize(FbPatch *patch, const FbEdge *edge, const FbMotion *motion,
                                    const PetscReal weights[FB_INTEGRALS], PetscReal gradient[])
{
  const FbSpace  *space  = &patch->space;
  const FbLayout *layout = edge->layout;
  const PetscInt  p = edge->rule.degree, rows = space->own.count[0];
  Sum sum = {.edge = edge, .elements = space->own, .weights = weights, .add = AddToGradient, .colour = {0, -1}};

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(gradient, FbLayoutFirstScalar(layout)));
  PetscCall(PetscCalloc1(2 * rows, &sum.totals));
  PetscReal *shares = sum.totals; /* the ranks across the domain each have one of those by s and q */

  sum.elements.start[0] -= p;
  sum.elements.count[0] += rows ? p : 0;
  if (rows)
    PetscCall(
        Differentiate(sum, patch->surface.coordinates, motion, 1, WantsDischarge(&sum) ? StepOnSurface(space) : step));
  sum.totals += rows;
  if (rows && layout->has_q && WantsDischarge(&sum)) PetscCall(Differentiate(sum, &patch->q, NULL, 1, step));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, shares, (PetscMPIInt)(2 * rows), MPIU_REAL, MPI_SUM, space->line_comm[1]));
  for (PetscInt k = 0; k < layout->s_count + layout->q_count; k++) gradient[layout->u_count + k] = shares[k];
  PetscCall(PetscFree(shares));
  sum.elements.start[1] -= p;
  sum.elements.count[1] += p;
  sum.colour[1] = 0;
  sum.totals    = gradient;
  if (layout->u_count && WantsDischarge(&sum))
    PetscCall(Differentiate(sum, &patch->u, NULL, patch->problem->value_scale, step));
  PetscFunctionReturn(PETSC_SUCCESS);
}
