#include "geometry/parametrisation_create.h"

#include "geometry/parametrisation_knots.h"
#include "problem/curves.h"
#include "problem/singular_points.h"

static const PetscReal least_gap = 1e-8; /* in ξ, between two marks */
static const PetscReal level     = 0.02; /* the turn in the mirror of a wall that makes no corner */

static const PetscReal within_wedge = 0.8; /* the share of the directions out of a foot that its column may take */

typedef struct {
  const FbProblem *problem;
  FbPolygon        fixed, measured; /* the same points, by t and by their share of the length */
  FbChart          chart;
  PetscInt         mark_count;
  FbMark          *marks;
} Plan;

static PetscReal PositionOf(const Plan *plan, PetscReal t)
{
  const FbChartSide *side = &plan->chart.side[0];

  return FbInterpolateTable(side->polygon.count, side->share, side->polygon.t,
                            FbInterpolateTable(plan->fixed.count, plan->fixed.t, plan->measured.t, t));
}

static PetscReal ParameterAt(const Plan *plan, PetscReal xi)
{
  const FbChartSide *side = &plan->chart.side[0];

  return FbInterpolateTable(plan->fixed.count, plan->measured.t, plan->fixed.t,
                            FbInterpolateTable(side->polygon.count, side->polygon.t, side->share, xi));
}

/* A bed that meets a side of the strip at a slant has a corner there. A periodic strip's seam is always a kink. */
static FbMark MarkEnd(const Plan *plan, int end, PetscInt degree)
{
  const FbVec2   *points = plan->fixed.points + (end ? plan->fixed.count - 2 : 0);
  const FbVec2    square = plan->chart.kind == FB_CHART_HALF_RING ? (FbVec2){0, end ? -1 : 1} : (FbVec2){1, 0};
  const PetscReal turn =
      (end ? -2 : 2) * FbProblemOrientation(plan->problem) * FbAngle(square, FbPlus(points[1], -1, points[0]));
  const PetscBool slants = (PetscBool)(plan->chart.kind != FB_CHART_RING && PetscAbsReal(turn) > level);

  return (FbMark){end, end, slants ? PetscAbsReal(turn) : 0,
                  slants ? FbCrowding(degree + 1, PETSC_PI / PetscMax(PETSC_PI - turn, 0.1)) : 1,
                  (PetscBool)(plan->chart.kind == FB_CHART_PERIODIC)};
}

/* Gives the place where two of them cannot be told apart, if there is one. */
static PetscErrorCode ListMarks(Plan *plan, PetscInt degree, const FbVec2 **crowded)
{
  const FbProblem *problem = plan->problem;
  FbMark           last    = MarkEnd(plan, 1, degree);

  PetscFunctionBeginUser;
  *crowded = NULL;
  PetscCall(PetscMalloc1(problem->singular_count + 2, &plan->marks));
  plan->marks[plan->mark_count++] = MarkEnd(plan, 0, degree);
  for (const FbSingularPoint *singular = problem->singular_points;
       singular && singular < problem->singular_points + problem->singular_count; singular++) {
    const FbMark mark = {PositionOf(plan, singular->t), singular->t,
                         FbSingularPointIsCorner(singular) ? PetscAbsReal(singular->turn) : 0,
                         FbCrowding(degree + 1, singular->exponent), PETSC_TRUE};

    if (singular->kind == FB_SINGULAR_FREE_DATA) continue;
    if (singular->t == 0) {
      plan->marks[0].turn = last.turn = PetscMax(mark.turn, PetscMax(plan->marks[0].turn, last.turn));
      plan->marks[0].grading = last.grading = mark.grading;
      plan->marks[0].kink                   = PETSC_TRUE;
      continue;
    }
    if (mark.xi < plan->marks[plan->mark_count - 1].xi + least_gap || mark.xi > 1 - least_gap)
      *crowded = &singular->where;
    plan->marks[plan->mark_count++] = mark;
  }
  plan->marks[plan->mark_count++] = last;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last mark at or before a ξ. */
static const FbMark *MarkBefore(const Plan *plan, PetscReal xi)
{
  const FbMark *mark = plan->marks;

  while (mark + 2 < plan->marks + plan->mark_count && mark[1].xi <= xi) mark++;
  return mark;
}

/* The ξ of a column, less whole turns. The last one of an open axis stays at 1. */
static PetscReal ColumnPosition(const FbAxis *axis, PetscInt i, PetscReal *turns)
{
  const FbSite   site    = FbAxisGreville(axis, i);
  const PetscInt element = FbWrap(site.element, axis->elements);

  *turns = (PetscReal)(site.element - element) / (PetscReal)axis->elements;
  return FbAxisPosition(axis, (FbSite){element, site.fraction < 1e-9 ? 0 : site.fraction});
}

static PetscErrorCode PlaceFeet(const Plan *plan, FbParametrisation *parametrisation)
{
  const FbAxis *axis    = &parametrisation->axis[0];
  FbFault       ignored = {0};

  PetscFunctionBeginUser;
  PetscCall(
      PetscMalloc2(axis->elements + axis->degree, &parametrisation->columns, axis->elements, &parametrisation->pieces));
  for (PetscInt e = 0; e < axis->elements; e++) {
    const FbMark *mark  = MarkBefore(plan, axis->breaks[e]);
    const int     wraps = plan->chart.kind == FB_CHART_RING && !plan->marks[0].kink;

    parametrisation->pieces[e][0] = wraps && mark == plan->marks ? -1 : mark[0].t;
    parametrisation->pieces[e][1] = wraps && mark[1].t == 1 ? 2 : mark[1].t - (mark[1].t < 1 ? FB_SINGULAR_MARGIN : 0);
  }
  for (PetscInt i = 0; i < axis->elements + axis->degree; i++) {
    PetscReal       turns;
    const PetscReal xi   = ColumnPosition(axis, i, &turns);
    const FbMark   *mark = MarkBefore(plan, xi);
    const PetscReal t    = xi == mark->xi ? mark->t : xi == 1 ? 1 : ParameterAt(plan, xi);
    FbJet           foot;

    PetscCall(FbProblemTrace(plan->problem, FB_FIXED_CURVE, 0, 1, &t, &foot, &ignored));
    if (plan->chart.kind == FB_CHART_PERIODIC) foot.value.x += turns * plan->problem->span;
    parametrisation->columns[i] =
        (FbParametrisationColumn){.t = t + turns, .foot = FbPlus(foot.value, -1, parametrisation->map.origin)};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The chart's polygon cuts the fixed curve short, and a spline does so again. Both misfits fade over a distance that is
   larger than they are, as a harmonic function with their wavelength would. */
static void PlaceColumn(const FbParametrisation *parametrisation, const FbPolygon *line, FbVec2 offset, PetscReal width,
                        FbParametrisationColumn *column, PetscReal points[])
{
  const FbAxis   *axis  = &parametrisation->axis[1];
  const FbVec2    start = FbPolygonPoint(line, 0), misfit = FbPlus(column->foot, -1, FbPlus(start, 1, offset));
  const PetscReal reach    = PetscMax((PetscReal)axis->degree * width, 8 * FbNorm(misfit));
  FbVec2          before   = start;
  PetscReal       distance = 0;

  for (PetscInt j = 0; j < axis->size; j++, points += FB_PARAMETRISATION_PARTS) {
    const PetscReal eta   = FbAxisPosition(axis, FbAxisGreville(axis, j));
    const FbVec2    point = FbPolygonPoint(line, eta);

    distance += FbNorm(FbPlus(point, -1, before));
    before                          = point;
    points[FB_PARAMETRISATION_FADE] = (1 - eta) * PetscExpReal(-distance / reach);
    column->top                     = FbPlus(FbPlus(point, 1, offset), points[FB_PARAMETRISATION_FADE], misfit);
    points[FB_PARAMETRISATION_X]    = column->top.x;
    points[FB_PARAMETRISATION_Y]    = column->top.y;
  }
  const FbVec2 rise = FbPlus(before, -1, FbPolygonPoint(line, axis->breaks[axis->elements - 1]));

  column->direction = FbScaled(1 / FbNorm(rise), rise);
}

/* The map does not fold at a foot if the column leaves it on the domain's side of both edges there. At a sharp tip that
   wedge is narrower than the chart is accurate. */
static void AimFirstLeg(const FbParametrisationColumn *column, PetscReal side, PetscReal points[])
{
  const FbVec2    in = FbPlus(column->foot, -1, column[-1].foot), out = FbPlus(column[1].foot, -1, column->foot);
  const FbVec2    leg  = {points[FB_PARAMETRISATION_PARTS + FB_PARAMETRISATION_X] - points[FB_PARAMETRISATION_X],
                          points[FB_PARAMETRISATION_PARTS + FB_PARAMETRISATION_Y] - points[FB_PARAMETRISATION_Y]};
  const PetscReal turn = FbAngle(in, out), room = within_wedge * (PETSC_PI - PetscAbsReal(turn)) / 2;
  /* At a cusp the sign of the turn is left to chance, and with it the way that the bisector points. */
  const PetscReal off    = remainder(FbAngle(in, leg) - (turn + side * PETSC_PI) / 2, (room < 0.1 ? 1 : 2) * PETSC_PI);
  const PetscReal change = PetscClipInterval(off, -room, room) - off;
  const FbVec2    move   = FbPlus(FbScaled(PetscCosReal(change) - 1, leg), PetscSinReal(change), FbPerp(leg));

  points[FB_PARAMETRISATION_PARTS + FB_PARAMETRISATION_X] += move.x;
  points[FB_PARAMETRISATION_PARTS + FB_PARAMETRISATION_Y] += move.y;
}

static PetscErrorCode PlaceColumns(const Plan *plan, FbParametrisation *parametrisation)
{
  const FbAxis  *axis  = &parametrisation->axis[0];
  const PetscInt count = axis->elements + axis->degree, size = parametrisation->axis[1].size * FB_PARAMETRISATION_PARTS;
  FbPolygon      line = {0};
  PetscReal     *points;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count * size, &points));
  for (PetscInt i = 0; i < count; i++) {
    /* A column that comes twice must have the same neighbours both times. */
    const PetscInt  inner = axis->periodic ? FbWrap(i - 1, axis->elements) + 1 : PetscClipInterval(i, 1, count - 2);
    const PetscReal width =
        FbNorm(FbPlus(parametrisation->columns[inner + 1].foot, -1, parametrisation->columns[inner - 1].foot)) / 2;
    FbVec2    offset = FbScaled(-1, parametrisation->map.origin);
    PetscReal turns;

    PetscCall(FbChartTrace(&plan->chart, ColumnPosition(axis, i, &turns), &line));
    if (plan->chart.kind == FB_CHART_PERIODIC) offset.x += turns * plan->problem->span;
    PlaceColumn(parametrisation, &line, offset, width, &parametrisation->columns[i], points + i * size);
    if (axis->periodic || i == inner)
      AimFirstLeg(&parametrisation->columns[inner], FbProblemOrientation(plan->problem), points + i * size);
  }
  PetscCall(FbParametrisationSetPoints(parametrisation, points));
  PetscCall(PetscFree(points));
  PetscCall(FbPolygonDestroy(&line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Build(const Plan *plan, PetscInt degree, FbParametrisation **created)
{
  FbParametrisation *parametrisation;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&parametrisation));
  *created = parametrisation;
  if (plan->chart.kind == FB_CHART_RING) parametrisation->map.origin = plan->fixed.points[0];
  PetscCall(FbParametrisationChooseKnots(&plan->chart, plan->mark_count, plan->marks, degree, parametrisation->knots));
  for (int d = 0; d < 2; d++)
    PetscCall(FbKnotsCreateAxis(&parametrisation->knots[d], 0, degree,
                                (PetscBool)(!d && FbProblemIsPeriodic(plan->problem, FB_ALONG)),
                                &parametrisation->axis[d]));
  PetscCall(PlaceFeet(plan, parametrisation));
  PetscCall(PlaceColumns(plan, parametrisation));
  PetscCall(FbInfo("A new parametrisation has %" PetscInt_FMT " x %" PetscInt_FMT " elements\n",
                   parametrisation->knots[0].count, parametrisation->knots[1].count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbParametrisationCreate(const FbProblem *problem, const FbPolygon *free, PetscInt degree,
                                       FbParametrisation **parametrisation, char flaw[], size_t size)
{
  Plan          plan    = {.problem = problem};
  const FbVec2 *crowded = NULL;
  FbPolygon     measured;

  PetscFunctionBeginUser;
  *parametrisation = NULL;
  PetscCall(FbProblemSample(problem, FB_FIXED_CURVE, &plan.fixed));
  PetscCall(FbPolygonByLength(&plan.fixed, &plan.measured));
  PetscCall(FbPolygonByLength(free, &measured));
  PetscCall(FbChartCreate(FbProblemChartKind(problem), &plan.measured, &measured, problem->depth, &plan.chart));
  if (plan.chart.edges) PetscCall(ListMarks(&plan, degree, &crowded));
  if (!plan.chart.edges)
    (void)snprintf(flaw, size, "the free curve comes too close to itself or to the fixed one for a mesh");
  else if (crowded)
    (void)snprintf(flaw, size, "the hollow at (x, y) = (%.4g, %.4g) is too deep and narrow for a mesh",
                   (double)crowded->x, (double)crowded->y);
  else PetscCall(Build(&plan, degree, parametrisation));
  PetscCall(PetscFree(plan.marks));
  PetscCall(FbChartDestroy(&plan.chart));
  PetscCall(FbPolygonDestroy(&measured));
  PetscCall(FbPolygonDestroy(&plan.measured));
  PetscCall(FbPolygonDestroy(&plan.fixed));
  PetscFunctionReturn(PETSC_SUCCESS);
}
