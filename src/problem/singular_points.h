/* Finds the corners of the fixed curve, its lesser singular points, and the kinks of the data. */
#ifndef FB_PROBLEM_SINGULAR_POINTS_H
#define FB_PROBLEM_SINGULAR_POINTS_H

#include "problem/problem.h"

/* The first needs only the fixed curve, and refuses one that jumps. The second needs the whole problem. */
PetscErrorCode FbSingularPointsFindInCurve(FbProblem *problem);
PetscErrorCode FbSingularPointsFindInData(FbProblem *problem);

/* Whether the fixed curve turns there by more than the rounding of a typed constant explains. */
static inline PetscBool FbSingularPointIsCorner(const FbSingularPoint *singular)
{
  return (PetscBool)(PetscAbsReal(singular->turn) > 1e-4);
}

#endif
