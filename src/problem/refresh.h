/* What follows from the parameters: the span, the width, the feet of the walls and the contact angles. */
#ifndef FB_PROBLEM_REFRESH_H
#define FB_PROBLEM_REFRESH_H

#include "problem/problem.h"

PetscErrorCode FbProblemRefresh(FbProblem *problem);

#endif
