/* The equation inside the domain. With w the distance from the axis, or 1, the weak form has w a ∇u·∇φ - w f φ. The
   strong one is -Δu = (f + ∇a·∇u) / a + ∇w·∇u / w. */
#ifndef FB_SCHEME_MEDIUM_H
#define FB_SCHEME_MEDIUM_H

#include "scheme/piece.h"

extern const FbEquation FbInsideEquation;

/* Fills the first `count` partials of a, which is 1 if it is not given. One that is not positive is a fault. */
PetscErrorCode FbCoefficientEvaluate(const FbProblem *problem, const FbLocations *where, int count,
                                     PetscReal *const a[], FbFault *fault);

#endif
