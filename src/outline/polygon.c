#include "outline/polygon.h"

#include "base/extent.h"
#include "base/index.h"

enum { RUN = 32 }; /* edges that share a bounding box in the search for crossings */

PetscErrorCode FbPolygonAdd(FbPolygon *polygon, PetscReal t, FbVec2 point)
{
  PetscFunctionBeginUser;
  if (polygon->count == polygon->room) {
    polygon->room = 2 * polygon->room + 64;
    PetscCall(PetscRealloc((size_t)polygon->room * sizeof *polygon->points, &polygon->points));
    PetscCall(PetscRealloc((size_t)polygon->room * sizeof *polygon->t, &polygon->t));
  }
  polygon->t[polygon->count]        = t;
  polygon->points[polygon->count++] = point;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPolygonDestroy(FbPolygon *polygon)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(polygon->points));
  PetscCall(PetscFree(polygon->t));
  *polygon = (FbPolygon){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Fraction(const PetscReal keys[2], PetscReal at)
{
  return keys[1] > keys[0] ? PetscClipInterval((at - keys[0]) / (keys[1] - keys[0]), 0, 1) : 0;
}

PetscReal FbInterpolateTable(PetscInt count, const PetscReal keys[], const PetscReal values[], PetscReal at)
{
  const PetscInt  k     = FbFindInterval(count - 1, keys, at);
  const PetscReal share = Fraction(keys + k, at);

  return (1 - share) * values[k] + share * values[k + 1];
}

PetscInt FbPolygonEdge(const FbPolygon *polygon, PetscReal t)
{
  return FbFindInterval(polygon->count - 1, polygon->t, t);
}

static FbVec2 Edge(const FbPolygon *polygon, PetscInt k)
{
  return FbPlus(polygon->points[k + 1], -1, polygon->points[k]);
}

FbVec2 FbPolygonPoint(const FbPolygon *polygon, PetscReal t)
{
  const PetscInt  k     = FbPolygonEdge(polygon, t);
  const PetscReal share = Fraction(polygon->t + k, t);

  return share == 1 ? polygon->points[k + 1] : FbPlus(polygon->points[k], share, Edge(polygon, k));
}

PetscReal FbPolygonLength(const FbPolygon *polygon)
{
  PetscReal length = 0;

  for (PetscInt k = 0; k < polygon->count - 1; k++) length += FbNorm(Edge(polygon, k));
  return length;
}

PetscReal FbPolygonArea(const FbPolygon *polygon)
{
  const FbVec2 *points = polygon->points;
  PetscReal     area   = 0;

  for (PetscInt k = 0; k < polygon->count - 1; k++)
    area -= Edge(polygon, k).x * ((points[k].y + points[k + 1].y) / 2 - points[0].y);
  return area;
}

PetscReal FbPolygonDistance(const FbPolygon *polygon, FbVec2 point)
{
  PetscReal least = PETSC_MAX_REAL;

  for (PetscInt k = 0; k < polygon->count - 1; k++) {
    const FbVec2    edge = Edge(polygon, k), to = FbPlus(point, -1, polygon->points[k]);
    const PetscReal share = FbDot(edge, edge) > 0 ? PetscClipInterval(FbDot(to, edge) / FbDot(edge, edge), 0, 1) : 0;
    const FbVec2    gap   = FbPlus(to, -share, edge);

    least = PetscMin(least, FbDot(gap, gap));
  }
  return PetscSqrtReal(least);
}

/* Where an edge crosses a level, or infinity. */
static PetscReal Crossing(const FbPolygon *polygon, PetscInt k, PetscReal y)
{
  const FbVec2 a = polygon->points[k], b = polygon->points[k + 1];

  return (a.y > y) == (b.y > y) ? INFINITY : a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
}

PetscBool FbPolygonContains(const FbPolygon *polygon, FbVec2 point)
{
  int inside = 0;

  for (PetscInt k = 0; k < polygon->count - 1; k++) inside ^= Crossing(polygon, k, point.y) < point.x;
  return (PetscBool)inside;
}

/* Midway between the first two crossings of a horizontal line, whose irregular height avoids the vertices. */
FbVec2 FbPolygonInnerPoint(const FbPolygon *polygon)
{
  const FbExtent  box   = FbExtentOf(polygon->count, polygon->points);
  const PetscReal y     = box.low.y + 0.4871 * (box.high.y - box.low.y);
  PetscReal       first = INFINITY, second = INFINITY;

  for (PetscInt k = 0; k < polygon->count - 1; k++) {
    const PetscReal x = Crossing(polygon, k, y);

    second = PetscMin(second, PetscMax(first, x));
    first  = PetscMin(first, x);
  }
  return (FbVec2){(first + second) / 2, y};
}

FbVec2 FbPolygonCentre(const FbPolygon *polygon)
{
  const FbExtent box = FbExtentOf(polygon->count, polygon->points);

  return FbScaled(0.5, FbPlus(box.low, 1, box.high));
}

static PetscBool Overlap(FbExtent a, FbExtent b)
{
  return (PetscBool)(a.low.x <= b.high.x && b.low.x <= a.high.x && a.low.y <= b.high.y && b.low.y <= a.high.y);
}

/* Whether c and d lie strictly on one side of the line through a and b. */
static PetscBool OnOneSide(FbVec2 a, FbVec2 b, FbVec2 c, FbVec2 d)
{
  const FbVec2    line = FbPlus(b, -1, a);
  const PetscReal one = FbCross(line, FbPlus(c, -1, a)), other = FbCross(line, FbPlus(d, -1, a));

  return (PetscBool)((one > 0 && other > 0) || (one < 0 && other < 0));
}

PetscBool FbSegmentsMeet(FbVec2 a, FbVec2 b, FbVec2 c, FbVec2 d)
{
  return (PetscBool)(Overlap(FbExtentOf(2, (FbVec2[]){a, b}), FbExtentOf(2, (FbVec2[]){c, d})) &&
                     !OnOneSide(a, b, c, d) && !OnOneSide(c, d, a, b));
}

static PetscBool AreNeighbours(const FbPolygon *polygon, PetscInt i, PetscInt j)
{
  const FbVec2 first = polygon->points[0], last = polygon->points[polygon->count - 1];

  return (PetscBool)(j <= i + 1 || (i == 0 && j == polygon->count - 2 && first.x == last.x && first.y == last.y));
}

static PetscBool RunsMeet(const FbPolygon *one, PetscInt start, const FbPolygon *other, PetscInt other_start,
                          FbVec2 *where)
{
  for (PetscInt i = start; i < PetscMin(start + RUN, one->count - 1); i++)
    for (PetscInt j = other_start; j < PetscMin(other_start + RUN, other->count - 1); j++) {
      const FbVec2 *a = one->points + i, *b = other->points + j;

      if ((one == other && AreNeighbours(one, i, j)) || !FbSegmentsMeet(a[0], a[1], b[0], b[1])) continue;
      const PetscReal across = FbCross(Edge(one, i), Edge(other, j));

      *where = FbPlus(a[0], across == 0 ? 0 : FbCross(FbPlus(b[0], -1, a[0]), Edge(other, j)) / across, Edge(one, i));
      return PETSC_TRUE;
    }
  return PETSC_FALSE;
}

static FbExtent ExtentOfRun(const FbPolygon *polygon, PetscInt start)
{
  return FbExtentOf(PetscMin(RUN + 1, polygon->count - start), polygon->points + start);
}

PetscErrorCode FbPolygonsMeet(const FbPolygon *one, const FbPolygon *other, PetscBool *meet, FbVec2 *where)
{
  const PetscInt runs = (other->count - 2) / RUN + 1;
  FbExtent      *boxes;

  PetscFunctionBeginUser;
  *meet = PETSC_FALSE;
  PetscCall(PetscMalloc1(runs, &boxes));
  for (PetscInt r = 0; r < runs; r++) boxes[r] = ExtentOfRun(other, r * RUN);
  for (PetscInt start = 0; start < one->count - 1 && !*meet; start += RUN) {
    const FbExtent box = ExtentOfRun(one, start);

    for (PetscInt r = one == other ? start / RUN : 0; r < runs && !*meet; r++)
      if (Overlap(box, boxes[r])) *meet = RunsMeet(one, start, other, r * RUN, where);
  }
  PetscCall(PetscFree(boxes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPolygonByLength(const FbPolygon *polygon, FbPolygon *measured)
{
  const PetscReal length = FbPolygonLength(polygon);
  PetscReal       sum    = 0;

  PetscFunctionBeginUser;
  *measured = (FbPolygon){0};
  for (PetscInt k = 0; k < polygon->count; k++) {
    if (k) sum += FbNorm(Edge(polygon, k - 1));
    PetscCall(FbPolygonAdd(measured, sum / length, polygon->points[k]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vertex farthest from the chord from `first` to `last`, or `last` if the chord meets both tolerances. */
static PetscInt FindSplit(const FbPolygon *dense, PetscInt first, PetscInt last, PetscReal angle, PetscReal distance)
{
  const FbVec2    chord  = FbPlus(dense->points[last], -1, dense->points[first]);
  const PetscReal length = FbNorm(chord), cosine = PetscCosReal(angle);
  PetscReal       farthest = 0;
  PetscInt        split    = (first + last) / 2;
  PetscBool       turns    = PETSC_FALSE;

  if (last == first + 1) return last;
  if (length == 0) return split;
  for (PetscInt k = first; k < last; k++) {
    const PetscReal offset = PetscAbsReal(FbCross(chord, FbPlus(dense->points[k], -1, dense->points[first]))) / length;

    if (FbDot(chord, Edge(dense, k)) < cosine * length * FbNorm(Edge(dense, k))) turns = PETSC_TRUE;
    if (offset <= farthest) continue;
    farthest = offset;
    split    = k;
  }
  return turns || farthest > distance ? split : last;
}

/* Douglas and Peucker's method. ends[k] is the next point that is kept after point k. */
PetscErrorCode FbPolygonThin(const FbPolygon *dense, PetscReal angle, PetscReal distance, FbPolygon *thin)
{
  PetscInt *ends;

  PetscFunctionBeginUser;
  *thin = (FbPolygon){0};
  PetscCall(PetscMalloc1(dense->count, &ends));
  ends[0] = dense->count - 1;
  PetscCall(FbPolygonAdd(thin, dense->t[0], dense->points[0]));
  for (PetscInt first = 0; first < dense->count - 1;) {
    const PetscInt split = FindSplit(dense, first, ends[first], angle, distance);

    if (split == ends[first]) {
      PetscCall(FbPolygonAdd(thin, dense->t[split], dense->points[split]));
      first = split;
    } else {
      ends[split] = ends[first];
      ends[first] = split;
    }
  }
  PetscCall(PetscFree(ends));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Resamples at a fifth of the distance from the obstacle, which is so fine that smoothing hardly shrinks a small
   loop. */
static PetscErrorCode Resample(const FbPolygon *polygon, const FbPolygon *obstacle, FbPolygon *sampled)
{
  static const PetscReal share = 0.2, longest = 1. / 96, shortest = 2e-4;
  const PetscReal        length = FbPolygonLength(polygon);
  FbPolygon              measured;

  PetscFunctionBeginUser;
  PetscCall(FbPolygonByLength(polygon, &measured));
  PetscCheck(measured.count > 1, PETSC_COMM_SELF, PETSC_ERR_PLIB, "A polygon has no edge");
  for (PetscReal t = 0, step = 0; t + step / 2 < 1; t += step) {
    const FbVec2 point = FbPolygonPoint(&measured, t);

    PetscCall(FbPolygonAdd(sampled, t, point));
    step = PetscClipInterval(share * FbPolygonDistance(obstacle, point) / length, shortest, longest);
  }
  PetscCall(FbPolygonAdd(sampled, 1, polygon->points[polygon->count - 1]));
  PetscCall(FbPolygonDestroy(&measured));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Average(FbPolygon *polygon, PetscBool closed)
{
  const PetscInt last   = polygon->count - 1;
  FbVec2        *points = polygon->points, before = points[closed ? last - 1 : 0];

  for (PetscInt k = closed ? 0 : 1; k < last; k++) {
    const FbVec2 here = points[k];

    points[k] = FbPlus(FbScaled(0.5, here), 0.25, FbPlus(before, 1, points[k + 1]));
    before    = here;
  }
  if (closed) points[last] = points[0];
}

/* Smooths by the mask (1, 2, 1)/4, and then subdivides. Midpoints followed by that mask converge to a cubic spline. */
PetscErrorCode FbPolygonSmooth(FbPolygon *polygon, const FbPolygon *obstacle)
{
  enum { PASSES = 5, HALVINGS = 2 };
  const FbVec2    gap    = FbPlus(polygon->points[polygon->count - 1], -1, polygon->points[0]);
  const PetscBool closed = (PetscBool)(FbNorm(gap) <= 1e-6 * FbPolygonLength(polygon));
  FbPolygon       next   = {0};

  PetscFunctionBeginUser;
  PetscCall(Resample(polygon, obstacle, &next));
  for (int pass = 1; pass < PASSES; pass++) Average(&next, closed);
  for (int halving = 0; halving <= HALVINGS; halving++) {
    PetscCall(FbPolygonDestroy(polygon));
    Average(&next, closed);
    *polygon = next;
    next     = (FbPolygon){0};
    for (PetscInt k = 0; k < 2 * polygon->count - 1 && halving < HALVINGS; k++)
      PetscCall(FbPolygonAdd(&next, (polygon->t[k / 2] + polygon->t[(k + 1) / 2]) / 2,
                             FbScaled(0.5, FbPlus(polygon->points[k / 2], 1, polygon->points[(k + 1) / 2]))));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
