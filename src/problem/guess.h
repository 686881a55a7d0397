/* A first guess for a problem that has none, from its data. */
#ifndef FB_PROBLEM_GUESS_H
#define FB_PROBLEM_GUESS_H

#include "problem/problem.h"

/* Needs the data, the side, and the size of the fixed curve as the depth. `gap` is the mean distance from the fixed
   curve at which the flux would fit, or zero if that is not known. A polygon cannot follow a gap that is narrower than
   the bulge of its edges. */
PetscErrorCode FbGuessCreate(const FbProblem *problem, FbPolygon *guess, PetscReal *gap);

/* For a strip: the height above the bed at which the one-dimensional problems hold in the mean. It is zero if there is
   none, or if the line y = 1 will do. A bed that is no graph counts as level with its `top`. */
PetscErrorCode FbGuessThickness(const FbProblem *problem, PetscReal *thickness, PetscReal *top);

#endif
