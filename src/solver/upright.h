/* The normal update moves points along the curve too, so a coarse mesh leaves its knots in the parametrisation. On a
   finer mesh they would cost collocation its superconvergence. */
#ifndef FB_SOLVER_UPRIGHT_H
#define FB_SOLVER_UPRIGHT_H

#include "scheme/system.h"

/* Slides the points of the unpacked curve back over their feet on the fixed curve, unless they have crowded or spread
   by a factor of two: such a curve needs its parametrisation. */
PetscErrorCode FbSetUpright(FbSystem *system, Vec x, PetscBool *done);

#endif
