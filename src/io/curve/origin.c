#include "io/curve/origin.h"

#include "base/spelling.h"

#include <float.h>
#include <math.h>

enum { EXACT_POWERS = 22 }; /* of ten, in a double */

/* A y further than this many spans from 0 is a map's northing, and is advised as an origin. A nearer y is a height. */
static const PetscReal remote = 10;

/* Ends may always miss the sides by this share of the span. */
static const PetscReal rounding = 1e-6;

/* 6120500.05 - 6120500 is 0.04999999981 in doubles. Counted in units of their 15th digit, both are whole numbers. */
PetscReal FbFromOrigin(PetscReal value, PetscReal origin)
{
  if (origin == 0 || !isfinite(value)) return value;

  const PetscReal decimals = DBL_DIG - 1 - floor(log10(PetscMax(fabs(value), fabs(origin))));
  if (decimals < 0 || decimals > EXACT_POWERS) return value - origin;

  const PetscReal scale = pow(10, decimals), units[2] = {round(value * scale), round(origin * scale)};
  return units[0] / scale == value && units[1] / scale == origin ? (units[0] - units[1]) / scale : value - origin;
}

void FbChainFromOrigin(FbChain *chain, FbVec2 origin)
{
  for (PetscInt a = 0; a < chain->count; a++)
    for (int k = 0; k <= chain->arcs[a].degree; k++) {
      FbVec2 *point = &chain->arcs[a].points[k];

      *point = (FbVec2){FbFromOrigin(point->x, origin.x), FbFromOrigin(point->y, origin.y)};
    }
}

FbAdvice FbAdviseOrigin(FbFile file, FbVec2 origin, FbVec2 corner)
{
  const size_t stem = strlen(file.option) - (FbEndsWith(file.option, "_file") ? strlen("_file") : 0);
  FbAdvice     advice;

  (void)snprintf(advice.text, sizeof advice.text, "give %.*s_origin %.15g,%.15g, ", (int)stem, file.option,
                 origin.x + corner.x, origin.y + corner.y);
  return advice;
}

PetscBool FbIsMisplaced(PetscReal low, PetscReal high, PetscReal span)
{
  return (PetscBool)(high - low >= (1 - rounding) * span || low >= span || high <= 0);
}

FbAdvice FbAdviseOriginOfCurve(FbFile file, FbVec2 origin, FbVec2 left_end, PetscReal right_end, PetscReal span)
{
  if (!FbIsMisplaced(left_end.x, right_end, span)) return (FbAdvice){""};
  return FbAdviseOrigin(file, origin, (FbVec2){left_end.x, fabs(left_end.y) > remote * span ? left_end.y : 0});
}
