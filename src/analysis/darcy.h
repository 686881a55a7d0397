/* What an engineer reads from a head u. */
#ifndef FB_ANALYSIS_DARCY_H
#define FB_ANALYSIS_DARCY_H

#include "problem/problem.h"

/* The velocity -a D ∇u, the pressure head u less the height, and the conductivity a, at a point that is in the user's
   coordinates, as the vectors are. All are NaN where u is. */
typedef struct {
  FbVec3    velocity;
  PetscReal pressure_head, conductivity;
} FbDarcy;

PetscErrorCode FbDarcyAt(const FbProblem *problem, FbVec3 point, PetscReal u, FbVec3 gradient, FbDarcy *darcy);

#endif
