#include "problem/walls.h"

enum { BATCH = 64, MOST_STEPS = 60 };

/* Of a segment's range: a point this far inside it has the derivatives of that segment, and not of its neighbour. */
static const PetscReal margin = 1e-13;

static void TraceFormula(FbField field, PetscInt count, const PetscReal y[], FbJet points[])
{
  static const PetscReal zeros[BATCH] = {0};
  PetscReal              x[3][BATCH];
  const PetscErrorCode   error =
      FbFieldEvaluate(field, &(FbLocations){.count = count, .x = zeros, .y = y},
                      (PetscReal *[FB_PARTIAL_COUNT]){x[0], [FB_DY] = x[1], [FB_DYY] = x[2]}, NULL);

  for (PetscInt k = 0; k < count; k++) points[k] = (FbJet){{error ? NAN : x[0][k], y[k]}, {x[1][k], 1}, {x[2][k], 0}};
}

static FbJet ShapePoint(const FbShape *shape, const FbWallSegment *segment, PetscReal h)
{
  const PetscReal rate = (segment->t[1] - segment->t[0]) / (segment->range[1] - segment->range[0]);
  const FbJet     jet  = FbShapeEvaluate(shape, segment->t[0] + rate * (h - segment->range[0]));

  return (FbJet){jet.value, FbScaled(rate, jet.first), FbScaled(rate * rate, jet.second)};
}

/* The nearest h that lies within a segment. */
static PetscReal Within(const FbWallSegment *segment, PetscReal h)
{
  const PetscReal *range = segment->range;
  PetscReal        size  = 0;

  for (int k = 0; k < 2; k++) size += isfinite(range[k]) ? PetscAbsReal(range[k]) : 0;
  const PetscReal gap = margin * (size > 0 ? size : 1);

  return h < range[0] + gap ? range[0] + gap : h > range[1] - gap ? range[1] - gap : h;
}

void FbWallTrace(const FbProblem *problem, int end, int segment, PetscInt count, const PetscReal h[], FbJet points[])
{
  const FbWall *wall  = &problem->walls[end];
  const FbField field = problem->fields[FB_LEFT_WALL + end];
  PetscReal     within[BATCH];

  for (PetscInt n; (n = PetscMin(count, BATCH)) > 0; count -= n, h += n, points += n) {
    for (PetscInt k = 0; k < n; k++) within[k] = Within(&wall->segments[segment], h[k]);
    if (field) TraceFormula(field, n, within, points);
    for (PetscInt k = 0; k < n; k++) {
      if (wall->shape) points[k] = ShapePoint(wall->shape, &wall->segments[segment], within[k]);
      else if (!field) points[k] = (FbJet){.value = {wall->position, within[k]}, .first = {0, 1}};
      points[k].value = FbPlus(points[k].value, h[k] - within[k], points[k].first);
      if (PetscAbsReal(h[k] - within[k]) > PETSC_SMALL * problem->depth) points[k].second = (FbVec2){0, 0};
    }
  }
}

/* G and its first three derivatives. Only the Jacobian of a curvature reads the third, so a difference will do. */
static void FindGuide(const FbProblem *problem, int end, PetscReal h, FbVec2 G[4])
{
  const FbWall   *wall  = &problem->walls[end];
  const PetscReal step  = 1e-5 * problem->depth;
  FbJet           at[3] = {{.value = FbPlus(wall->line.value, h, wall->line.first), .first = wall->line.first}};

  if (!wall->segments[wall->last].is_straight)
    FbWallTrace(problem, end, wall->last, 3, (PetscReal[]){h, h - step, h + step}, at);
  G[0] = FbPlus(at[0].value, h - wall->pivot, wall->lean);
  G[1] = FbPlus(at[0].first, 1, wall->lean);
  G[2] = at[0].second;
  G[3] = FbScaled(0.5 / step, FbPlus(at[2].second, -1, at[1].second));
}

static FbVec2 Sum(PetscReal a, FbVec2 u, PetscReal b, FbVec2 v, PetscReal c, FbVec2 w)
{
  return FbPlus(FbPlus(FbScaled(a, u), b, v), c, w);
}

/* The jet of (1 - ξ) left(h) + ξ right(h), from those two with their derivatives by h. */
static FbSheetJet Blend(const FbVec2 left[3], const FbVec2 right[3], PetscReal position, const PetscReal h[FB_JET_SIZE])
{
  const PetscReal xi = h[FB_JET_XI], z = h[FB_JET_Z];
  FbVec2          mean[3], gap[3];

  for (int k = 0; k < 3; k++) {
    gap[k]  = FbPlus(right[k], -1, left[k]);
    mean[k] = FbPlus(FbScaled(1 - position, left[k]), position, right[k]);
  }
  return (FbSheetJet){
      {mean[0], FbPlus(gap[0], xi, mean[1]), Sum(2 * xi, gap[1], xi * xi, mean[2], h[FB_JET_XIXI], mean[1])},
      {FbScaled(z, mean[1]), Sum(z, gap[1], xi * z, mean[2], h[FB_JET_XIZ], mean[1]),
       FbPlus(FbScaled(z * z, mean[2]), h[FB_JET_ZZ], mean[1])}};
}

void FbWallsBlend(const FbProblem *problem, PetscReal position, const PetscReal h[FB_JET_SIZE], FbSheetJet *point,
                  FbSheetJet *motion)
{
  FbVec2 G[2][4];

  for (int end = 0; end < 2; end++) FindGuide(problem, end, h[FB_JET_VALUE], G[end]);
  if (point) *point = Blend(G[0], G[1], position, h);
  if (motion) *motion = Blend(G[0] + 1, G[1] + 1, position, h);
}

PetscErrorCode FbWallsGuessHeight(const FbProblem *problem, PetscReal x, PetscReal z, PetscReal *y, FbFault *fault)
{
  const FbPolygon *table = &problem->outlines[1].polygon;
  PetscInt         low = 0, high = table->count - 1;

  PetscFunctionBeginUser;
  if (!table->count) {
    PetscCall(FbFieldValues(problem->fields[FB_INITIAL_CURVE], (FbLocations){.count = 1, .x = &x, .z = &z}, y, fault));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  while (high - low > 1) *(x < table->points[(low + high) / 2].x ? &high : &low) = (low + high) / 2;
  const FbVec2 start = table->points[low], edge = FbPlus(table->points[high], -1, start);

  *y = start.y + (x - start.x) * edge.y / edge.x;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The secant method for h = g(x(ξ, h)), where the guess is y = g(x). */
PetscErrorCode FbWallsGuess(const FbProblem *problem, PetscReal position, PetscReal z, PetscReal *h, FbFault *fault)
{
  const FbWall *walls   = problem->walls;
  PetscReal     x       = problem->saved_span > 0
                              ? problem->saved_span * position
                              : (walls[0].foot_point.x + walls[1].foot_point.x) / 2; /* where the guess is surely defined */
  PetscReal     earlier = 0, earlier_misfit = 0, y;
  FbSheetJet    point;

  PetscFunctionBeginUser;
  if ((position == 0 || position == 1) && FbNorm(walls[(int)position].lean) > 0) {
    *h = walls[(int)position].pivot;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbWallsGuessHeight(problem, x, z, h, fault));
  for (int k = 0; k < MOST_STEPS && problem->saved_span == 0 && isfinite(*h); k++) {
    FbWallsBlend(problem, position, (PetscReal[FB_JET_SIZE]){*h}, &point, NULL);
    if (point.along.value.x == x) break;
    PetscCall(FbWallsGuessHeight(problem, x = point.along.value.x, z, &y, fault));
    const PetscReal misfit = y - *h, step = k ? misfit * (*h - earlier) / (earlier_misfit - misfit) : misfit;

    if (PetscAbsReal(misfit) <= 4 * PETSC_MACHINE_EPSILON * PetscAbsReal(y) || misfit == earlier_misfit) break;
    earlier        = *h;
    earlier_misfit = misfit;
    *h += step;
  }
  *h += (1 - position) * walls[0].shift + position * walls[1].shift;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With no water, the side keeps a length of a millionth of the depth, so that the map has an inverse there. */
PetscErrorCode FbWallWaterLevel(const FbProblem *problem, int end, int segment, PetscReal *h)
{
  const FbWall *wall = &problem->walls[end];
  PetscReal     high = wall->segments[segment].range[1], value;

  PetscFunctionBeginUser;
  *h = FbWallStart(wall, segment) + 1e-6 * problem->depth;
  if (isinf(high)) high = *h + 16 * problem->depth;
  for (int k = 0; k <= MOST_STEPS; k++) {
    const PetscReal middle = k ? (*h + high) / 2 : *h;
    const FbVec2    point  = FbWallPoint(problem, end, segment, middle).value;

    PetscCall(
        FbProblemValues(problem, problem->faces[FB_ALONG][end].datum, 1, &point.x, &point.y, &value, &(FbFault){0}));
    const PetscReal head = value + problem->level;

    if (isgreater(head - point.y, 4 * PETSC_MACHINE_EPSILON * (PetscAbsReal(head) + problem->depth))) *h = middle;
    else if (k) high = middle;
    else break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbVec2 Inward(int end, FbVec2 tangent)
{
  return FbScaled((end ? 1 : -1) / FbNorm(tangent), FbPerp(tangent));
}

/* Gauss and Newton's method finds the nearest point of each segment. The first and the last are drawn out. Where that
   point is a corner, the mean of the two normals tells the inside from the outside. */
PetscReal FbWallDistance(const FbProblem *problem, int end, FbVec2 point, FbVec2 *gradient)
{
  const FbWall *wall  = &problem->walls[end];
  PetscReal     least = INFINITY;

  for (int k = wall->last; k < wall->count; k++) {
    const PetscReal low  = k > wall->last ? wall->segments[k].range[0] : -INFINITY,
                    high = k + 1 < wall->count ? wall->segments[k].range[1] : INFINITY;
    PetscReal h          = PetscClipInterval(point.y, FbWallStart(wall, k), wall->segments[k].range[1]);
    FbJet     near       = FbWallPoint(problem, end, k, h);

    for (int m = 0; m < (wall->segments[k].is_straight ? 1 : 12); m++) {
      h += FbDot(FbPlus(point, -1, near.value), near.first) / FbDot(near.first, near.first);
      h    = PetscClipInterval(h, low, high);
      near = FbWallPoint(problem, end, k, h);
    }
    const FbVec2 offset = FbPlus(point, -1, near.value), normal = Inward(end, near.first);
    const int    other = h == low ? k - 1 : h == high ? k + 1 : k;

    if (!(FbNorm(offset) < PetscAbsReal(least))) continue;
    least     = FbDot(offset, normal);
    *gradient = normal;
    if (other == k || FbNorm(offset) == 0) continue;
    const FbVec2 beyond = Inward(end, FbWallPoint(problem, end, other, wall->segments[other].range[other < k]).first);

    least     = copysign(FbNorm(offset), FbDot(offset, FbPlus(normal, 1, beyond)));
    *gradient = FbScaled(1 / least, offset);
  }
  return least;
}

PetscErrorCode FbWallSample(const FbProblem *problem, int end, int segment, PetscReal h, PetscReal top,
                            FbPolygon *polygon)
{
  enum { EDGES = 128 }; /* of a segment that is curved */
  const FbWall *wall  = &problem->walls[end];
  FbVec2        point = FbWallPoint(problem, end, segment, h).value;

  PetscFunctionBeginUser;
  *polygon = (FbPolygon){0};
  PetscCall(FbPolygonAdd(polygon, 0, point));
  for (int k = segment; k < wall->count && point.y < top; k++) {
    const PetscReal from = k == segment ? h : wall->segments[k].range[0],
                    to   = wall->shape ? wall->segments[k].range[1] : PetscMin(wall->segments[k].range[1], top);
    const int edges      = wall->segments[k].is_straight ? 1 : EDGES;

    for (int m = 1; m <= edges && to > from && point.y < top; m++) {
      const FbVec2 next = FbWallPoint(problem, end, k, from + (to - from) * m / edges).value;

      if (!isfinite(next.x)) PetscFunctionReturn(PETSC_SUCCESS);
      point   = next.y > top ? FbPlus(point, (top - point.y) / (next.y - point.y), FbPlus(next, -1, point)) : next;
      point.y = PetscMin(next.y, top);
      PetscCall(FbPolygonAdd(polygon, (PetscReal)polygon->count, point));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
