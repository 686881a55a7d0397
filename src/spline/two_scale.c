/* A coefficient is the blossom of any piece in its function's support, at that function's inner knots. This is the Oslo
   algorithm of Cohen, Lyche and Riesenfeld: Cox and de Boor's recurrence, with another knot as the point at each
   step. */
#include "spline/two_scale.h"

/* The start of an unwrapped element. Those beyond an open end lie on it. */
static PetscReal Knot(const FbAxis *axis, PetscInt element)
{
  const PetscInt wrapped =
      axis->periodic ? FbWrap(element, axis->elements) : PetscClipInterval(element, 0, axis->elements);
  const PetscInt turns = axis->periodic ? (element - wrapped) / axis->elements : 0;

  return axis->breaks[wrapped] + (PetscReal)turns;
}

PetscInt FbTwoScaleWeights(const FbAxis *coarse, const FbAxis *fine, PetscInt function,
                           PetscReal weights[FB_MAX_DEGREE + 1])
{
  const PetscInt p     = fine->degree;
  const PetscInt piece = p ? FbAxisLocate(coarse, FbAxisPosition(fine, FbAxisGreville(fine, function))).element : 0;

  weights[0] = 1;
  for (PetscInt r = 1; r <= p; r++) {
    const PetscReal at    = Knot(fine, function - p + r);
    PetscReal       carry = 0;

    for (PetscInt k = 0; k < r; k++) {
      const PetscReal low = Knot(coarse, piece + k + 1 - r), high = Knot(coarse, piece + k + 1);
      const PetscReal share = (at - low) / (high - low), whole = weights[k];

      weights[k] = carry + (1 - share) * whole;
      carry      = share * whole;
    }
    weights[r] = carry;
  }
  return piece;
}
