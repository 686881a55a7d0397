/* Following a path of solutions: how long the next step is, and where it is expected to end. */
#ifndef FB_SOLVER_PATH_H
#define FB_SOLVER_PATH_H

#include "base/compat.h"

#include <petscvec.h>

typedef struct {
  PetscReal length, shortest, longest;
} FbStride;

/* After a step that failed, and after one that came easily. */
PetscErrorCode FbStrideShorten(FbStride *stride, const char cause[]);
void           FbStrideLengthen(FbStride *stride);
PetscBool      FbStrideIsStuck(FbStride stride);

/* The last solution x(t) of a path that does not turn back in t, and dx/dt over the step to it. */
typedef struct {
  PetscReal t;
  Vec       x, slope;
} FbSecant;

/* Starts at a copy of x, with no slope. */
PetscErrorCode FbSecantCreate(PetscReal t, Vec x, FbSecant *secant);
PetscErrorCode FbSecantDestroy(FbSecant *secant);

/* Sets the slope from a guess at x(t + distance). */
PetscErrorCode FbSecantAim(FbSecant *secant, PetscReal distance, Vec ahead);
PetscErrorCode FbSecantPredict(const FbSecant *secant, PetscReal t, Vec x);

/* Goes on to a solution. A better one at the same t keeps the slope. */
PetscErrorCode FbSecantMove(FbSecant *secant, PetscReal t, Vec x);

#endif
