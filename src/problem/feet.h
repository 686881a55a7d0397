/* The wet part of each wall: from its foot on the fixed curve to the end of the free curve. */
#ifndef FB_PROBLEM_FEET_H
#define FB_PROBLEM_FEET_H

#include "problem/problem.h"

/* Follows a change in the parameters, and cuts the fixed curve to the feet. One that is not found is NaN. */
PetscErrorCode FbWallsRefresh(FbProblem *problem);

/* Puts the free curve's end on a segment, and that of the first guess at this h. */
PetscErrorCode FbWallSetEnd(FbProblem *problem, int end, int segment, PetscReal h);

#endif
