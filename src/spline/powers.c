#include "spline/powers.h"

/* By Cox and de Boor's recurrence. left and right are the distances from the element's start to the knots, over h. */
void FbAxisExpand(const FbAxis *axis, PetscInt element, FbPowers powers)
{
  const PetscReal width                   = FbAxisWidth(axis, element);
  PetscReal       left[FB_MAX_DEGREE + 1] = {0}, right[FB_MAX_DEGREE + 1] = {1};

  for (PetscInt k = 1; k < axis->degree; k++) {
    left[k]  = left[k - 1] + FbAxisWidth(axis, element - k) / width;
    right[k] = right[k - 1] + FbAxisWidth(axis, element + k) / width;
  }
  memset(powers, 0, sizeof(FbPowers));
  powers[0][0] = 1;
  for (PetscInt q = 1; q <= axis->degree; q++)
    for (PetscInt k = q - 1; k >= 0; k--) {
      const PetscReal before = left[q - 1 - k], extent = right[k] + before;

      for (PetscInt n = q; n >= 0; n--) {
        const PetscReal rising = (before * powers[k][n] + (n ? powers[k][n - 1] : 0)) / extent;

        powers[k + 1][n] += rising;
        powers[k][n] -= rising;
      }
    }
}

void FbPowersBasis(const FbAxis *axis, FbSite site, const FbPowers *powers, FbBasis basis)
{
  const PetscReal f = site.fraction, rate = 1 / (axis->breaks[site.element + 1] - axis->breaks[site.element]);

  for (PetscInt k = 0; k <= axis->degree; k++) {
    PetscReal value = (*powers)[k][axis->degree], slope = 0, half_second = 0;

    for (PetscInt n = axis->degree - 1; n >= 0; n--) {
      half_second = half_second * f + slope;
      slope       = slope * f + value;
      value       = value * f + (*powers)[k][n];
    }
    basis[0][k] = value;
    basis[1][k] = rate * slope;
    basis[2][k] = 2 * rate * rate * half_second;
  }
}
