#include "spline/knots.h"

/* The grading is blended with a uniform mesh of this total width, since narrower elements are lost to rounding. */
static const PetscReal least_width = 1e-8;

PetscErrorCode FbKnotsAdd(FbKnots *knots, FbKnotSegment segment)
{
  PetscFunctionBeginUser;
  if (!(knots->count & (knots->count - 1))) /* the room is the next power of two */
    PetscCall(PetscRealloc((size_t)PetscMax(2 * knots->count, 1) * sizeof segment, &knots->segments));
  knots->segments[knots->count++] = segment;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKnotsDestroy(FbKnots *knots)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(knots->segments));
  knots->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbKnotSegmentPosition(const FbKnotSegment *segment, PetscReal fraction)
{
  const PetscReal t    = (1 - fraction) * segment->share[0] + fraction * segment->share[1];
  const PetscReal near = PetscPowReal(t, segment->grading[0]), far = PetscPowReal(1 - t, segment->grading[1]);
  const PetscReal even   = PetscMin(1, least_width / (segment->interval[1] - segment->interval[0]));
  const PetscReal graded = t == 1 ? 1 : even * t + (1 - even) * near / (near + far);

  return (1 - graded) * segment->interval[0] + graded * segment->interval[1];
}

PetscInt FbKnotsLocate(const FbKnots *knots, PetscReal position)
{
  PetscInt low = 0, high = knots->count;

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (position < FbKnotSegmentPosition(&knots->segments[middle], 0)) high = middle;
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

  for (PetscInt k = 0; k < knots->count; k++) sum += Halved(knots->segments[k].elements, halvings);
  return sum;
}

PetscInt FbKnotsKinks(const FbKnots *knots)
{
  PetscInt sum = 0;

  for (PetscInt k = 0; k < knots->count; k++) sum += knots->segments[k].kink ? 1 : 0;
  return sum;
}

PetscErrorCode FbKnotsCreateAxis(const FbKnots *knots, int halvings, PetscInt degree, PetscBool periodic, FbAxis *axis)
{
  PetscInt e = 0;

  PetscFunctionBeginUser;
  PetscCall(FbAxisCreate(degree, FbKnotsElements(knots, halvings) + (degree - 1) * FbKnotsKinks(knots), periodic, NULL,
                         axis));
  for (const FbKnotSegment *segment = knots->segments; segment < knots->segments + knots->count; segment++) {
    const PetscInt elements = Halved(segment->elements, halvings);

    for (PetscInt k = segment->kink ? 1 - degree : 0; k < elements; k++)
      axis->breaks[e++] = FbKnotSegmentPosition(segment, (PetscReal)PetscMax(k, 0) / (PetscReal)elements);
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

    knots->segments[k].elements = least + until - given;
    given                       = until;
  }
}

PetscErrorCode FbKnotsSplit(const FbKnots *knots, int halvings, PetscInt each, FbKnots *split)
{
  PetscFunctionBeginUser;
  for (const FbKnotSegment *whole = knots->segments; whole < knots->segments + knots->count; whole++) {
    const PetscInt parts = (Halved(whole->elements, halvings) + each - 1) / each;

    for (PetscInt k = 0; k < parts; k++) {
      FbKnotSegment part = *whole;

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
