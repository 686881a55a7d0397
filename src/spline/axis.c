#include "spline/axis.h"

#include "base/lanes.h"

PetscErrorCode FbAxisCreate(PetscInt degree, PetscInt elements, PetscBool periodic, const PetscReal breaks[],
                            FbAxis *axis)
{
  PetscFunctionBeginUser;
  *axis = (FbAxis){degree, elements, periodic ? elements : elements + degree, periodic, NULL, 0};
  PetscCall(PetscMalloc1(elements + 1, &axis->breaks));
  for (PetscInt e = 0; e <= elements; e++) axis->breaks[e] = breaks ? breaks[e] : (PetscReal)e / (PetscReal)elements;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbAxisDestroy(FbAxis *axis)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(axis->breaks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbAxisWidth(const FbAxis *axis, PetscInt element)
{
  const PetscInt e = FbWrap(element, axis->elements);

  return axis->periodic || e == element ? axis->breaks[e + 1] - axis->breaks[e] : 0;
}

FbSite FbAxisLocate(const FbAxis *axis, PetscReal position)
{
  const PetscReal turns = axis->periodic ? PetscFloorReal(position) : 0, t = position - turns;
  const PetscInt  low = FbFindInterval(axis->elements, axis->breaks, t);

  return (FbSite){low + (PetscInt)turns * axis->elements, (t - axis->breaks[low]) / FbAxisWidth(axis, low)};
}

PetscReal FbAxisPosition(const FbAxis *axis, FbSite site)
{
  const PetscInt e = FbWrap(site.element, axis->elements), turns = (site.element - e) / axis->elements;

  return (PetscReal)turns + (1 - site.fraction) * axis->breaks[e] + site.fraction * axis->breaks[e + 1];
}

FbSite FbAxisGreville(const FbAxis *axis, PetscInt function)
{
  const PetscInt p       = axis->degree;
  PetscInt       element = function - p + 1; /* starts at the first inner knot */
  PetscReal      offset  = 0;

  if (!p) return (FbSite){function, 0.5};
  if (!axis->periodic && function == axis->size - 1) return (FbSite){axis->elements - 1, 1};
  for (PetscInt k = 0; k < p - 1; k++) offset += (PetscReal)(p - 1 - k) / (PetscReal)p * FbAxisWidth(axis, element + k);
  /* A point on a breakpoint goes to the element after it, whatever the rounding. */
  while (offset >= (1 - 1e-9) * FbAxisWidth(axis, element) && (axis->periodic || element < axis->elements - 1)) {
    offset = PetscMax(offset - FbAxisWidth(axis, element), 0);
    element++;
  }
  return (FbSite){element, offset / FbAxisWidth(axis, element)};
}

/* One step of Cox and de Boor, from the q functions of degree q - 1 to the q + 1 of degree q, or to their derivatives.
   left[k] and right[k] are the distances to the kth knot on either side. */
FB_INLINE void Raise(PetscInt q, PetscBool differentiate, const PetscReal left[], const PetscReal right[],
                     const PetscReal from[], PetscReal to[])
{
  PetscReal carried = 0;

  for (PetscInt k = 0; k < q; k++) {
    const PetscReal share = from[k] / (right[k] + left[q - 1 - k]);

    to[k]   = carried + share * (differentiate ? -(PetscReal)q : right[k]);
    carried = share * (differentiate ? (PetscReal)q : left[q - 1 - k]);
  }
  to[q] = carried;
}

void FbMakeSumZero(PetscInt count, PetscReal derivatives[])
{
  PetscInt  largest = 0;
  PetscReal sum = 0, shift = 0;

  for (PetscInt k = 0; k < count; k++) {
    if (PetscAbsReal(derivatives[k]) > PetscAbsReal(derivatives[largest])) largest = k;
    shift += PetscAbsReal(derivatives[k]); /* adding this rounds to a grid on which all their sums are exact */
  }

  for (PetscInt k = 0; k < count; k++) {
    const volatile PetscReal shifted = derivatives[k] + shift;

    derivatives[k] = shifted - shift;
    sum += derivatives[k];
  }
  derivatives[largest] -= sum;
}

FB_INLINE void CoxDeBoor(PetscInt p, const FbAxis *axis, FbSite site, FbBasis basis)
{
  PetscReal left[FB_MAX_DEGREE], right[FB_MAX_DEGREE];

  left[0]  = site.fraction * FbAxisWidth(axis, site.element);
  right[0] = (1 - site.fraction) * FbAxisWidth(axis, site.element);
  for (PetscInt k = 1; k < p; k++) {
    left[k]  = left[k - 1] + FbAxisWidth(axis, site.element - k);
    right[k] = right[k - 1] + FbAxisWidth(axis, site.element + k);
  }
  memset(basis, 0, sizeof(FbBasis));
  basis[0][0] = 1;
#pragma GCC unroll 8
  for (PetscInt q = 1; q <= p; q++) {
    if (q == p) Raise(q, PETSC_TRUE, left, right, basis[1], basis[2]);
    if (q >= p - 1) Raise(q, PETSC_TRUE, left, right, basis[0], basis[1]);
    Raise(q, PETSC_FALSE, left, right, basis[0], basis[0]);
  }
}

/* On an empty element this takes the next non-empty one, whose further functions have no value or slope at the knot. */
void FbAxisBasis(const FbAxis *axis, FbSite site, FbBasis basis)
{
  const PetscInt p       = axis->degree;
  PetscInt       skipped = 0;

  while (skipped < p && FbAxisWidth(axis, site.element + skipped) == 0) skipped++;
  FB_UNROLLED(CoxDeBoor, p, axis, skipped ? (FbSite){site.element + skipped, 0} : site, basis);
  for (int d = 0; d < 3 && skipped; d++)
    for (PetscInt k = p; k >= 0; k--) basis[d][k] = k < skipped ? 0 : basis[d][k - skipped];
  FbMakeSumZero(p + 1, basis[1]);
  FbMakeSumZero(p + 1, basis[2]);
}

/* Differences from the first coefficient keep a constant exact. */
void FbBasisCombine(PetscInt degree, const FbBasis *basis, const PetscReal coefficients[], PetscReal jet[3])
{
  jet[0] = jet[1] = jet[2] = 0;
  for (PetscInt k = 1; k <= degree; k++)
    for (int d = 0; d < 3; d++) jet[d] += (*basis)[d][k] * (coefficients[k] - coefficients[0]);
  jet[0] += coefficients[0];
}

void FbAxisEvaluate(const FbAxis *axis, FbSite site, const PetscReal coefficients[], PetscReal jet[3])
{
  PetscReal local[FB_MAX_DEGREE + 1] = {0};
  FbBasis   basis;

  for (PetscInt k = 0; k <= axis->degree; k++) local[k] = coefficients[FbWrap(site.element + k, axis->size)];
  FbAxisBasis(axis, site, basis);
  FbBasisCombine(axis->degree, (const FbBasis *)&basis, local, jet);
}
