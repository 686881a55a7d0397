/* Turns what the user states into a problem: parses the data, and derives those that are left out. */
#ifndef FB_PROBLEM_CREATE_H
#define FB_PROBLEM_CREATE_H

#include "problem/problem.h"

/* Refuses what is plainly wrong. Destroy the problem even then. */
PetscErrorCode FbProblemCreate(const FbProblemSpec *spec, FbProblem **problem);

#endif
