#include "spline/rule.h"

#include "base/index.h"
#include "spline/collocation.h"

#include <petscdt.h>

static PetscErrorCode Allocate(const FbAxis *axis, PetscBool collocated, PetscInt per_group, PetscInt first,
                               PetscInt end, FbRule *rule)
{
  const PetscInt groups = PetscMax(end - first, 0);

  PetscFunctionBeginUser;
  *rule = (FbRule){axis->degree, first, groups, per_group, groups * per_group, collocated, NULL};
  PetscCall(PetscMalloc1(rule->count + 1, &rule->points)); /* so that the array exists on an idle rank */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Place(const FbAxis *axis, PetscInt group, FbSite site, PetscReal weight, FbRulePoint *point)
{
  point->group    = group;
  point->element  = site.element;
  point->position = FbAxisPosition(axis, (FbSite){FbWrap(site.element, axis->elements), site.fraction});
  point->weight   = weight;
  FbAxisBasis(axis, site, point->basis);
}

PetscErrorCode FbRuleCreateGauss(const FbAxis *axis, PetscInt per_element, PetscInt first, PetscInt end, FbRule *rule)
{
  PetscReal *nodes, *weights;

  PetscFunctionBeginUser;
  if (!axis->periodic) first = PetscMax(first, 0), end = PetscMin(end, axis->elements);
  if (!axis->degree) per_element = 1;
  PetscCall(Allocate(axis, PETSC_FALSE, per_element, first, end, rule));
  PetscCall(PetscMalloc2(per_element, &nodes, per_element, &weights));
  PetscCall(PetscDTGaussQuadrature(per_element, 0, 1, nodes, weights));
  for (PetscInt k = 0; k < rule->count; k++) {
    const PetscInt e = first + k / per_element, q = k % per_element;

    Place(axis, e, (FbSite){e, nodes[q]}, weights[q] * FbAxisWidth(axis, e), &rule->points[k]);
  }
  PetscCall(PetscFree2(nodes, weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRuleCreateCollocation(const FbAxis *axis, FbPointSet set, PetscInt first, PetscInt end, FbRule *rule)
{
  PetscFunctionBeginUser;
  if (!axis->periodic) first = PetscMax(first, 0), end = PetscMin(end, axis->size);
  if (!axis->degree) set = FB_POINTS_GREVILLE;
  if (set == FB_POINTS_CSP && !FbAxisCanCluster(axis))
    PetscCall(FbInfo("%" PetscInt_FMT " elements of degree %" PetscInt_FMT
                     " take Greville points, not clustered ones\n",
                     axis->elements, axis->degree));
  PetscCall(Allocate(axis, PETSC_TRUE, 1, first, end, rule));
  for (PetscInt i = first; i < end; i++) {
    const FbSite site     = set == FB_POINTS_CSP ? FbClusteredSite(axis, i) : FbAxisGreville(axis, i);
    PetscReal    integral = 0;

    /* The weight ∫N gives a collocated equation the size of Galerkin's. */
    for (PetscInt e = i - axis->degree; e <= i; e++) integral += FbAxisWidth(axis, e) / (PetscReal)(axis->degree + 1);
    Place(axis, i, site, integral, &rule->points[i - first]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRuleCreateAt(const FbAxis *axis, PetscInt first, PetscInt count, const PetscReal positions[],
                              FbRule *rule)
{
  PetscFunctionBeginUser;
  PetscCall(Allocate(axis, PETSC_TRUE, 1, first, first + count, rule));
  for (PetscInt k = 0; k < count; k++) {
    Place(axis, first + k, FbAxisLocate(axis, positions[k]), 1, &rule->points[k]);
    if (positions[k] == 1) rule->points[k].position = 1; /* the end of a periodic axis, and not its start */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbRulePoint FbRulePointAt(const FbAxis *axis, PetscInt group, FbSite site)
{
  FbRulePoint point;

  Place(axis, group, site, 1, &point);
  return point;
}

PetscErrorCode FbRuleDestroy(FbRule *rule)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(rule->points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbTests FbRuleTests(const FbRule *rule, const FbRulePoint *point)
{
  static const PetscReal one = 1, zero = 0;

  if (rule->collocated) return (FbTests){point->group, 1, &one, &zero};
  return (FbTests){point->element, rule->degree + 1, point->basis[0], point->basis[1]};
}

void FbRuleAddToBand(const FbRule *rule, const FbRulePoint *point, const PetscReal value[3], const PetscReal slope[3],
                     PetscInt first_row, FbBand *band)
{
  const FbTests tests = FbRuleTests(rule, point);

  for (PetscInt b = 0; b <= rule->degree; b++) {
    PetscReal on_value = 0, on_slope = 0;

    for (int d = 0; d < 3; d++) {
      on_value += value[d] * point->basis[d][b];
      if (slope) on_slope += slope[d] * point->basis[d][b];
    }
    for (PetscInt a = 0; a < tests.count; a++) {
      const PetscInt row = tests.first + a;

      if (row < first_row || row >= first_row + band->rows) continue;
      FbBandRow(band, row - first_row)[point->element + b - row] +=
          on_value * tests.value[a] + on_slope * tests.slope[a];
    }
  }
}
