/* Follows F(x) = (1 - t) F(x₀) from t = 0 to 1. That reaches solutions too far away for Newton's method, and of
   several it finds the one that is connected to the start. */
#ifndef FB_SOLVER_HOMOTOPY_H
#define FB_SOLVER_HOMOTOPY_H

#include "solver/newton.h"

/* Starts from the present x with `steps` equal steps, and shortens those that fail. */
PetscErrorCode FbHomotopySolve(FbNewton *newton, PetscInt steps, FbEffort effort, PetscInt *taken);

#endif
