/* A cubic spline through points or close to them, by the length of their chords. It is periodic if they are closed,
   and otherwise passes through both ends. */
#ifndef FB_OUTLINE_FIT_H
#define FB_OUTLINE_FIT_H

#include "outline/chain.h"
#include "outline/points.h"
#include "spline/axis.h"

/* The curve is origin + t drift + the spline, so that the spline is periodic, or zero at both ends. */
typedef struct {
  FbAxis     axis;
  FbVec2     origin, drift;
  PetscReal *x, *y; /* coefficients */
  PetscReal *sites; /* the t of each point, and 1 after the last of closed ones */
} FbFit;

/* Takes as few knots as bring the curve within `tolerance` of each point; with 0 it interpolates. It needs 2 points,
   or 3 if they are closed, and neighbours must differ. */
PetscErrorCode FbFitCreate(const FbPoints *points, PetscReal tolerance, FbFit *fit);
PetscErrorCode FbFitDestroy(FbFit *fit);

FbJet FbFitEvaluate(const FbFit *fit, PetscReal t);

PetscErrorCode FbChainAddFit(FbChain *chain, const FbFit *fit);

#endif
