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

/* The point of a side that pins the free curve, at which its value is the free value. It stays if there is none. */
PetscErrorCode FbGuessPinnedEnd(const FbProblem *problem, int end, FbVec2 *point);

/* Dupuit's water table between upright sides with values, as a table. It is NULL if they have one head. */
PetscErrorCode FbGuessWaterTable(const FbProblem *problem, FbField *guess);

#endif
