/* Halves a step until the mesh is valid and the data are defined, and for Newton's method until the residual falls.
   The paper's step is no descent direction for the residual, so it is shortened for the first reason alone. */
#ifndef FB_SOLVER_LINE_SEARCH_H
#define FB_SOLVER_LINE_SEARCH_H

#include "solver/newton_impl.h"

PetscErrorCode FbLineSearchInstall(FbNewton *newton);

#endif
