#include "spline/knots.h"

/* The grading is blended with a uniform mesh of this total width, since narrower elements are lost to rounding. */
static const PetscReal least_width = 1e-8;

PetscErrorCode FbKnotsAdd(FbKnots *knots, FbStretch stretch)
{
  PetscFunctionBeginUser;
  if (!(knots->count & (knots->count - 1))) /* the room is the next power of two */
    PetscCall(PetscRealloc((size_t)PetscMax(2 * knots->count, 1) * sizeof stretch, &knots->stretches));
  knots->stretches[knots->count++] = stretch;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKnotsDestroy(FbKnots *knots)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(knots->stretches));
  knots->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbStretchPosition(const FbStretch *stretch, PetscReal fraction)
{
  const PetscReal t    = (1 - fraction) * stretch->share[0] + fraction * stretch->share[1];
  const PetscReal near = PetscPowReal(t, stretch->crowding[0]), far = PetscPowReal(1 - t, stretch->crowding[1]);
  const PetscReal even   = PetscMin(1, least_width / (stretch->interval[1] - stretch->interval[0]));
  const PetscReal graded = t == 1 ? 1 : even * t + (1 - even) * near / (near + far);

  return (1 - graded) * stretch->interval[0] + graded * stretch->interval[1];
}

PetscInt FbKnotsLocate(const FbKnots *knots, PetscReal position)
{
  PetscInt low = 0, high = knots->count;

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (position < FbStretchPosition(&knots->stretches[middle], 0)) high = middle;
    else low = middle;
  }
  return low;
}

static PetscInt Halved(PetscInt elements, int halvings)
{
  return (PetscInt)PetscCeilReal(ldexp((PetscReal)elements, -halvings));
}

PetscInt FbKnotsElements(const FbKnots *knots, int halvings)
{
  PetscInt sum = 0;

  for (PetscInt k = 0; k < knots->count; k++) sum += Halved(knots->stretches[k].elements, halvings);
  return sum;
}

PetscInt FbKnotsKinks(const FbKnots *knots)
{
  PetscInt sum = 0;

  for (PetscInt k = 0; k < knots->count; k++) sum += knots->stretches[k].kink ? 1 : 0;
  return sum;
}

PetscErrorCode FbKnotsCreateAxis(const FbKnots *knots, int halvings, PetscInt degree, PetscBool periodic, FbAxis *axis)
{
  PetscInt e = 0;

  PetscFunctionBeginUser;
  PetscCall(FbAxisCreate(degree, FbKnotsElements(knots, halvings) + (degree - 1) * FbKnotsKinks(knots), periodic, NULL,
                         axis));
  for (const FbStretch *stretch = knots->stretches; stretch < knots->stretches + knots->count; stretch++) {
    const PetscInt elements = Halved(stretch->elements, halvings);

    for (PetscInt k = stretch->kink ? 1 - degree : 0; k < elements; k++)
      axis->breaks[e++] = FbStretchPosition(stretch, (PetscReal)PetscMax(k, 0) / (PetscReal)elements);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The spare elements are apportioned by rounding the cumulative demand, so that the total is exact. */
void FbKnotsShare(FbKnots *knots, const PetscReal weights[], PetscInt least, PetscInt elements)
{
  const PetscInt spare  = PetscMax(elements - least * knots->count, 0);
  PetscReal      weight = 0, wanted = 0, so_far = 0;
  PetscInt       given = 0;

  for (PetscInt k = 0; k < knots->count; k++) weight += weights[k];
  for (PetscInt k = 0; k < knots->count; k++)
    wanted += PetscMax((PetscReal)elements * weights[k] / weight - (PetscReal)least, 0);
  for (PetscInt k = 0; k < knots->count; k++) {
    so_far += PetscMax((PetscReal)elements * weights[k] / weight - (PetscReal)least, 0);
    const PetscInt until = wanted > 0 ? (PetscInt)round((PetscReal)spare * so_far / wanted) : 0;

    knots->stretches[k].elements = least + until - given;
    given                        = until;
  }
}

PetscErrorCode FbKnotsSplit(const FbKnots *knots, int halvings, PetscInt each, FbKnots *split)
{
  PetscFunctionBeginUser;
  for (const FbStretch *whole = knots->stretches; whole < knots->stretches + knots->count; whole++) {
    const PetscInt parts = (Halved(whole->elements, halvings) + each - 1) / each;

    for (PetscInt k = 0; k < parts; k++) {
      FbStretch part = *whole;

      for (int end = 0; end < 2; end++) {
        const PetscReal fraction = (PetscReal)(k + end) / (PetscReal)parts;

        part.share[end] = (1 - fraction) * whole->share[0] + fraction * whole->share[1];
      }
      part.elements = each;
      part.kink     = (PetscBool)(whole->kink && k == 0);
      PetscCall(FbKnotsAdd(split, part));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
