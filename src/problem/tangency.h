/* Recognises the conditions of the obstacle problem: u = h and ∂n u = ∂n h on the free boundary. */
#ifndef FB_PROBLEM_TANGENCY_H
#define FB_PROBLEM_TANGENCY_H

#include "problem/problem.h"

/* Needs the data and the curves. Sets `is_tangent`, and then turns a flux into a balance. */
PetscErrorCode FbTangencyFind(FbProblem *problem);

/* Writes the flux condition as the balance flux - g. */
void FbFluxBecomesBalance(FbProblem *problem);

#endif
