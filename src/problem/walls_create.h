/* Cuts the walls into segments, and fits the fixed curve and the first guess between them. */
#ifndef FB_PROBLEM_WALLS_CREATE_H
#define FB_PROBLEM_WALLS_CREATE_H

#include "problem/problem.h"

/* Once the problem has its two curves and the walls' fields. A side that is not given is upright. */
PetscErrorCode FbWallsCreate(const FbProblemSpec *spec, FbProblem *problem);

/* Puts the ends where the first guess meets the walls, and refuses a domain that is none. */
PetscErrorCode FbWallsMeetGuess(FbProblem *problem);

const char *FbWallOption(const FbProblem *problem, int end);

#endif
