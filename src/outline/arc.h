/* One rational Bézier arc, over a parameter s from 0 to 1. */
#ifndef FB_OUTLINE_ARC_H
#define FB_OUTLINE_ARC_H

#include "base/vec2.h"

enum { FB_MAX_ARC_DEGREE = 11 }; /* room for any spline that a drawing is likely to hold */

typedef struct {
  int       degree;
  FbVec2    points[FB_MAX_ARC_DEGREE + 1];
  PetscReal weights[FB_MAX_ARC_DEGREE + 1]; /* positive */
  PetscReal half_angle;                     /* if positive, the arc is elliptic and s is linear in its angle */
  PetscInt  piece;                          /* the arcs of a piece share one parameter, */
  PetscReal width;                          /* of which this one takes so much */
} FbArc;

static inline FbVec2 FbArcEnd(const FbArc *arc)
{
  return arc->points[arc->degree];
}

static inline PetscReal FbSeparation(FbVec2 a, FbVec2 b)
{
  return FbNorm(FbPlus(a, -1, b));
}

/* The ends are exact. */
FbJet FbArcEvaluate(const FbArc *arc, PetscReal s);

/* By quadrature: the length, and the signed area that the ray from `origin` sweeps. */
PetscReal FbArcLength(const FbArc *arc);
PetscReal FbArcArea(const FbArc *arc, FbVec2 origin);

void FbArcReverse(FbArc *arc);

/* These keep the part before s, or after it. */
void FbArcKeepBefore(FbArc *arc, PetscReal s);
void FbArcKeepAfter(FbArc *arc, PetscReal s);

/* Makes a quadratic arc of an ellipse run by its angle, so that the arcs of a circle meet with all derivatives. Any
   other arc stays as it is. */
void FbArcFollowAngle(FbArc *arc);

#endif
