/* The solution and its data at a few points, such as those of a face. For whole fields a sweep is far faster. */
#ifndef FB_SCHEME_SPOTS_H
#define FB_SCHEME_SPOTS_H

#include "geometry/patch.h"

#define FB_NO_DATUM ((FbDatum)FB_DATUM_COUNT)

typedef struct {
  const FbRulePoint *point[2];
  const FbRuling    *ruling;
  FbFrame            frame;
  PetscReal          u[3];                           /* and its derivatives by ξ and η */
  PetscReal          a[FB_DU + 1], datum[FB_DU + 1]; /* with their partials */
} FbSpot;

typedef struct {
  PetscInt  count;
  FbSpot   *spot;
  FbRuling *rulings;
} FbSpots;

/* At the product of two rules, which must outlive them. The datum may be one that the problem lacks, or FB_NO_DATUM,
 * and is then 0. */
PetscErrorCode FbSpotsCreate(const FbPatch *patch, const FbRule rules[2], FbDatum datum, int partials, FbSpots *spots,
                             FbFault *fault);
PetscErrorCode FbSpotsDestroy(FbSpots *spots);

/* On the face at an end of an axis: the length per unit of its parameter, and ∂n u times that and |J|. */
static inline PetscReal FbFaceLength(FbMetric metric, int axis)
{
  return PetscSqrtReal(axis ? metric.xixi : metric.etaeta);
}

static inline PetscReal FbFaceFlow(FbMetric metric, int axis, int end, const PetscReal u[3])
{
  return (end ? 1 : -1) * ((axis ? metric.xixi : metric.etaeta) * u[1 + axis] - metric.xieta * u[2 - axis]);
}

#endif
