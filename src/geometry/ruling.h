/* The line on which ξ and ζ are constant, which runs from the fixed curve B at η = 0 to the free curve T at η = 1. */
#ifndef FB_GEOMETRY_RULING_H
#define FB_GEOMETRY_RULING_H

#include "base/vec3.h"

enum { FB_ABSCISSA, FB_HEIGHT }; /* the coordinates of the free curve: x and y, or θ and r */

typedef struct {
  FbJet        fixed, span, free; /* B, T - B and T, with their derivatives by ξ */
  FbLateralJet fixed_lean, free_lean;
  PetscReal    z;
  FbJet        motion[2];                  /* of T, for a unit change in each of its coordinates */
  FbVec2       rise;                       /* X_η at T */
  PetscReal    lead;                       /* δX_η there, over a move δT */
  PetscReal    position, abscissa, height; /* ξ, and x and y or θ and r of T */
  PetscReal    pace;                       /* the derivative of that abscissa by ξ */
  PetscBool    upright;                    /* the line is straight, and vertical or radial */
} FbRuling;

/* The unit normal of the free curve, out of the domain, and the curvature, which is positive where that is convex. */
FB_INLINE FbVec2 FbCurveNormal(FbJet curve, PetscReal orientation)
{
  return FbScaled(orientation / FbNorm(curve.first), FbPerp(curve.first));
}

FB_INLINE PetscReal FbCurvature(FbJet curve, FbVec2 normal)
{
  return -FbDot(curve.second, normal) / FbDot(curve.first, curve.first);
}

#endif
