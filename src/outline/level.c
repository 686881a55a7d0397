#include "outline/level.h"

enum { MOST_HALVINGS = 12, LEAST_HALVINGS = 2 }; /* of an arc; a single test would miss an inflection */

/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_HALVINGS deep */
static PetscErrorCode AddArc(const FbShape *shape, PetscReal t, PetscReal distance, int halvings, FbPolygon *polygon)
{
  const PetscReal middle = (polygon->t[polygon->count - 1] + t) / 2;
  const FbVec2    start = polygon->points[polygon->count - 1], end = FbShapeEvaluate(shape, t).value;
  const FbJet     half  = FbShapeEvaluate(shape, middle);
  const FbVec2    chord = FbPlus(end, -1, start);
  const PetscReal rise  = PetscAbsReal(FbCross(chord, FbPlus(half.value, -1, start)));
  const PetscReal tilt  = halvings < LEAST_HALVINGS ? PetscAbsReal(FbCross(chord, half.first)) * (t - middle) : 0;

  PetscFunctionBeginUser;
  if (halvings < MOST_HALVINGS && rise + tilt > distance * FbNorm(chord)) {
    PetscCall(AddArc(shape, middle, distance, halvings + 1, polygon));
    PetscCall(AddArc(shape, t, distance, halvings + 1, polygon));
  } else PetscCall(FbPolygonAdd(polygon, t, end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbShapeSample(const FbShape *shape, PetscReal distance, FbPolygon *polygon)
{
  const PetscReal *breakpoints;
  const PetscInt   count = FbShapeBreakpoints(shape, &breakpoints);

  PetscFunctionBeginUser;
  *polygon = (FbPolygon){0};
  PetscCall(FbPolygonAdd(polygon, 0, FbShapeEvaluate(shape, 0).value));
  for (PetscInt k = 0; k <= count; k++) PetscCall(AddArc(shape, k < count ? breakpoints[k] : 1, distance, 0, polygon));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the nearest point of an edge to a point. */
static FbVec2 Offset(const FbVec2 ends[2], FbVec2 point)
{
  const FbVec2 edge = FbPlus(ends[1], -1, ends[0]), from = FbPlus(point, -1, ends[0]);

  return FbPlus(from, -PetscClipInterval(FbDot(from, edge) / FbDot(edge, edge), 0, 1), edge);
}

/* It is ±(Σ dₖ⁻⁸)^(-1/8) for the distances dₖ from the edges, since their least has kinks. The polygon is widened by a
   margin of rounding, so that a boundary which lies on an edge counts as inside. */
void FbPolygonLevel(const void *context, double x, double y, double jet[3])
{
  const FbPolygon *polygon  = context;
  const FbVec2     point    = {x, y};
  const PetscReal  margin   = 1e-11 * (FbNorm(polygon->points[0]) + FbNorm(polygon->points[polygon->count / 2]));
  FbVec2           gradient = {0, 0};
  PetscReal        sum      = 0;

  for (const FbVec2 *ends = polygon->points; ends < polygon->points + polygon->count - 1; ends++) {
    const FbVec2    offset = Offset(ends, point), edge = FbPlus(ends[1], -1, ends[0]);
    const PetscReal ratio = PetscSqr(margin) / FbDot(offset, offset), power = PetscSqr(PetscSqr(ratio));

    if (ratio > 1) {
      jet[0] = margin, jet[1] = -edge.y / FbNorm(edge), jet[2] = edge.x / FbNorm(edge);
      return;
    }
    sum += power;
    gradient = FbPlus(gradient, power * ratio, offset);
  }
  const PetscReal level =
      (FbPolygonContains(polygon, point) ? margin : -margin) / PetscSqrtReal(PetscSqrtReal(PetscSqrtReal(sum)));

  gradient = FbScaled(level / (PetscSqr(margin) * sum), gradient);
  jet[0] = level, jet[1] = gradient.x, jet[2] = gradient.y;
}
