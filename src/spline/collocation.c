/* For odd degrees the second derivative of Galerkin's error nearly vanishes at two points of each element. Collocating
   at both points of every second element keeps Galerkin's order. The pair in element e serves the two functions in the
   middle of those it carries, e + (p - 1)/2 and e + (p + 1)/2. */
#include "spline/collocation.h"

#include "base/index.h"

/* Point 0 or 1 of an element. */
static FbSite Superconvergent(PetscInt degree, PetscInt element, PetscInt which)
{
  const PetscReal cubic = 1 / PetscSqrtReal(3), quintic = PetscSqrtReal(225 - 30 * PetscSqrtReal(30)) / 15;
  const PetscReal offset = degree == 3 ? cubic : degree == 5 ? quintic : 0.5049185675126533;

  return (FbSite){element, (1 + (which ? offset : -offset)) / 2};
}

static FbSite Periodic(const FbAxis *axis, PetscInt function)
{
  const PetscInt p = axis->degree, n = axis->elements, k = function - (p - 1) / 2, place = FbWrap(k, n);

  /* An odd count leaves one function without a partner, and one element with a single point. */
  return Superconvergent(p, k - place % 2, place % 2);
}

/* Counts inner points from the nearer end. The first (p - 3)/2 skipped elements give one more point each. */
static FbSite FromEnd(PetscInt degree, PetscInt k)
{
  const PetscInt extra = (degree - 3) / 2;

  if (k < 3 * extra)
    return k % 3 == 2 ? Superconvergent(degree, k / 3 * 2 + 1, 0) : Superconvergent(degree, k / 3 * 2, k % 3);
  k -= extra;
  return Superconvergent(degree, k - k % 2, k % 2);
}

static FbSite Open(const FbAxis *axis, PetscInt function)
{
  const PetscInt p = axis->degree, n = axis->elements, k = function - 1, from_last = axis->size - 2 - function;
  /* An odd count has a pair in both end elements. With an even one the two patterns meet in a lone point. */
  const PetscInt seam = n % 2 ? (axis->size - 2) / 2 : axis->size - 2 - 3 * ((p - 3) / 2) - 2;
  FbSite         mirrored;

  if (k < seam) return FromEnd(p, k);
  mirrored = FromEnd(p, from_last);
  return (FbSite){n - 1 - mirrored.element, 1 - mirrored.fraction};
}

FbSite FbClusteredSite(const FbAxis *axis, PetscInt function)
{
  const PetscInt p = axis->degree;

  if (p % 2 == 0) return FbAxisGreville(axis, function);
  if (axis->periodic) return axis->elements < 2 ? FbAxisGreville(axis, function) : Periodic(axis, function);
  if (function == 0 || function == axis->size - 1 || axis->elements < 2 * p - 5) return FbAxisGreville(axis, function);
  return Open(axis, function);
}
