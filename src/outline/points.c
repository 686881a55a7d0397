#include "outline/points.h"

#include <math.h>

enum {
  MOST_DIGITS = 11, /* beyond which a double cannot tell whether a number was rounded */
  FEW_POINTS  = 20  /* fewer are taken as exact */
};

/* The coarsest rounding that is believed, as a share of the size: of many points, and of fewer. */
static const PetscReal coarsest_of_many = 1.25e-2, coarsest = 1e-3;

PetscReal FbPointsTurnOver(const FbPoints *points, PetscInt before, PetscInt i, PetscInt after)
{
  const FbVec2 at = FbPointAt(points, i);
  const FbVec2 in = FbPlus(at, -1, FbPointAt(points, before)), out = FbPlus(FbPointAt(points, after), -1, at);

  return FbDot(in, in) > 0 && FbDot(out, out) > 0 ? atan2(FbCross(in, out), FbDot(in, out)) : 0;
}

/* Whether the value has no digits below the unit, but for the error of a division. */
static int IsMultiple(PetscReal value, PetscReal unit)
{
  return fabs(value / unit - round(value / unit)) <= 8 * PETSC_MACHINE_EPSILON * fabs(value / unit);
}

static PetscReal LastDigit(PetscReal value, int digits)
{
  return pow(10, floor(log10(fabs(value))) + 1 - digits);
}

/* The fewest significant digits that write every coordinate. Rounding to decimals gives the largest number the most. */
static int Digits(const FbPoints *points)
{
  int digits = 1;

  for (PetscInt k = 0; k < 2 * points->count && digits <= MOST_DIGITS; k++) {
    const PetscReal value = k % 2 ? points->at[k / 2].y : points->at[k / 2].x;

    while (value != 0 && digits <= MOST_DIGITS && !IsMultiple(value, LastDigit(value, digits))) digits++;
  }
  return digits;
}

/* A step of a few units can turn by anything. Longer ones that mostly meet at right angles are drawn on a grid. */
static int IsOnGrid(const FbPoints *points, PetscReal unit)
{
  PetscInt sharp = 0;

  for (PetscInt i = 0; i < points->count; i++)
    sharp += PetscMax(FbPointsStep(points, i - 1), FbPointsStep(points, i)) > 4 * unit &&
             PetscMin(FbPointsStep(points, i - 1), FbPointsStep(points, i)) > 1.5 * unit &&
             fabs(FbPointsTurn(points, i)) > PETSC_PI / 3;
  return 4 * sharp > points->count;
}

PetscReal FbPointsRounding(const FbPoints *points)
{
  const FbExtent  box     = FbExtentOf(points->count, points->at);
  const PetscReal largest = PetscMax(PetscMax(-box.low.x, box.high.x), PetscMax(-box.low.y, box.high.y));
  const int       digits  = Digits(points);

  if (points->count < FEW_POINTS || digits > MOST_DIGITS || largest == 0) return 0;

  /* A largest coordinate of just 1.0000 has a digit more than those that were counted. */
  const PetscReal unit = LastDigit(largest * (1 - 1e-12), digits);
  if (unit > FbExtentSize(box) * (points->count < FB_MANY_POINTS ? coarsest : coarsest_of_many)) return 0;
  return IsOnGrid(points, unit) ? 0 : unit;
}

void FbPointsThin(FbPoints *points, PetscReal distance)
{
  const FbVec2 end  = FbPointAt(points, FbPointsSteps(points));
  PetscInt     kept = 1;

  for (PetscInt i = 1; i < points->count; i++)
    if (FbSeparation(points->at[i], points->at[kept - 1]) > distance) points->at[kept++] = points->at[i];
  while (kept > 1 && FbSeparation(points->at[kept - 1], end) <= distance) kept--;
  if (!points->closed && kept < points->count) points->at[kept++] = end;
  points->count = kept;
}
