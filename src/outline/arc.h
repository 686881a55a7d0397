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
  PetscInt  piece;                          /* the arcs of one piece share a parameter */
  PetscReal width;                          /* the length of this arc's interval of that parameter */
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

/* Subdivide at s by de Casteljau's scheme, and keep one part. */
void FbArcKeepBefore(FbArc *arc, PetscReal s);
void FbArcKeepAfter(FbArc *arc, PetscReal s);

/* Reparametrises a quadratic arc of an ellipse by its angle, so that the arcs of a circle join with all derivatives.
   Other arcs are unchanged. */
void FbArcFollowAngle(FbArc *arc);

#endif
