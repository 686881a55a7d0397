/* A cubic spline that interpolates points or fits them by least squares, in the chord-length parameter. It is periodic
   for closed points, and otherwise interpolates both ends, unless the points have noise. */
#ifndef FB_OUTLINE_FIT_H
#define FB_OUTLINE_FIT_H

#include "outline/chain.h"
#include "outline/points.h"
#include "spline/axis.h"

/* The curve is origin + t chord + the spline, so that the spline is periodic, or small at both ends. */
typedef struct {
  FbAxis     axis;
  FbVec2     origin, chord;
  PetscReal *x, *y; /* coefficients */
  PetscReal *sites; /* the t of each point, and 1 after the last of closed ones */
} FbFit;

/* Takes as few knots as bring the curve within `tolerance` of each point; with 0 it interpolates. It needs 2 points,
   or 3 if they are closed, and neighbours must differ. */
PetscErrorCode FbFitCreate(const FbPoints *points, PetscReal tolerance, FbFit *fit);

/* A line; a spline by chord length; or a spline whose parameter follows the abscissae, which must ascend. */
typedef enum { FB_FIT_LINE, FB_FIT_CURVE, FB_FIT_GRAPH } FbFitKind;

/* For points with noise: adds knots until the noise explains the residuals, and says whether that was reached. */
PetscErrorCode FbFitCreateInNoise(const FbPoints *points, FbFitKind kind, FbFit *fit, PetscBool *explained);
PetscErrorCode FbFitDestroy(FbFit *fit);

FbJet FbFitEvaluate(const FbFit *fit, PetscReal t);

/* The greatest distance of a point from the curve. */
PetscReal FbFitDistance(const FbFit *fit, const FbPoints *points);

/* Moves the start (0) or the end (1) of an open fit, and with it the element there. */
void FbFitMoveEnd(FbFit *fit, int end, FbVec2 to);

PetscErrorCode FbChainAddFit(FbChain *chain, const FbFit *fit);

#endif
