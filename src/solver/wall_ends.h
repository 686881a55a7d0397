/* Finds the segments of the walls on which the ends of the free curve come to lie. */
#ifndef FB_SOLVER_WALL_ENDS_H
#define FB_SOLVER_WALL_ENDS_H

#include "problem/problem.h"

/* Solves on a small mesh with the segments drawn out, and moves on to the next for as long as an end leaves its own.
   One that each of two segments hands to the other is pinned at their corner. */
PetscErrorCode FbWallEndsFind(MPI_Comm comm, FbProblem *problem);

#endif
