/* Finds the corners of the fixed curve, its lesser joints, and the kinks of the data. */
#ifndef FB_PROBLEM_JOINTS_H
#define FB_PROBLEM_JOINTS_H

#include "problem/problem.h"

/* The first needs only the fixed curve, and refuses one that jumps. The second needs the whole problem. */
PetscErrorCode FbJointsFindInCurve(FbProblem *problem);
PetscErrorCode FbJointsFindInData(FbProblem *problem);

/* Whether the fixed curve turns there by more than the rounding of a typed constant explains. */
static inline PetscBool FbJointIsCorner(const FbJoint *joint)
{
  return (PetscBool)(PetscAbsReal(joint->turn) > 1e-4);
}

#endif
