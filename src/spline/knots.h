/* A family of meshes on one axis, which share some breakpoints and refine the intervals between them. */
#ifndef FB_SPLINE_KNOTS_H
#define FB_SPLINE_KNOTS_H

#include "spline/axis.h"

/* The part share[0] <= t <= share[1] of a graded interval. Breakpoints at equal steps of t lie at the fraction tᵃ / (tᵃ
   + (1 - t)ᵇ) of the interval, with the grading exponents a and b of its two ends. */
typedef struct {
  PetscReal interval[2], grading[2], share[2];
  PetscInt  elements;
  PetscBool kink; /* at its start, the splines are only continuous */
} FbKnotSegment;

typedef struct {
  PetscInt       count;
  FbKnotSegment *segments;
} FbKnots;

/* Knots start zeroed. */
PetscErrorCode FbKnotsAdd(FbKnots *knots, FbKnotSegment segment);
PetscErrorCode FbKnotsDestroy(FbKnots *knots);

static inline FbKnotSegment FbUniformSegment(PetscReal from, PetscReal to, PetscInt elements)
{
  return (FbKnotSegment){{from, to}, {1, 1}, {0, 1}, elements, PETSC_FALSE};
}

/* The position after a fraction of the elements. */
PetscReal FbKnotSegmentPosition(const FbKnotSegment *segment, PetscReal fraction);

/* The segment that holds a position. */
PetscInt FbKnotsLocate(const FbKnots *knots, PetscReal position);

/* Each halving halves the elements of every segment, down to one. A negative number doubles them. The count leaves out
   the empty elements of kinks. */
PetscInt       FbKnotsElements(const FbKnots *knots, int halvings);
PetscInt       FbKnotsKinks(const FbKnots *knots);
PetscErrorCode FbKnotsCreateAxis(const FbKnots *knots, int halvings, PetscInt degree, PetscBool periodic, FbAxis *axis);

/* Distributes a number of elements in proportion to the weights, with at least `least` to each part. */
void FbKnotsShare(FbKnots *knots, const PetscReal weights[], PetscInt least, PetscInt elements);

/* Nearly the same mesh, in segments of `each` elements. */
PetscErrorCode FbKnotsSplit(const FbKnots *knots, int halvings, PetscInt each, FbKnots *split);

#endif
