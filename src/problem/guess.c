/* For a ring, take a chart between the fixed curve and a circle that is far outside it, or small and deep inside. If u
   were linear in η along a line of the chart, the free curve would lie where g η |X_η| is the rise of u. That is exact
   for circles, and for a thin layer it gives the curve at the distance that the flux asks for. */
#include "problem/guess.h"

#include "base/extent.h"
#include "base/traps.h"
#include "outline/chart.h"
#include "problem/curves.h"
#include "problem/walls.h"

enum { CIRCLE_EDGES = 96, EVEN_LINES = 96, GRID = 40 };

static const PetscReal far = 12, near = 0.03; /* radii of the circle, in sizes of the curve and of its widest hollow */
static const PetscReal lowest = 1e-7, ratio = 1.25; /* of the η that are tried */

/* Newton's method reaches a dead core only from a domain that is too small, so the source counts this many times. */
static const PetscReal short_of = 3;

typedef struct {
  FbVec2    centre;
  PetscReal radius;
} Circle;

static Circle ChooseCircle(const FbProblem *problem, const FbPolygon *fixed)
{
  const FbExtent box = FbExtentOf(fixed->count, fixed->points);
  FbVec2         low = box.low, high = box.high;
  Circle         widest = {FbPolygonInnerPoint(fixed), 0};

  if (problem->axisymmetric) { /* the circle must have its centre on the axis */
    low.y         = -high.y;
    widest.centre = (FbVec2){(fixed->points[0].x + fixed->points[fixed->count - 1].x) / 2, 0};
  }
  const FbVec2 extent = FbPlus(high, -1, low);

  if (problem->side > 0) return (Circle){FbPlus(low, 0.5, extent), far * FbNorm(extent) / 2};
  widest.radius = FbPolygonDistance(fixed, widest.centre);
  for (int i = 1; i < GRID && !problem->axisymmetric; i++)
    for (int j = 1; j < GRID; j++) {
      const FbVec2    point    = {low.x + extent.x * i / GRID, low.y + extent.y * j / GRID};
      const PetscReal distance = FbPolygonContains(fixed, point) ? FbPolygonDistance(fixed, point) : 0;

      if (distance > widest.radius) widest = (Circle){point, distance};
    }
  return (Circle){widest.centre, near * widest.radius};
}

/* f/a at a point where u has that value. */
static PetscErrorCode FindSource(const FbProblem *problem, FbVec2 point, PetscReal u, PetscReal *source)
{
  const FbLocations where = {.count = 1, .x = &point.x, .y = &point.y, .u = &u};
  PetscReal         a     = 1;

  PetscFunctionBeginUser;
  PetscCall(FbFieldValues(problem->fields[FB_SOURCE], where, source, &(FbFault){0}));
  if (problem->fields[FB_COEFFICIENT])
    PetscCall(FbFieldValues(problem->fields[FB_COEFFICIENT], where, &a, &(FbFault){0}));
  *source /= a;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The point on a line where the flux fits, or where it comes nearest to that. Beyond the far circle, distances grow
   exponentially. With no flux it is the source that makes u rise, by ∫ η |X_η|² f/a dη. If the data do not tell, it is
   a third of the way. */
static PetscErrorCode FindPoint(const FbProblem *problem, const FbChart *chart, Circle circle, const FbPolygon *line,
                                FbVec2 *point)
{
  const FbVec2 foot    = line->points[0];
  FbFault      ignored = {0};
  PetscReal    start, best = 0, bent = 0, before = 0;

  PetscFunctionBeginUser;
  *point = FbPolygonPoint(line, 1. / 3);
  if (problem->fields[FB_BALANCE] || !FbProblemHasValue(problem, FB_ACROSS, 0)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbProblemValues(problem, FB_FIXED_VALUE, 1, &foot.x, &foot.y, &start, &ignored));
  for (PetscReal eta = lowest; eta < (problem->side > 0 ? 4 : 1 / ratio) && best < 1;
       eta += PetscMin((ratio - 1) * eta, 0.02)) {
    const PetscReal growth = FbChartAngle(chart) / chart->modulus, within = PetscMin(eta, 1 / ratio);
    const PetscReal beyond = PetscExpReal(growth * (eta - within)), reach = PetscMin((ratio - 1) * within, 0.05);
    const FbVec2    here  = FbPlus(circle.centre, beyond, FbPlus(FbPolygonPoint(line, within), -1, circle.centre));
    const FbVec2    chord = FbPlus(FbPolygonPoint(line, within + reach), -1, FbPolygonPoint(line, within - reach));
    const PetscReal pace  = beyond * FbNorm(chord) / (2 * reach);
    PetscReal       g, h, f = 0;

    PetscCall(FbProblemFlux(problem, FbLifted(here, problem->stack.section),
                            FbLifted(FbScaled(1 / FbNorm(chord), chord), 0), &g, &ignored));
    PetscCall(FbProblemValues(problem, FB_FREE_VALUE, 1, &here.x, &here.y, &h, &ignored));
    if (g == 0) PetscCall(FindSource(problem, here, h, &f));
    bent += short_of * f * PetscSqr(pace) * (PetscSqr(eta) - PetscSqr(before)) / 2;
    before              = eta;
    const PetscReal fit = h == start ? 0 : PetscAbsReal((g * eta * pace + bent) / (h - start));

    if (!isgreater(fit, best)) continue;
    *point = fit > 1 && best > 0 ? FbPlus(*point, (1 - best) / (fit - best), FbPlus(here, -1, *point)) : here;
    best   = fit;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even lines, and some of those through the chart's points on the fixed curve, which crowd where it has details. */
static PetscErrorCode FindPoints(const FbProblem *problem, const FbChart *chart, Circle circle, FbPolygon *points,
                                 PetscReal *gap)
{
  const FbChartSide *side  = &chart->side[0];
  const PetscInt     count = 3 * EVEN_LINES;
  FbPolygon          line  = {0};
  PetscReal          xi[3 * EVEN_LINES];
  FbVec2             point;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < EVEN_LINES; k++) {
    xi[k]              = (PetscReal)k / EVEN_LINES;
    xi[EVEN_LINES + k] = FbInterpolateTable(side->polygon.count, side->share, side->polygon.t, (k + 0.5) / EVEN_LINES);
    xi[2 * EVEN_LINES + k] = side->polygon.t[k * (side->polygon.count - 1) / EVEN_LINES];
  }
  PetscCall(PetscSortReal(count, xi));
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(FbChartTrace(chart, xi[k], &line));
    if (line.count < 2) continue;
    PetscCall(FindPoint(problem, chart, circle, &line, &point));
    PetscCall(FbPolygonAdd(points, xi[k], point));
    *gap += FbNorm(FbPlus(point, -1, line.points[0]));
  }
  *gap /= (PetscReal)points->count;
  point = points->points[0];
  if (problem->axisymmetric) PetscCall(FbChartTrace(chart, 1, &line));
  if (problem->axisymmetric) PetscCall(FindPoint(problem, chart, circle, &line, &point));
  PetscCall(FbPolygonAdd(points, 1, point));
  PetscCall(FbPolygonDestroy(&line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rounding can take a guess that lies close right across the fixed curve. */
static PetscErrorCode IsSound(const FbProblem *problem, const FbPolygon *guess, const FbPolygon *fixed,
                              PetscBool *sound)
{
  PetscBool meets;
  FbVec2    where;

  PetscFunctionBeginUser;
  PetscCall(FbPolygonsMeet(guess, guess, &meets, &where));
  if (!meets) PetscCall(FbPolygonsMeet(guess, fixed, &meets, &where));
  *sound = (PetscBool)(!meets && !FbPolygonContains(fixed, guess->points[guess->count / 2]) == (problem->side > 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeCircle(const FbProblem *problem, Circle circle, FbPolygon *polygon)
{
  PetscFunctionBeginUser;
  polygon->count = 0;
  for (int k = 0; k <= CIRCLE_EDGES; k++) {
    const PetscReal angle = problem->span * (problem->axisymmetric ? k : k % CIRCLE_EDGES) / CIRCLE_EDGES;

    PetscCall(FbPolygonAdd(polygon, (PetscReal)k / CIRCLE_EDGES,
                           FbPlus(circle.centre, circle.radius, (FbVec2){PetscCosReal(angle), PetscSinReal(angle)})));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the chart gives no curve that keeps clear, a circle close by will do. */
PetscErrorCode FbGuessCreate(const FbProblem *problem, FbPolygon *guess, PetscReal *gap)
{
  FbPolygon dense, fixed, loop = {0};
  FbChart   chart;
  PetscBool sound = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(FbProblemSample(problem, FB_FIXED_CURVE, &dense));
  PetscCall(FbPolygonByLength(&dense, &fixed));
  Circle circle = ChooseCircle(problem, &fixed);

  PetscCall(MakeCircle(problem, circle, &loop));
  PetscCall(FbChartCreate(FbProblemChartKind(problem), &fixed, &loop, problem->depth, &chart));
  *gap = 0;
  if (chart.edges) {
    PetscCall(FindPoints(problem, &chart, circle, guess, gap));
    PetscCall(FbPolygonSmooth(guess, &fixed));
    PetscCall(IsSound(problem, guess, &fixed, &sound));
  }
  circle.radius *= problem->side > 0 ? 1.5 / far : 0.6 / near;
  if (!sound) PetscCall(MakeCircle(problem, circle, guess));
  PetscCall(FbInfo("The first guess is %s\n", sound ? "where the flux would fit on each line of a chart" : "a circle"));
  PetscCall(FbChartDestroy(&chart));
  PetscCall(FbPolygonDestroy(&loop));
  PetscCall(FbPolygonDestroy(&fixed));
  PetscCall(FbPolygonDestroy(&dense));
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { THICKEST = 30, THINNEST = -40 }; /* powers of 2, in the user's units, which may be any */
enum { COLUMNS = 31 };                  /* a prime, which no periodic datum will match */

/* Across a layer of the thickness d, u rises by g d + f d²/2a. Gives the mean of that less h - h_fixed, for a layer
   parallel to the bed. */
static PetscErrorCode FindMisfit(const FbProblem *problem, const FbJet bed[COLUMNS], PetscReal height,
                                 PetscReal *misfit)
{
  FbFault   ignored  = {0};
  PetscReal g_before = 0;

  PetscFunctionBeginUser;
  *misfit = 0;
  for (int k = 0; k < COLUMNS; k++) {
    const FbVec2 foot = bed[k].value, top = {foot.x, foot.y + height},
                 normal = FbScaled(1 / FbNorm(bed[k].first), FbPerp(bed[k].first));
    const PetscReal d   = height * normal.y;
    PetscReal       start, h, g, f;

    PetscCall(FbProblemValues(problem, FB_FIXED_VALUE, 1, &foot.x, &foot.y, &start, &ignored));
    PetscCall(FbProblemValues(problem, FB_FREE_VALUE, 1, &top.x, &top.y, &h, &ignored));
    PetscCall(FbProblemFlux(problem, FbLifted(top, problem->stack.section), FbLifted(normal, 0), &g, &ignored));
    PetscCall(FindSource(problem, top, h, &f));
    if (g * g_before < 0) *misfit = NAN; /* no layer has a flux of both signs */
    g_before = g;
    *misfit += g * d + f * d * d / 2 - (h - start);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Of the roots of the misfit, the one whose ratio to `usual` is nearest to 1. */
static PetscErrorCode FindNearestRoot(const FbProblem *problem, const FbJet bed[COLUMNS], PetscReal usual,
                                      PetscReal *root)
{
  PetscReal misfit, above = NAN;

  PetscFunctionBeginUser;
  for (int power = THICKEST; power >= THINNEST; power--, above = misfit) {
    const PetscReal height = ldexp(1, power);

    PetscCall(FindMisfit(problem, bed, height, &misfit));
    if (!isfinite(misfit + above) || (misfit < 0) == (above < 0)) continue;
    const PetscReal found = height * (1 + misfit / (misfit - above));

    if (*root == 0 || found * *root > usual * usual) *root = found;
    if (found <= usual) break; /* thinner roots lie further off */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGuessThickness(const FbProblem *problem, PetscReal *thickness, PetscReal *top)
{
  static const PetscReal reach = 10; /* damped steps change a thickness by this factor with ease */
  FbFault                fault = {0};
  PetscReal              t[COLUMNS], mean = 0;
  FbPolygon              outline;
  FbJet                  bed[COLUMNS];

  PetscFunctionBeginUser;
  *thickness = 0;
  /* A callback need not be defined far from the solution. */
  for (FbDatum datum = FB_SOURCE; datum <= FB_COEFFICIENT; datum++)
    if (!FbDatumIsCurve(datum) && problem->fields[datum] && !FbFieldIsFormula(problem->fields[datum]))
      PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < COLUMNS; k++) t[k] = (k + 0.5) / COLUMNS;
  PetscCall(FbProblemTrace(problem, FB_FIXED_CURVE, 2, COLUMNS, t, bed, &fault));
  if (fault.kind) PetscFunctionReturn(PETSC_SUCCESS);
  *top = -INFINITY;
  if (FbProblemIsGraph(problem, FB_FIXED_CURVE))
    for (int k = 0; k < COLUMNS; k++) {
      mean += (1 - bed[k].value.y) / COLUMNS;
      *top = PetscMax(*top, bed[k].value.y);
    }
  else {
    PetscCall(FbProblemSample(problem, FB_FIXED_CURVE, &outline));
    *top = FbExtentOf(outline.count, outline.points).high.y;
    PetscCall(FbPolygonDestroy(&outline));
    mean = 1 - *top;
  }
  FB_CALL_UNTRAPPED(FindNearestRoot(problem, bed, *top < 1 ? mean : ldexp(1, THICKEST), thickness));
  if (*top < 1 && reach * *thickness > mean && *thickness < reach * mean) *thickness = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The point of a side at a height. A wall of several segments has it on the first that rises so far. */
static FbVec2 SideAt(const FbProblem *problem, int end, PetscReal y)
{
  const FbWall *wall = &problem->walls[end];
  int           k    = wall->first;

  if (!problem->has_walls) return (FbVec2){end * problem->span, y};
  while (k < wall->count - 1 && FbWallPoint(problem, end, k, wall->segments[k].range[1]).value.y < y) k++;
  return (FbVec2){FbWallPoint(problem, end, k, y).value.x, y};
}

/* Newton's method in the height, from that of the default guess. A value such as max(y, H) agrees with y anywhere above
   H, and the steps from below stop at H. */
PetscErrorCode FbGuessPinnedEnd(const FbProblem *problem, int end, FbVec2 *point)
{
  const FbFace *side      = &problem->faces[FB_ALONG][end];
  const FbField fields[2] = {problem->fields[side->datum], problem->fields[FB_FREE_VALUE]};
  PetscReal     y         = 1, values[2], slopes[2];

  PetscFunctionBeginUser;
  if (side->kind != FB_FACE_VALUE || !side->pins || !FbFieldIsFormula(fields[0]) || !FbFieldIsFormula(fields[1]))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 20 && isfinite(y); k++) {
    const FbVec2 at = SideAt(problem, end, y);

    for (int m = 0; m < 2; m++)
      PetscCall(FbFieldEvaluate(fields[m], &(FbLocations){.count = 1, .x = &at.x, .y = &at.y},
                                (PetscReal *[FB_PARTIAL_COUNT]){&values[m], [FB_DY] = &slopes[m]}, NULL));
    if (PetscAbsReal(values[0] - values[1]) <=
        (k ? 1e-14 : 1e-6) * (PetscAbsReal(values[0]) + PetscAbsReal(values[1]))) {
      *point = at;
      break;
    }
    y -= (values[0] - values[1]) / (slopes[0] - slopes[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the flow is level, the square of the depth falls in step with the resistance ∫ dx / a. A seepage face is then
   about 0.74 q / a high in a long dam. */
PetscErrorCode FbGuessWaterTable(const FbProblem *problem, FbField *guess)
{
  enum { INTERVALS = 512 };
  PetscReal x[INTERVALS + 1], y[INTERVALS + 1], bed[INTERVALS + 1], a[INTERVALS + 1], resistance[INTERVALS + 1] = {0};
  PetscReal depths[2], tops[2];
  FbFault   fault = {0};

  PetscFunctionBeginUser;
  *guess = NULL;
  for (int k = 0; k <= INTERVALS; k++) x[k] = problem->span * k / INTERVALS;
  PetscCall(FbProblemValues(problem, FB_FIXED_CURVE, INTERVALS + 1, x, NULL, bed, &fault));
  PetscCall(FbProblemValues(problem, FB_INITIAL_CURVE, INTERVALS + 1, x, NULL, y, &fault));
  for (int end = 0, k = 0; end < 2; end++, k = INTERVALS) {
    const FbFace *side = &problem->faces[FB_ALONG][end];

    PetscCall(FbProblemValues(problem, side->datum, 1, &x[k], side->pins ? &y[k] : &bed[k], &tops[end], &fault));
    depths[end] = tops[end] - bed[k];
  }
  for (int k = 0; k <= INTERVALS; k++) y[k] = (y[k] + bed[k]) / 2;
  PetscCall(FbFieldValues(problem->fields[FB_COEFFICIENT],
                          (FbLocations){.count = INTERVALS + 1, .x = x, .y = y, .u = y}, a, &fault));
  for (int k = 1; k <= INTERVALS; k++) resistance[k] = resistance[k - 1] + (1 / a[k - 1] + 1 / a[k]) / 2 * x[1];
  const int       low = depths[1] < depths[0];
  const PetscReal q   = (PetscSqr(depths[!low]) - PetscSqr(depths[low])) / (2 * resistance[INTERVALS]);

  if (fault.kind || !isgreater(q, 0) || depths[low] < 0 || problem->faces[FB_ALONG][low].pins)
    PetscFunctionReturn(PETSC_SUCCESS);
  depths[low] = PetscMin(hypot(depths[low], 0.74 * q / a[low ? INTERVALS : 0]), depths[!low]);
  for (int k = 0; k <= INTERVALS; k++) {
    const PetscReal share = resistance[k] / resistance[INTERVALS];

    y[k] = bed[k] + PetscSqrtReal((1 - share) * PetscSqr(depths[0]) + share * PetscSqr(depths[1]));
    if (!isfinite(y[k])) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbFieldCreateTable(FbDatumOptions[FB_INITIAL_CURVE], INTERVALS + 1, x, y, 0, guess));
  PetscFunctionReturn(PETSC_SUCCESS);
}
