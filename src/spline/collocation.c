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

/* Inner point k, counted from one end. The pairs start in element `phase`, and the skipped elements nearest to the end
   give `extra` more points. */
static FbSite FromEnd(PetscInt degree, PetscInt phase, PetscInt extra, PetscInt k)
{
  PetscInt element = 0;

  for (; extra > 0; element++) {
    const PetscInt count = element % 2 == phase ? 2 : PetscMin(extra, 2);

    if (k < count) return Superconvergent(degree, element, k);
    k -= count;
    if (element % 2 != phase) extra -= count;
  }
  return Superconvergent(degree, element + (element + phase) % 2 + k - k % 2, k % 2);
}

/* The pairs lie in the even elements, and are degree - 2 points short if the count is even, or degree - 3 if not. */
static FbSite Open(const FbAxis *axis, PetscInt function)
{
  const PetscInt p = axis->degree, n = axis->elements, phase = 1 - n % 2;

  if (2 * function < axis->size - 1) return FromEnd(p, 0, (p - 3) / 2, function - 1);
  const FbSite mirrored = FromEnd(p, phase, (p - 3) / 2 + phase, axis->size - 2 - function);

  return (FbSite){n - 1 - mirrored.element, 1 - mirrored.fraction};
}

PetscBool FbAxisCanCluster(const FbAxis *axis)
{
  return (PetscBool)(axis->degree % 2 && axis->elements >= (axis->periodic ? 8 : axis->degree - 1));
}

FbSite FbClusteredSite(const FbAxis *axis, PetscInt function)
{
  if (!FbAxisCanCluster(axis)) return FbAxisGreville(axis, function);
  if (axis->periodic) return Periodic(axis, function);
  return function == 0 || function == axis->size - 1 ? FbAxisGreville(axis, function) : Open(axis, function);
}
