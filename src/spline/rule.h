/* Points on part of an axis, with the basis tabulated: for quadrature, collocation or sampling. */
#ifndef FB_SPLINE_RULE_H
#define FB_SPLINE_RULE_H

#include "band/band.h"
#include "spline/axis.h"

typedef enum { FB_POINTS_CSP, FB_POINTS_GREVILLE } FbPointSet;

typedef struct {
  PetscInt  group;            /* the point's element, or the function whose equation is collocated there */
  PetscInt  element;          /* unwrapped, as is the group */
  PetscReal position, weight; /* the position lies in [0, 1] */
  FbBasis   basis;
} FbRulePoint;

/* Consecutive groups with the same number of points. */
typedef struct {
  PetscInt     degree, first_group, groups, per_group, count;
  PetscBool    collocated;
  FbRulePoint *points;
} FbRule;

/* The equations that a point contributes to: weights for a term in the test function and for one in its derivative. */
typedef struct {
  PetscInt         first, count;
  const PetscReal *value, *slope;
} FbTests;

/* Each covers the elements or functions first <= k < end, less those beyond an open end. */
PetscErrorCode FbRuleCreateGauss(const FbAxis *axis, PetscInt per_element, PetscInt first, PetscInt end, FbRule *rule);
PetscErrorCode FbRuleCreateCollocation(const FbAxis *axis, FbPointSet set, PetscInt first, PetscInt end, FbRule *rule);

/* One point for each of the given positions, in groups that count up from `first`. */
PetscErrorCode FbRuleCreateAt(const FbAxis *axis, PetscInt first, PetscInt count, const PetscReal positions[],
                              FbRule *rule);
PetscErrorCode FbRuleDestroy(FbRule *rule);

/* A single point with the weight 1, and the rule that collocates its group's equation there. */
FbRulePoint FbRulePointAt(const FbAxis *axis, PetscInt group, FbSite site);

static inline FbRulePoint FbRulePointAtEnd(const FbAxis *axis, int end)
{
  return FbRulePointAt(axis, end ? axis->size - 1 : 0, (FbSite){end ? axis->elements - 1 : 0, end});
}

static inline FbRule FbRuleOfPoint(const FbAxis *axis, FbRulePoint *point)
{
  return (FbRule){axis->degree, point->group, 1, 1, 1, PETSC_TRUE, point};
}

FbTests FbRuleTests(const FbRule *rule, const FbRulePoint *point);

typedef struct {
  PetscInt first, count;
} FbRange;

/* The functions that an equation reads; the count is the same for all. Some may lie beyond an open end. An equation at
   such an end may have no point in the rule, and reads the outermost element. */
static inline FbRange FbRuleColumns(const FbRule *rule, PetscInt equation)
{
  const PetscInt k = equation - rule->first_group;

  if (!rule->collocated) return (FbRange){equation - rule->degree, 2 * rule->degree + 1};
  return (FbRange){k >= 0 && k < rule->count ? rule->points[k].element : PetscMax(equation - rule->degree, 0),
                   rule->degree + 1};
}

/* Adds Σ_d (value[d] φ + slope[d] φ') N⁽ᵈ⁾ for the point's tests φ and functions N to a band whose first row is
   `first_row`. The slope may be NULL. */
void FbRuleAddToBand(const FbRule *rule, const FbRulePoint *point, const PetscReal value[3], const PetscReal slope[3],
                     PetscInt first_row, FbBand *band);

#endif
