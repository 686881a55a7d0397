/* A first guess for a ring that has none. */
#ifndef FB_PROBLEM_GUESS_H
#define FB_PROBLEM_GUESS_H

#include "problem/problem.h"

/* Needs the data, the side, and the size of the fixed curve as the depth. */
PetscErrorCode FbGuessCreate(const FbProblem *problem, FbPolygon *guess);

#endif
