/* Sums and products make no feature that their operands lack, so a thin feature shows in some other subexpression
   ("part"): its interval bounds stay as wide as its whole range while a box round the feature shrinks. Boxes are
   bisected until that stops. On a line through the last box, the mesh's Gauss rule is then compared with a rule graded
   toward the box. So the bounds only locate a feature, and their overestimation raises no false alarm. */
#include "analysis/error/thin_layers.h"

#include "scheme/point_values.h"

#include <petscdt.h>

/* By dimension: the first boxes on each axis. They must follow the boundary, so each singular point adds some. */
static const int first_cells[][FB_MAX_AXES] = {[2] = {32, 1, 4}, [3] = {12, 8, 2}};

static const PetscReal wide = 0.5; /* of a part's range */

enum { HALVINGS = 26 }; /* a layer below 2⁻²⁶ of a cell is a jump to any mesh */
enum { KEPT = 4 };      /* boxes at each halving, since loose bounds may favour a neighbour of the right one */
enum { CHILDREN = 1 << FB_MAX_AXES, PANEL_POINTS = 6, PANELS = 2 * (HALVINGS + 16) };
enum { LINE_POINTS = FB_MAX_DEGREE + 1 + PANELS * PANEL_POINTS };

/* A box in the parameters. Its width is zero across a face, and laterally in the plane. */
typedef struct {
  PetscReal low[FB_MAX_AXES], width[FB_MAX_AXES];
  PetscReal spread; /* the largest width of a part's bounds, over its range */
} Box;

typedef struct {
  FbTriad   X;
  PetscReal u;
} Point;

typedef struct {
  const FbPatch   *patch;
  FbDatum          datum;
  int              face;
  const PetscReal *frozen;
  FbBounds         bounds;
  FbInterval      *parts, *ranges;
  Point           *points, *next;
  PetscReal        heaviest;
  FbThinLayers    *layers;
} Search;

static void StorePoint(const FbPointValues *values, void *context)
{
  Search *search = context;

  *search->next++ = (Point){values->X, values->u[0]};
}

/* Fills the points of a grid, with the last axis running fastest. */
static PetscErrorCode Place(Search *search, const PetscInt counts[], PetscReal *const positions[])
{
  FbRule rules[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++)
    PetscCall(FbRuleCreateAt(&search->patch->space.axis[d], 0, counts[d], positions[d], &rules[d]));
  search->next = search->points;
  PetscCall(FbPointValuesVisit(search->patch, rules, FB_NO_DATUM, FB_VALUE + 1, StorePoint, search));
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Angle(FbVec3 point)
{
  return PETSC_PI + PetscAtan2Real(-point.y, -point.x);
}

/* What a formula reads as x. */
static PetscReal Abscissa(const Search *search, FbVec3 point)
{
  return FbDatumIsCurve(search->datum) && search->patch->problem->domain == FB_DOMAIN_ANNULUS ? Angle(point) : point.x;
}

/* Bounds the parts on the hull of some points. θ is unwrapped if the hull straddles θ = 0. */
static void Bound(Search *search, int count, const Point *const corners[])
{
  const FbProblem *problem = search->patch->problem;
  FbInterval       hull[FB_VAR_COUNT];

  for (int k = 0; k < count; k++) {
    const FbVec3 at                   = corners[k]->X.point;
    PetscReal    values[FB_VAR_COUNT] = {at.x, at.y, at.z, [FB_VAR_U] = corners[k]->u + problem->level};

    if (problem->domain == FB_DOMAIN_ANNULUS) {
      values[FB_VAR_R]     = FbNorm(FbInSection(at));
      values[FB_VAR_THETA] = Angle(at);
      if (k) values[FB_VAR_THETA] -= 2 * PETSC_PI * round((Angle(at) - hull[FB_VAR_THETA].low) / (2 * PETSC_PI));
      if (FbDatumIsCurve(search->datum)) values[FB_VAR_X] = values[FB_VAR_THETA];
    }
    for (int v = 0; v < FB_VAR_COUNT; v++) {
      const PetscReal value = v < FB_VAR_FLUX ? values[v] : search->frozen[v - FB_VAR_FLUX];

      hull[v] = (FbInterval){k ? PetscMin(hull[v].low, value) : value, k ? PetscMax(hull[v].high, value) : value};
    }
  }
  (void)FbBoundsEvaluate(search->bounds, hull, search->parts);
}

static PetscReal Spread(const Search *search)
{
  PetscReal spread = 0;

  for (PetscInt k = 0; k < FbBoundsPartCount(search->bounds); k++) {
    const PetscReal width = search->parts[k].high - search->parts[k].low;
    const PetscReal range = search->ranges[k].high - search->ranges[k].low;

    if (isgreater(width, 0)) spread = PetscMax(spread, width < range ? width / range : 1);
  }
  return spread;
}

static void WidenRanges(Search *search)
{
  for (PetscInt k = 0; k < FbBoundsPartCount(search->bounds); k++) {
    const FbInterval part = search->parts[k];

    if (!isfinite(part.high - part.low)) continue;
    search->ranges[k] =
        (FbInterval){PetscMin(search->ranges[k].low, part.low), PetscMax(search->ranges[k].high, part.high)};
  }
}

/* Cuts a box into pieces[0] × pieces[1] × pieces[2], and appends these with their spreads. The first cut also finds the
   ranges. */
static PetscErrorCode Subdivide(Search *search, const Box *box, const PetscInt pieces[], PetscBool is_first,
                                Box boxes[], PetscInt *count)
{
  static const PetscReal margin = 1e-13; /* keeps the ends inside this rank's elements */
  FbBox                  cells = {0}, grid = {0};
  PetscReal             *positions[FB_MAX_AXES];
  PetscInt               index[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    cells.count[d] = box->width[d] > 0 ? pieces[d] : 1;
    grid.count[d]  = box->width[d] > 0 ? pieces[d] + 1 : 1;
    PetscCall(PetscMalloc1(grid.count[d], &positions[d]));
    for (PetscInt k = 0; k < grid.count[d]; k++)
      positions[d][k] = box->low[d] + box->width[d] * (PetscReal)k / (PetscReal)cells.count[d] +
                        (k ? -1 : 1) * PetscMin(margin, box->width[d] / 8);
  }
  PetscCall(Place(search, grid.count, positions));
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(PetscFree(positions[d]));
  for (int pass = is_first ? 0 : 1; pass < 2; pass++)
    for (PetscInt k = 0; k < FbBoxSize(cells, 0, FB_MAX_AXES); k++) {
      const Point *corners[CHILDREN];
      Box          cell;

      FbBoxIndex(cells, FB_MAX_AXES, k, index);
      for (int c = 0; c < CHILDREN; c++) {
        PetscInt corner[FB_MAX_AXES];

        for (int d = 0; d < FB_MAX_AXES; d++) corner[d] = PetscMin(index[d] + (c >> d & 1), grid.count[d] - 1);
        corners[c] = &search->points[FbBoxPlace(grid, FB_MAX_AXES, corner)];
      }
      Bound(search, CHILDREN, corners);
      if (!pass) WidenRanges(search);
      for (int d = 0; d < FB_MAX_AXES; d++) {
        cell.width[d] = box->width[d] / (PetscReal)cells.count[d];
        cell.low[d]   = box->low[d] + cell.width[d] * (PetscReal)index[d];
      }
      cell.spread = Spread(search);
      if (pass && cell.spread > wide) boxes[(*count)++] = cell;
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareSpreads(const void *a, const void *b)
{
  return (((const Box *)a)->spread < ((const Box *)b)->spread) - (((const Box *)a)->spread > ((const Box *)b)->spread);
}

/* The smallest box within a cell on which some part still has wide bounds. */
static PetscErrorCode Bisect(Search *search, Box *smallest)
{
  Box      boxes[2][KEPT * CHILDREN] = {{*smallest}};
  PetscInt count                     = 1;

  PetscFunctionBeginUser;
  for (int level = 0; level < HALVINGS && count; level++) {
    const PetscInt parents  = PetscMin(count, KEPT);
    Box           *children = boxes[(level + 1) % 2];

    count = 0;
    for (PetscInt k = 0; k < parents; k++)
      PetscCall(Subdivide(search, &boxes[level % 2][k], (PetscInt[]){2, 2, 2}, PETSC_FALSE, children, &count));
    qsort(children, (size_t)count, sizeof *children, CompareSpreads);
    if (count) *smallest = children[0];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A line across one element. The mesh's own points come first. */
typedef struct {
  PetscInt  own, count;
  PetscReal positions[LINE_POINTS], weights[LINE_POINTS], values[LINE_POINTS];
} Line;

static PetscErrorCode AddPanel(PetscInt points, PetscReal from, PetscReal to, Line *line)
{
  PetscFunctionBeginUser;
  if (to <= from) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscDTGaussQuadrature(points, from, to, line->positions + line->count, line->weights + line->count));
  line->count += points;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A composite Gauss rule, in ascending order, whose panels double in width away from the box. */
static PetscErrorCode SpreadPoints(const FbAxis *axis, PetscReal centre, PetscReal width, Line *line)
{
  const PetscInt  element = FbAxisLocate(axis, centre).element;
  const PetscReal from = axis->breaks[element], to = axis->breaks[element + 1];
  PetscReal       start = from;

  PetscFunctionBeginUser;
  line->count = 0;
  PetscCall(AddPanel(axis->degree + 1, from, to, line));
  line->own = line->count;
  for (int k = 1 - PANELS / 2; k <= PANELS / 2; k++) {
    const PetscReal end = PetscClipInterval(centre + (k ? copysign(ldexp(width, abs(k) - 2), k) : 0), from, to);

    PetscCall(AddPanel(PANEL_POINTS, start, end, line));
    start = end;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The measure of the domain or the face for a unit of the parameters, as the equations weigh it. */
static PetscReal Measure(const Search *search, FbTriad X)
{
  const FbProblem *problem = search->patch->problem;
  const int        first   = search->face == FB_INSIDE ? FB_ALONG : (search->face + 1) % FB_MAX_AXES;
  const FbVec3     normal  = FbCross3(X.tangent[first], X.tangent[(first + 1) % FB_MAX_AXES]);

  return (search->face == FB_LATERAL ? 1 : problem->stack.width) *
         (problem->axisymmetric ? FbDot(problem->radial, FbInSection(X.point)) / problem->radius : 1) *
         (search->face == FB_INSIDE ? PetscAbsReal(FbDot3(normal, X.tangent[FB_ACROSS])) : FbNorm3(normal));
}

static PetscErrorCode SampleLine(Search *search, const Box *box, int d, Line *line)
{
  const FbProblem *problem = search->patch->problem;
  PetscReal        centre[FB_MAX_AXES], *positions[FB_MAX_AXES], columns[4 + FB_CURVE_VARIABLES][LINE_POINTS];
  PetscInt         counts[FB_MAX_AXES] = {1, 1, 1};

  PetscFunctionBeginUser;
  for (int a = 0; a < FB_MAX_AXES; a++) centre[a] = box->low[a] + box->width[a] / 2, positions[a] = &centre[a];
  PetscCall(SpreadPoints(&search->patch->space.axis[d], centre[d], box->width[d], line));
  positions[d] = line->positions, counts[d] = line->count;
  PetscCall(Place(search, counts, positions));
  FbLocations where = {.count = line->count,
                       .x     = columns[0],
                       .y     = FbDatumIsCurve(search->datum) ? NULL : columns[1],
                       .z     = columns[2],
                       .u     = FbProblemReads(problem, search->datum, FB_VAR_BIT(FB_VAR_U)) ? columns[3] : NULL};

  for (PetscInt k = 0; k < line->count; k++) {
    const Point *point = &search->points[k];

    columns[0][k] = Abscissa(search, point->X.point), columns[1][k] = point->X.point.y;
    columns[2][k] = point->X.point.z, columns[3][k] = point->u;
    for (int v = 0; v < FB_CURVE_VARIABLES; v++) columns[4 + v][k] = search->frozen[v];
    line->weights[k] *= Measure(search, search->points[FbDatumIsCurve(search->datum) ? 0 : k].X);
  }
  for (int v = 0; v < FB_CURVE_VARIABLES; v++) where.on_curve[v] = columns[4 + v];
  PetscCall(FbFieldValues(problem->fields[search->datum], where, line->values, &(FbFault){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest change over the element that the steepest slope on the line would make. */
static PetscReal Steepness(const Line *line)
{
  PetscReal most = 0;

  for (PetscInt k = line->own + 1; k < line->count; k++)
    most = fmax(most,
                PetscAbsReal((line->values[k] - line->values[k - 1]) / (line->positions[k] - line->positions[k - 1])));
  return most * (line->positions[line->count - 1] - line->positions[line->own]);
}

/* The error of the mesh's rule on ∫ value / unit, and the height of the values beyond their range at its points. Both
   rules subtract the first value, so that a constant leaves no rounding. */
static PetscReal QuadratureError(const Line *line, PetscReal unit, PetscReal *height)
{
  const PetscReal first = line->values[0] / unit;
  PetscReal       sum = 0, low = 0, high = 0;

  for (PetscInt k = 0; k < line->count; k++) {
    const PetscReal value = line->values[k] / unit - first;

    if (!isfinite(value)) continue;
    sum += (k < line->own ? -1 : 1) * line->weights[k] * value;
    if (k < line->own) low = PetscMin(low, value), high = PetscMax(high, value);
    *height = PetscMax(*height, PetscMax(value - high, low - value) - (high - low));
  }
  return sum;
}

/* A barrier acts by the harmonic mean of a, but a wider element sees the arithmetic mean. This is ∫1/a - L² / ∫a. */
static PetscReal ResistanceError(const Line *line)
{
  PetscReal length = 0, conductance = 0, resistance = 0;

  for (PetscInt k = line->own; k < line->count; k++) {
    const PetscReal a = line->values[k] / line->values[0];

    if (!isgreater(a, 0)) continue;
    length += line->weights[k], conductance += line->weights[k] * a, resistance += line->weights[k] / a;
  }
  return length > 0 ? resistance - length * length / conductance : 0;
}

static PetscReal ElementOver(const FbAxis *axis, const Box *box, int d)
{
  return FbAxisWidth(axis, FbAxisLocate(axis, box->low[d] + box->width[d] / 2).element) / box->width[d];
}

/* Adds a feature's quadrature error, on the assumption that it extends through the whole cell. */
static PetscErrorCode MeasureFeature(Search *search, const Box *cell, const Box *box)
{
  FbThinLayers found    = {.axis = -1};
  PetscReal    steepest = 0;
  Line         line;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    if (box->width[d] == 0) continue;
    PetscCall(SampleLine(search, box, d, &line));
    if (!(Steepness(&line) > steepest)) continue;
    steepest       = Steepness(&line);
    found          = (FbThinLayers){.axis = d, .position = box->low[d] + box->width[d] / 2};
    found.halvings = (int)PetscCeilReal(log2(ElementOver(&search->patch->space.axis[d], box, d)));
    found.missed   = QuadratureError(&line, search->datum == FB_COEFFICIENT ? line.values[0] : 1, &found.height);
    if (search->datum == FB_COEFFICIENT && found.halvings > 1)
      found.missed = PetscAbsReal(found.missed) + ResistanceError(&line);
    else if (found.height == 0) found.missed = 0;
    for (int a = 0; a < FB_MAX_AXES; a++) found.missed *= a == d || cell->width[a] == 0 ? 1 : cell->width[a];
    for (PetscInt k = line.own; k < line.count && (k == line.own || line.positions[k] <= found.position); k++)
      found.where = FbPatchPlace(search->patch, search->points[k].X.point);
  }
  if (found.halvings < 1) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscReal total = search->layers->missed + PetscAbsReal(found.missed);

  if (PetscAbsReal(found.missed) > search->heaviest) *search->layers = found;
  search->heaviest       = PetscMax(search->heaviest, PetscAbsReal(found.missed));
  search->layers->missed = total;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The elements that start at this rank's coefficients, or their part of a face. Returns false if there are none. */
static PetscBool FindOwnBox(const FbPatch *patch, int face, int end, Box *box, PetscInt pieces[])
{
  const FbSpace *space = &patch->space;
  const int     *cells = first_cells[FbAxesDimension(space->axis)];

  for (int d = 0; d < FB_MAX_AXES; d++) {
    const FbAxis  *axis  = &space->axis[d];
    const PetscInt first = PetscMin(space->own.start[d], axis->elements),
                   last  = PetscMin(space->own.start[d] + space->own.count[d], axis->elements);

    if (axis->breaks[first] == axis->breaks[last] || (d == face && (end ? last < axis->elements : first > 0)))
      return PETSC_FALSE;
    box->low[d]   = d == face ? end : axis->breaks[first];
    box->width[d] = d == face || !axis->degree ? 0 : axis->breaks[last] - axis->breaks[first];
    pieces[d]     = (PetscInt)PetscCeilReal(
            box->width[d] * (PetscReal)(cells[d] + (d == FB_ALONG ? 2 * patch->problem->singular_count : 0)));
  }
  return PETSC_TRUE;
}

/* A box that is as wide as its element on every axis holds nothing that the mesh misses. */
static PetscBool IsThin(const FbSpace *space, const Box *box)
{
  for (int d = 0; d < FB_MAX_AXES; d++)
    if (box->width[d] > 0 && ElementOver(&space->axis[d], box, d) > 1) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode SearchCells(Search *search, const Box *whole, const PetscInt pieces[])
{
  const PetscInt parts = FbBoundsPartCount(search->bounds), room = (pieces[0] + 1) * (pieces[1] + 1) * (pieces[2] + 1);
  PetscInt       count = 0;
  Box           *cells;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(parts, &search->parts, parts, &search->ranges, PetscMax(room, LINE_POINTS), &search->points,
                         room, &cells));
  for (PetscInt k = 0; k < parts; k++) search->ranges[k] = (FbInterval){PETSC_MAX_REAL / 2, -PETSC_MAX_REAL / 2};
  PetscCall(Subdivide(search, whole, pieces, PETSC_TRUE, cells, &count));
  for (const Box *cell = cells; cell < cells + count; cell++) {
    Box box = *cell;

    PetscCall(Bisect(search, &box));
    if (IsThin(&search->patch->space, &box)) PetscCall(MeasureFeature(search, cell, &box));
  }
  PetscCall(PetscFree4(search->parts, search->ranges, search->points, cells));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFindThinLayers(const FbPatch *patch, FbDatum datum, int axis, int end,
                                const PetscReal frozen[FB_CURVE_VARIABLES], FbThinLayers *layers)
{
  Search   search = {.patch = patch, .datum = datum, .face = axis, .frozen = frozen, .layers = layers};
  PetscInt pieces[FB_MAX_AXES];
  Box      whole;

  PetscFunctionBeginUser;
  *layers = (FbThinLayers){0};
  if (!FindOwnBox(patch, axis, end, &whole, pieces)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbFieldCreateBounds(patch->problem->fields[datum], &search.bounds));
  if (search.bounds && FbBoundsPartCount(search.bounds)) PetscCall(SearchCells(&search, &whole, pieces));
  PetscCall(FbBoundsDestroy(&search.bounds));
  PetscFunctionReturn(PETSC_SUCCESS);
}
