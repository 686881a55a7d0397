/* The fixed curve and the first guess, however they were given. Their t runs from 0 to 1: along a strip from left to
   right, and round a ring anticlockwise. On a graph it is the abscissa over the span. */
#ifndef FB_PROBLEM_CURVES_H
#define FB_PROBLEM_CURVES_H

#include "problem/problem.h"

/* A t this close to a joint is moved away from it, so that rounding cannot choose the side. On it, it is the later. */
#define FB_JOINT_MARGIN 1e-14

/* Points, with their derivatives by t up to `order`, 0 or 2. */
PetscErrorCode FbProblemTrace(const FbProblem *problem, FbDatum curve, int order, PetscInt count, const PetscReal t[],
                              FbJet jets[], FbFault *fault);

/* A polygon that shows all of a curve's shape. A value that is not finite is bad input. */
PetscErrorCode FbProblemSample(const FbProblem *problem, FbDatum curve, FbPolygon *polygon);

#endif
