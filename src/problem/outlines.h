/* The checks and the scales of curves that are not both graphs. */
#ifndef FB_PROBLEM_OUTLINES_H
#define FB_PROBLEM_OUTLINES_H

#include "problem/problem.h"

/* Turns a curve in t the right way round, and refuses one that does not close, or does not span the strip. */
PetscErrorCode FbOutlineOrient(FbProblem *problem, FbDatum curve);

/* Refuses curves that cross, and sets the side and the depth. Without a first guess, that is the fixed curve's size. */
PetscErrorCode FbOutlinesSurvey(FbProblem *problem, PetscBool has_guess);

#endif
