/* The free curve of one section, whole on a rank, for evaluating it anywhere. No Newton step needs it. */
#ifndef FB_GEOMETRY_CURVE_H
#define FB_GEOMETRY_CURVE_H

#include "geometry/surface.h"

/* It has axes of its own, and so may outlive its mesh. In 3D it holds the sections of one lateral element. */
typedef struct {
  FbSurface   surface;
  FbRulePoint section; /* at which it is evaluated */
} FbCurve;

/* `curve` is zeroed, or holds an earlier one. Each rank may ask for another ζ, and the second takes the middle. */
PetscErrorCode FbCurveGatherAt(const FbSurface *surface, PetscReal zeta, FbCurve *curve);
PetscErrorCode FbCurveGather(const FbSurface *surface, FbCurve *curve);

/* Moves to another section of the same element. */
void FbCurveSetSection(FbCurve *curve, PetscReal zeta);

PetscErrorCode FbCurveDestroy(FbCurve *curve);

/* Gives every rank all the coefficients of some other spline on a plane problem's curve. The arrays may be the same. */
PetscErrorCode FbCurveGatherArray(const FbSpace *space, const PetscReal owned[], PetscReal whole[]);

static inline const FbAxis *FbCurveAxis(const FbCurve *curve)
{
  return &curve->surface.space.axis[0];
}

static inline PetscBool FbCurveExists(const FbCurve *curve)
{
  return (PetscBool)(FbCurveAxis(curve)->breaks != NULL);
}

/* In the plane. */
static inline PetscReal *FbCurveCoefficients(const FbCurve *curve, int coordinate)
{
  return curve->surface.coordinates[coordinate].values;
}

/* The point at any ξ, which a periodic curve repeats beyond 0 and 1. */
FbJet FbCurveJet(const FbCurve *curve, const FbProblem *problem, PetscReal position);

/* The second spline at an end of an open curve. */
PetscReal FbCurveEndLevel(const FbCurve *curve, int end);

/* The distance to a point from the nearby part of the curve, which is sought from a guess of the parameter. */
PetscReal FbCurveGap(const FbCurve *curve, const FbProblem *problem, FbVec2 point, PetscReal position);

/* A polygon with some thousand points or more. */
PetscErrorCode FbCurveSample(const FbCurve *curve, const FbProblem *problem, FbPolygon *polygon);

/* In the plane, the height at an abscissa, by Newton's method from a guess of the parameter. */
PetscReal FbCurveHeightAt(const FbCurve *curve, PetscReal span, PetscReal abscissa, PetscReal position);

#endif
