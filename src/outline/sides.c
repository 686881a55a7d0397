/* The points are split into segments by optimal partitioning: the least sum of squared distances from the segments'
   lines, with a penalty for each segment. On a smooth curve, two segments then turn about as much as their own
   curvature and the noise account for. At a corner they turn far more. */
#include "outline/sides.h"

#include "outline/polygon.h"

#include <math.h>

enum {
  FEWEST = 3,   /* points in a segment, which show its curvature */
  MOST   = 4000 /* points in the partition, whose work is quadratic; of more, it takes an even share */
};

static const PetscReal far_more = 2; /* a corner turns this many times as much as a smooth curve could */

static const PetscReal chamfer = 3; /* in penalties: what a segment must save to be a side of its own */

/* Of a segment's undetectable turn: a bound, of many standard deviations, on the error of its direction. */
static const PetscReal of_direction = 0.6;

/* A gap is so many times as long as the median step, and this share of the size. */
static const PetscReal gap_ratio = 16, long_gap = 0.05;

/* Sums of 1, x, y, x², xy and y². Their differences cancel to the square of the noise, so they need the extra
   digits. */
typedef struct {
  long double n, x, y, xx, xy, yy;
} Moments;

/* Every `every`th point from `first` on. */
typedef struct {
  const FbPoints *points;
  PetscInt        first, every, count;
  PetscReal       penalty;
  Moments        *sums;  /* of the samples before each */
  PetscReal      *costs; /* of the best partition of the samples before each */
  PetscInt       *last;  /* the start of that partition's last segment */
} Samples;

typedef struct {
  PetscInt  from, end; /* samples */
  FbVec2    centre, direction;
  PetscReal length, curvature;
} Segment;

static FbVec2 Sample(const Samples *samples, PetscInt k)
{
  return FbPointAt(samples->points, samples->first + k * samples->every);
}

/* The moments of from <= k < end about their mean. */
static Moments Central(const Samples *samples, PetscInt from, PetscInt end)
{
  const Moments     a = samples->sums[from], b = samples->sums[end];
  const long double n = b.n - a.n, x = (b.x - a.x) / n, y = (b.y - a.y) / n;

  return (Moments){n, x, y, b.xx - a.xx - n * x * x, b.xy - a.xy - n * x * y, b.yy - a.yy - n * y * y};
}

/* The sum of squared distances from the best line is the lesser eigenvalue of the moments. */
static PetscReal Cost(const Samples *samples, PetscInt from, PetscInt end)
{
  const Moments m = Central(samples, from, end);

  return (PetscReal)((m.xx + m.yy - sqrtl((m.xx - m.yy) * (m.xx - m.yy) + 4 * m.xy * m.xy)) / 2);
}

/* Dynamic programming. A segment's cost cannot fall as its start moves back, which bounds the search. */
static void Partition(Samples *samples)
{
  samples->sums[0]  = (Moments){0};
  samples->costs[0] = 0;
  for (PetscInt end = 1; end <= samples->count; end++) {
    const FbVec2      at = FbPlus(Sample(samples, end - 1), -1, Sample(samples, 0));
    const Moments     m  = samples->sums[end - 1];
    const long double x = at.x, y = at.y;

    samples->sums[end]  = (Moments){m.n + 1, m.x + x, m.y + y, m.xx + x * x, m.xy + x * y, m.yy + y * y};
    samples->costs[end] = INFINITY;
    samples->last[end]  = 0;
    for (PetscInt from = end - FEWEST; from >= 0; from--) {
      const PetscReal own = Cost(samples, from, end), cost = samples->costs[from] + own + samples->penalty;

      if (own > samples->costs[end]) break;
      if (cost < samples->costs[end]) samples->costs[end] = cost, samples->last[end] = from;
    }
  }
}

static Segment Describe(const Samples *samples, PetscInt from, PetscInt end)
{
  const Moments   m     = Central(samples, from, end);
  const PetscReal angle = (PetscReal)atan2l(2 * m.xy, m.xx - m.yy) / 2, n = (PetscReal)m.n;
  Segment         segment = {
              from, end, FbPlus(Sample(samples, 0), 1, (FbVec2){(PetscReal)m.x, (PetscReal)m.y}), {cos(angle), sin(angle)},
              0,    0};
  PetscReal u2 = 0, u3 = 0, u4 = 0, u2v = 0, onward = 0;

  for (PetscInt k = from; k < end; k++) {
    const FbVec2    offset = FbPlus(Sample(samples, k), -1, segment.centre);
    const PetscReal u      = FbDot(segment.direction, offset);

    onward += u * (PetscReal)(k - from);
    u2 += u * u;
    u3 += u * u * u;
    u4 += u * u * u * u;
    u2v += u * u * FbCross(segment.direction, offset);
  }
  if (onward < 0) segment.direction = FbScaled(-1, segment.direction);

  /* Even steps over a length L have the variance L²/12. The distances v from the line are regressed on u² for κ/2. */
  const PetscReal spread = u2 > 0 ? u4 - u2 * u2 / n - u3 * u3 / u2 : 0;
  segment.length         = sqrt(12 * u2 / n);
  segment.curvature      = spread > 0 ? 2 * fabs(u2v / spread) : 0;
  return segment;
}

/* The largest turn that the partition cannot detect. An arc that turns by θ has the sagitta s = Lθ/8, and splitting its
   m points saves m s²/12; this is the θ at which that equals the penalty. */
static PetscReal HiddenTurn(const Samples *samples, Segment segment)
{
  return segment.length > 0 ? 8 * sqrt(12 * samples->penalty / (PetscReal)(segment.end - segment.from)) / segment.length
                            : INFINITY;
}

/* A bound on a smooth curve's turn along a segment and one step beyond. For a short segment the turn toward its other
   neighbour, `beyond`, which may be NULL, gives a tighter bound: half of a smooth turn would show there. */
static PetscReal SmoothTurn(const Samples *samples, Segment segment, const Segment *beyond, PetscReal step)
{
  const PetscReal hidden = HiddenTurn(samples, segment), stretch = segment.length > 0 ? 1 + step / segment.length : 1;
  const PetscReal own = segment.curvature * segment.length * stretch + hidden;

  if (!beyond) return own;
  return PetscMin(own, 2 * stretch * fabs(FbAngle(segment.direction, beyond->direction)) + of_direction * hidden);
}

/* A partition, whose last segment meets the first if it goes `round`. */
typedef struct {
  PetscInt  count;
  Segment  *at;
  PetscBool round;
} Segments;

static const Segment *SegmentAt(const Segments *all, PetscInt k)
{
  return all->round || (k >= 0 && k < all->count) ? &all->at[FbWrap(k, all->count)] : NULL;
}

/* The turn from segment k to a later segment l, over the bound for a smooth curve; 0 if either is missing. */
static PetscReal Sharpness(const Samples *samples, const Segments *all, PetscInt k, PetscInt l)
{
  const Segment *a = SegmentAt(all, k), *b = SegmentAt(all, l);

  if (!a || !b) return 0;

  const PetscReal step =
      FbSeparation(Sample(samples, a->end - 1), Sample(samples, b->from + (b->from < a->end ? samples->count : 0)));
  return 2 * fabs(FbAngle(a->direction, b->direction)) /
         (SmoothTurn(samples, *a, SegmentAt(all, k - 1), step) + SmoothTurn(samples, *b, SegmentAt(all, l + 1), step));
}

static PetscReal SquaredResidual(Segment segment, FbVec2 point)
{
  return PetscSqr(FbCross(segment.direction, FbPlus(point, -1, segment.centre)));
}

/* Whether segment b only cuts the corner between its neighbours, whose lines fit its points nearly as well. */
static int IsChamfer(const Samples *samples, Segment a, Segment b, Segment c)
{
  PetscReal cost = 0;

  for (PetscInt k = b.from; k < b.end; k++)
    cost += PetscMin(SquaredResidual(a, Sample(samples, k)), SquaredResidual(c, Sample(samples, k)));
  return cost < Cost(samples, b.from, b.end) + chamfer * samples->penalty;
}

/* The first point after the corner between two segments. It is sought among all points, from the sample `end` - 1 of
   the first to the sample `from` of the second. */
static PetscInt PlaceCorner(const Samples *samples, Segment a, Segment b, PetscInt end, PetscInt from)
{
  PetscInt  best   = samples->first + from * samples->every;
  PetscReal change = 0, least = 0;

  for (PetscInt i = best - 1; i > samples->first + (end - 1) * samples->every; i--) {
    change += SquaredResidual(b, FbPointAt(samples->points, i)) - SquaredResidual(a, FbPointAt(samples->points, i));
    if (change < least) least = change, best = i;
  }
  return best;
}

static void ListSegments(const Samples *samples, Segments *all)
{
  for (PetscInt end = samples->count; end > 0; end = samples->last[end]) all->count++;
  for (PetscInt end = samples->count, k = all->count; end > 0; end = samples->last[end])
    all->at[--k] = Describe(samples, samples->last[end], end);
}

/* A corner lies at the start of a segment, or else within one that cuts it. */
static void ClassifyTurns(const Samples *samples, const Segments *all, PetscBool starts[], PetscInt *sharpest)
{
  PetscReal most = 0;
  int       cut  = 0; /* the last segment held a corner */

  for (PetscInt k = !all->round; k < all->count; k++) {
    const Segment a = *SegmentAt(all, k - 1), b = all->at[k], *c = SegmentAt(all, k + 1);
    PetscReal     sharpness = cut ? 0 : Sharpness(samples, all, k - 1, k);
    PetscInt      start     = k ? PlaceCorner(samples, a, b, b.from, b.from) : samples->first;

    if (!cut && c && PetscMax(sharpness, Sharpness(samples, all, k, k + 1)) <= far_more &&
        IsChamfer(samples, a, b, *c)) {
      sharpness = Sharpness(samples, all, k - 1, k + 1);
      start     = PlaceCorner(samples, a, *c, b.from + 1, b.end - 1);
      cut       = sharpness > far_more;
    } else cut = 0;
    if (starts && sharpness > far_more) starts[FbWrap(start, samples->points->count)] = PETSC_TRUE;
    if (sharpest && sharpness > most) most = sharpness, *sharpest = start;
  }
}

/* Partitions the points from <= i < end, and marks the first point after each corner. `sharpest` gets the first point
   after the sharpest turn. */
static PetscErrorCode MarkCorners(const FbPoints *points, PetscInt from, PetscInt end, PetscBool round,
                                  PetscBool starts[], PetscInt *sharpest)
{
  const FbNoise noise    = points->noise;
  Segments      segments = {.round = round};
  Samples       samples  = {.points = points, .first = from, .every = (end - from - 1) / MOST + 1};

  PetscFunctionBeginUser;
  samples.count = (end - from - 1) / samples.every + 1;
  if (samples.count < 2 * FEWEST) PetscFunctionReturn(PETSC_SUCCESS);
  /* Schwarz's criterion, for a segment's start and the two numbers of its line. */
  samples.penalty = 3 * log((PetscReal)points->count) * PetscSqr(noise.deviation) *
                    (PetscReal)PetscMax(noise.stride / samples.every, 1);
  PetscCall(PetscMalloc3(samples.count + 1, &samples.sums, samples.count + 1, &samples.costs, samples.count + 1,
                         &samples.last));
  Partition(&samples);
  PetscCall(PetscMalloc1(samples.count, &segments.at));
  ListSegments(&samples, &segments);
  ClassifyTurns(&samples, &segments, starts, sharpest);
  PetscCall(PetscFree(segments.at));
  PetscCall(PetscFree3(samples.sums, samples.costs, samples.last));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The length from which a step is a gap. */
static PetscErrorCode MeasureGap(const FbPoints *points, PetscReal *gap)
{
  const PetscInt count = FbPointsSteps(points);
  PetscReal     *steps;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &steps));
  for (PetscInt i = 0; i < count; i++) steps[i] = FbPointsStep(points, i);
  PetscCall(PetscSortReal(count, steps));
  *gap = PetscMax(gap_ratio * steps[count / 2], long_gap * FbPointsSize(points));
  PetscCall(PetscFree(steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Closed points are taken from the end of a gap, or else from their sharpest turn, so that no side is cut in two. */
static PetscErrorCode MarkAll(const FbPoints *points, PetscReal gap, PetscBool starts[], PetscInt *first)
{
  const PetscInt n = points->count;

  PetscFunctionBeginUser;
  *first = 0;
  while (points->closed && *first < n && FbPointsStep(points, *first - 1) <= gap) ++*first;
  if (*first == n) {
    PetscCall(MarkCorners(points, 0, n, PETSC_TRUE, NULL, first));
    PetscCall(MarkCorners(points, *first, *first + n, PETSC_TRUE, starts, NULL));
    for (*first = 0; *first < n && !starts[*first];) ++*first;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (PetscInt from = *first, end = from + 1; from < *first + n; end++) {
    if (end < *first + n && FbPointsStep(points, end - 1) <= gap) continue;
    starts[FbWrap(from, n)] = PETSC_TRUE;
    PetscCall(MarkCorners(points, from, end, PETSC_FALSE, starts, NULL));
    from = end;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSidesFind(const FbPoints *points, PetscInt *count, FbSide *sides[])
{
  const PetscInt n = points->count;
  PetscBool     *starts;
  PetscInt       first;
  PetscReal      gap = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(n, &starts));
  PetscCall(PetscMalloc1(2 * n, sides));
  PetscCall(MeasureGap(points, &gap));
  PetscCall(MarkAll(points, gap, starts, &first));
  *count = 0;
  for (PetscInt from = first, to = from; first < n && to < first + n; to++) {
    if (!starts[FbWrap(to + 1, n)]) continue;
    if (to > from) (*sides)[(*count)++] = (FbSide){from, to};
    if (FbPointsStep(points, to) > gap) (*sides)[(*count)++] = (FbSide){to, to + 1};
    from = to + 1;
  }
  PetscCall(PetscFree(starts));
  PetscFunctionReturn(PETSC_SUCCESS);
}
