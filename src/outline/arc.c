#include "outline/arc.h"

#include <math.h>

/* Gauss's rule of five points on [0, 1], and the panels of an arc that it is applied to. */
enum { NODES = 5, PANELS = 4 };
static const PetscReal nodes[NODES]  = {0.046910077030668004, 0.23076534494715845, 0.5, 0.76923465505284155,
                                        0.953089922969332};
static const PetscReal shares[NODES] = {0.11846344252809454, 0.23931433524968324, 0.28444444444444444,
                                        0.23931433524968324, 0.11846344252809454};

/* De Casteljau's scheme, whose last three rows give the derivatives. It overwrites the coefficients. */
static void Bernstein(int degree, PetscReal c[], PetscReal u, PetscReal jet[3])
{
  jet[1] = jet[2] = 0;
  for (int row = degree; row > 0; row--) {
    if (row == 2) jet[2] = degree * (degree - 1) * (c[2] - 2 * c[1] + c[0]);
    if (row == 1) jet[1] = degree * (c[1] - c[0]);
    for (int k = 0; k < row; k++) c[k] = (1 - u) * c[k] + u * c[k + 1];
  }
  jet[0] = c[0];
}

/* Coordinates are relative to the nearer end, which keeps that end exact and the derivatives accurate far from 0. */
static FbJet Rational(const FbArc *arc, PetscReal u)
{
  const FbVec2 origin                      = u < 0.5 ? arc->points[0] : FbArcEnd(arc);
  PetscReal    c[3][FB_MAX_ARC_DEGREE + 1] = {{0}}, x[3], y[3], w[3];
  FbJet        jet;

  for (int k = 0; k <= arc->degree; k++) {
    c[0][k] = arc->weights[k] * (arc->points[k].x - origin.x);
    c[1][k] = arc->weights[k] * (arc->points[k].y - origin.y);
    c[2][k] = arc->weights[k];
  }
  Bernstein(arc->degree, c[0], u, x);
  Bernstein(arc->degree, c[1], u, y);
  Bernstein(arc->degree, c[2], u, w);
  /* Leibniz's rule for w r = (x, y), solved for r, r' and r'' in turn. */
  jet.value  = FbScaled(1 / w[0], (FbVec2){x[0], y[0]});
  jet.first  = FbScaled(1 / w[0], FbPlus((FbVec2){x[1], y[1]}, -w[1], jet.value));
  jet.second = FbScaled(1 / w[0], FbPlus(FbPlus((FbVec2){x[2], y[2]}, -2 * w[1], jet.first), -w[2], jet.value));
  jet.value  = FbPlus(origin, 1, jet.value);
  return jet;
}

/* Bézier's parameter u(s), with two derivatives. With weights 1, cos α, 1, the angle φ = (2s - 1) α from the middle is
   reached at 2u - 1 = tan(φ/2) / tan(α/2). */
static void Parameter(const FbArc *arc, PetscReal s, PetscReal u[3])
{
  const PetscReal alpha = arc->half_angle;

  u[0] = s;
  u[1] = 1;
  u[2] = 0;
  if (alpha == 0) return;

  const PetscReal tangent = tan((s - 0.5) * alpha), end = tan(0.5 * alpha);
  u[0] = 0.5 + 0.5 * (tangent / end);
  u[1] = 0.5 * alpha * (1 + tangent * tangent) / end;
  u[2] = 2 * alpha * tangent * u[1];
}

FbJet FbArcEvaluate(const FbArc *arc, PetscReal s)
{
  PetscReal u[3];

  Parameter(arc, s, u);
  const FbJet jet = Rational(arc, u[0]);
  return (FbJet){jet.value, FbScaled(u[1], jet.first), FbPlus(FbScaled(u[1] * u[1], jet.second), u[2], jet.first)};
}

static FbJet AtNode(const FbArc *arc, int k)
{
  const int panel = k / NODES;

  return FbArcEvaluate(arc, (panel + nodes[k % NODES]) / PANELS);
}

PetscReal FbArcLength(const FbArc *arc)
{
  PetscReal length = 0;

  if (arc->degree == 1) return FbSeparation(arc->points[0], arc->points[1]);
  for (int k = 0; k < NODES * PANELS; k++) length += shares[k % NODES] * FbNorm(AtNode(arc, k).first);
  return length / PANELS;
}

PetscReal FbArcArea(const FbArc *arc, FbVec2 origin)
{
  PetscReal twice = 0;

  for (int k = 0; k < NODES * PANELS; k++) {
    const FbJet jet = AtNode(arc, k);

    twice += shares[k % NODES] * FbCross(FbPlus(jet.value, -1, origin), jet.first);
  }
  return twice / (2 * PANELS);
}

/* In place. From a loop that reads a copy backwards, GCC 12 at -O1 concludes that the function has no effect. */
void FbArcReverse(FbArc *arc)
{
  for (int low = 0, high = arc->degree; low < high; low++, high--) {
    const FbVec2    point  = arc->points[low];
    const PetscReal weight = arc->weights[low];

    arc->points[low]   = arc->points[high];
    arc->weights[low]  = arc->weights[high];
    arc->points[high]  = point;
    arc->weights[high] = weight;
  }
}

/* The weights 1, w, 1 give the same conic as any three with w₁² / (w₀ w₂) = w². */
static PetscReal MiddleWeight(const FbArc *arc)
{
  return arc->weights[1] / sqrt(arc->weights[0] * arc->weights[2]);
}

static void Standardise(FbArc *arc)
{
  arc->weights[1] = MiddleWeight(arc);
  arc->weights[0] = arc->weights[2] = 1;
}

void FbArcKeepAfter(FbArc *arc, PetscReal s)
{
  PetscReal u[3];

  Parameter(arc, s, u);
  for (int row = arc->degree; row > 0; row--)
    for (int k = 0; k < row; k++) {
      const PetscReal later = u[0] * arc->weights[k + 1];

      arc->weights[k] = (1 - u[0]) * arc->weights[k] + later;
      arc->points[k]  = FbPlus(arc->points[k], later / arc->weights[k], FbPlus(arc->points[k + 1], -1, arc->points[k]));
    }
  if (arc->half_angle > 0) Standardise(arc);
  arc->half_angle *= 1 - s;
  arc->width *= 1 - s;
}

void FbArcKeepBefore(FbArc *arc, PetscReal s)
{
  FbArcReverse(arc);
  FbArcKeepAfter(arc, 1 - s);
  FbArcReverse(arc);
}

void FbArcFollowAngle(FbArc *arc)
{
  if (arc->degree != 2 || MiddleWeight(arc) >= 1) return;
  Standardise(arc);
  arc->half_angle = acos(arc->weights[1]);
}
