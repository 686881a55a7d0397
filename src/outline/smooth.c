#include "outline/smooth.h"

#include "outline/fit.h"
#include "outline/noise.h"
#include "outline/pixels.h"
#include "outline/sides.h"

#include <math.h>

/* An end moves along its tangent by at most this share of its element, so that the element cannot fold. */
static const PetscReal longest_retreat = 0.25;

/* An outlier's offset from its neighbours exceeds theirs by this factor. At a true corner the two are equal. */
static const PetscReal lone = 3;

typedef struct {
  FbPoints points;
  FbFit    fit;
} Side;

static FbVec2 Between(const FbPoints *points, PetscInt i, PetscInt reach)
{
  return FbScaled(0.5, FbPlus(FbPointAt(points, i - reach), 1, FbPointAt(points, i + reach)));
}

/* Replaces each isolated outlier by its neighbours' mean, since a spline through it would loop. Returns the longest
   move. */
static PetscReal MendOutliers(FbPoints *points, PetscBool keep_abscissae)
{
  const PetscReal bound   = FbNoiseBound(points);
  PetscReal       longest = 0;

  for (PetscInt i = 0; i < points->count; i++) {
    const PetscReal height = FbSeparation(points->at[i], Between(points, i, 1));

    if (height <= FB_OUTLIER * bound || height < FbSeparation(FbPointAt(points, i - 1), FbPointAt(points, i + 1)) ||
        height < lone * FbSeparation(Between(points, i, 1), Between(points, i, 2)))
      continue;
    points->at[i] = (FbVec2){keep_abscissae ? points->at[i].x : Between(points, i, 1).x, Between(points, i, 1).y};
    longest       = PetscMax(longest, height);
  }
  return longest;
}

static PetscErrorCode FitSide(const FbPoints *all, FbSide range, Side *side)
{
  PetscBool straight;

  PetscFunctionBeginUser;
  side->points = (FbPoints){.count = range.to - range.from + 1, .rounding = all->rounding, .noise = all->noise};
  PetscCall(PetscMalloc1(side->points.count, &side->points.at));
  for (PetscInt i = range.from; i <= range.to; i++) side->points.at[i - range.from] = FbPointAt(all, i);
  PetscCall(FbFitCreateInNoise(&side->points, FB_FIT_LINE, &side->fit, &straight));
  if (straight) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbFitDestroy(&side->fit));
  PetscCall(FbFitCreateInNoise(&side->points, FB_FIT_CURVE, &side->fit, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether an end may go on along its tangent by this much of the parameter, which is negative for a retreat. */
static int MayMove(const Side *side, int end, PetscReal on, PetscReal reach)
{
  const FbAxis *axis = &side->fit.axis;

  return -on <= longest_retreat * FbAxisWidth(axis, end ? axis->elements - 1 : 0) &&
         fabs(on) * FbNorm(FbFitEvaluate(&side->fit, end).first) <= reach;
}

/* The corner is where the tangents at the two ends meet. Sides that are nearly parallel meet halfway instead. The
   second side lies a `shift` further on. */
static void Meet(Side *before, Side *after, FbVec2 shift, PetscReal bound)
{
  enum { REACH = 3 }; /* times the gap between the ends: tangents at 20° meet that far away */
  const FbJet     a = FbFitEvaluate(&before->fit, 1), b = FbFitEvaluate(&after->fit, 0);
  const FbVec2    gap  = FbPlus(FbPlus(b.value, 1, shift), -1, a.value);
  const PetscReal sine = FbCross(a.first, b.first), reach = REACH * (FbNorm(gap) + bound);
  FbVec2          corner = FbPlus(a.value, 0.5, gap);

  if (sine != 0 && MayMove(before, 1, FbCross(gap, b.first) / sine, reach) &&
      MayMove(after, 0, FbCross(a.first, gap) / sine, reach))
    corner = FbPlus(a.value, FbCross(gap, b.first) / sine, a.first);
  FbFitMoveEnd(&before->fit, 1, corner);
  FbFitMoveEnd(&after->fit, 0, FbPlus(corner, -1, shift));
}

/* A bed must still reach the sides of its strip. */
static void KeepAbscissa(Side *side, int end)
{
  const FbJet  jet = FbFitEvaluate(&side->fit, end);
  const FbVec2 own = side->points.at[end ? side->points.count - 1 : 0];

  if (fabs(jet.first.x) > fabs(jet.first.y))
    FbFitMoveEnd(&side->fit, end, FbPlus(jet.value, (own.x - jet.value.x) / jet.first.x, jet.first));
  else FbFitMoveEnd(&side->fit, end, (FbVec2){own.x, jet.value.y});
}

static PetscErrorCode AddSide(Side *side, FbChain *chain, FbJoined *joined)
{
  const FbFit    *fit      = &side->fit;
  const PetscReal distance = FbFitDistance(fit, &side->points);

  PetscFunctionBeginUser;
  if (fit->axis.degree > 1) PetscCall(FbChainAddFit(chain, fit));
  else PetscCall(FbChainAddLine(chain, FbFitEvaluate(fit, 0).value, FbFitEvaluate(fit, 1).value));
  joined->splines += fit->axis.degree > 1;
  joined->lines += fit->axis.degree == 1;
  joined->distance = PetscMax(joined->distance, PetscMax(distance, side->points.noise.tolerance));
  PetscCall(FbFitDestroy(&side->fit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSides(const FbPoints *points, PetscInt count, const FbSide ranges[], FbChain *chain,
                               FbJoined *joined)
{
  const PetscReal bound = FbNoiseBound(points);
  Side           *sides;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &sides));
  for (PetscInt k = 0; k < count; k++) PetscCall(FitSide(points, ranges[k], &sides[k]));
  for (PetscInt k = 1; k < count; k++) Meet(&sides[k - 1], &sides[k], (FbVec2){0, 0}, bound);
  if (points->closed) Meet(&sides[count - 1], &sides[0], points->shift, bound);
  for (int end = 0; end < 2 && !points->closed; end++) KeepAbscissa(&sides[end ? count - 1 : 0], end);
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(AddSide(&sides[k], chain, joined));
    PetscCall(PetscFree(sides[k].points.at));
  }
  joined->corners += count - !points->closed;
  PetscCall(PetscFree(sides));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSmoothOutline(FbPoints *points, FbChain *chain, FbJoined *joined)
{
  Side     whole;
  FbSide  *ranges;
  PetscInt count;

  PetscFunctionBeginUser;
  PetscCall(FbPixelsFillIn(points, &whole.points));
  const PetscReal moved = MendOutliers(&whole.points, PETSC_FALSE);
  joined->distance      = PetscMax(joined->distance, moved);
  PetscCall(FbSidesFind(&whole.points, &count, &ranges));
  if (count) PetscCall(AddSides(&whole.points, count, ranges, chain, joined));
  else {
    PetscCall(FbFitCreateInNoise(&whole.points, FB_FIT_CURVE, &whole.fit, NULL));
    PetscCall(AddSide(&whole, chain, joined));
  }
  PetscCall(PetscFree(ranges));
  PetscCall(PetscFree(whole.points.at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSmoothGraph(FbPoints *points, PetscReal *distance)
{
  FbSide  *ranges;
  PetscInt count;
  FbFit    fit;

  PetscFunctionBeginUser;
  *distance             = 0;
  const PetscReal moved = MendOutliers(points, PETSC_TRUE);
  PetscCall(FbSidesFind(points, &count, &ranges));
  PetscCall(PetscFree(ranges));
  if (count > !points->closed) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbFitCreateInNoise(points, FB_FIT_GRAPH, &fit, NULL));
  *distance = FbFitDistance(&fit, points);
  *distance = PetscMax(*distance, PetscMax(moved, points->noise.tolerance));
  for (PetscInt i = 0; i < points->count; i++) points->at[i].y = FbFitEvaluate(&fit, fit.sites[i]).value.y;
  PetscCall(FbFitDestroy(&fit));
  PetscFunctionReturn(PETSC_SUCCESS);
}
