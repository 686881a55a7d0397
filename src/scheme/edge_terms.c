#include "scheme/edge_terms.h"

static FbVec2 Gradient(const PetscReal partials[])
{
  return (FbVec2){partials[FB_DX], partials[FB_DY]};
}

static FbVec2 GradientChange(const PetscReal partials[], FbVec2 move)
{
  return (FbVec2){partials[FB_DXX] * move.x + partials[FB_DXY] * move.y,
                  partials[FB_DXY] * move.x + partials[FB_DYY] * move.y};
}

void FbEdgePointDerive(FbEdgePoint *point, PetscReal orientation)
{
  const FbJet curve = point->ruling.free;

  point->length    = FbNorm(curve.first);
  point->tangent   = FbScaled(1 / point->length, curve.first);
  point->normal    = FbCurveNormal(curve, orientation);
  point->curvature = FbCurvature(curve, point->normal);
  point->gradient  = FbGradient(curve.first, point->ruling.rise, point->u[1], point->u[2]);
  point->steepness = point->g[FB_VALUE] - FbDot(Gradient(point->h), point->normal);
  point->K = FbDot(Gradient(point->g), point->normal) + point->curvature * point->g[FB_VALUE] + point->f[FB_VALUE];
}

static FbVec2 NormalChange(const FbEdgePoint *point, FbJet move)
{
  return FbScaled(-FbDot(point->normal, move.first) / point->length, point->tangent);
}

/* The coupled scheme: ∂n u = g and u = h as they stand. Galerkin's ∂n u is in the volume's terms. */
static FbEdgeTerms Coupled(const FbEdgePoint *point)
{
  return (FbEdgeTerms){-point->g[FB_VALUE], 0, point->u[0] - point->h[FB_VALUE]};
}

static FbEdgeTerms CoupledChange(const FbEdgePoint *point, const PetscReal du[3], FbJet move)
{
  return (FbEdgeTerms){-FbDot(Gradient(point->g), move.value), 0, du[0] - FbDot(Gradient(point->h), move.value)};
}

/* With w the normal part of the move, a free value that varies along the curve adds -d/ds (w dh/ds) to the flux. */
static FbEdgeTerms CoupledShapeChange(const FbEdgePoint *point, FbJet move)
{
  const PetscReal w = FbDot(move.value, point->normal), h_s = FbDot(Gradient(point->h), point->tangent);

  return (FbEdgeTerms){-point->length * point->K * w, w * h_s, point->length * point->steepness * w};
}

/* The decoupled scheme solves u = h for the distance by which the curve overshoots, and puts that into the flux
   condition. */
static FbEdgeTerms Decoupled(const FbEdgePoint *point)
{
  const FbEdgeTerms plain     = Coupled(point);
  const PetscReal   overshoot = plain.curve / point->steepness;

  return (FbEdgeTerms){plain.flux + point->K * overshoot, 0, overshoot};
}

static FbEdgeTerms DecoupledChange(const FbEdgePoint *point, const PetscReal du[3], FbJet move)
{
  const FbEdgeTerms plain = CoupledChange(point, du, move);
  const FbJet       curve = point->ruling.free;
  const FbVec2      n = point->normal, dn = NormalChange(point, move);
  const PetscReal   dH =
      -(FbDot(move.second, n) + FbDot(curve.second, dn) + 2 * point->curvature * FbDot(curve.first, move.first)) /
      PetscSqr(point->length);
  const PetscReal dg = -plain.flux, df = FbDot(Gradient(point->f), move.value) + point->f[FB_DU] * du[0];
  const PetscReal dK = FbDot(GradientChange(point->g, move.value), n) + FbDot(Gradient(point->g), dn) +
                       dH * point->g[FB_VALUE] + point->curvature * dg + df;
  const PetscReal dsteepness = dg - FbDot(GradientChange(point->h, move.value), n) - FbDot(Gradient(point->h), dn);
  const PetscReal overshoot  = Decoupled(point).curve;
  const PetscReal dovershoot = (plain.curve - overshoot * dsteepness) / point->steepness;

  return (FbEdgeTerms){plain.flux + dK * overshoot + point->K * dovershoot, 0, dovershoot};
}

static FbEdgeTerms DecoupledShapeChange(const FbEdgePoint *point, FbJet move)
{
  const PetscReal w = FbDot(move.value, point->normal), h_s = FbDot(Gradient(point->h), point->tangent);

  return (FbEdgeTerms){0, w * h_s, point->length * w};
}

/* Collocation is the decoupled scheme with ∂n u itself. */
static FbEdgeTerms Collocated(const FbEdgePoint *point)
{
  FbEdgeTerms terms = Decoupled(point);

  terms.flux += FbDot(point->gradient, point->normal);
  return terms;
}

static FbEdgeTerms CollocatedChange(const FbEdgePoint *point, const PetscReal du[3], FbJet move)
{
  const FbRuling *ruling    = &point->ruling;
  const FbVec2    dgradient = FbGradient(ruling->free.first, ruling->rise, du[1] - FbDot(point->gradient, move.first),
                                         du[2] - ruling->lead * FbDot(point->gradient, move.value));
  FbEdgeTerms     terms     = DecoupledChange(point, du, move);

  terms.flux += FbDot(dgradient, point->normal) + FbDot(point->gradient, NormalChange(point, move));
  return terms;
}

/* With no test function to take it, the derivative along the curve is carried out. */
static FbEdgeTerms CollocatedShapeChange(const FbEdgePoint *point, FbJet move)
{
  const FbVec2    t = point->tangent, n = point->normal;
  const PetscReal w = FbDot(move.value, n), h_s = FbDot(Gradient(point->h), t), length = point->length;
  const PetscReal w_s  = FbDot(move.first, n) / length + point->curvature * FbDot(move.value, t);
  const PetscReal h_ss = FbDot(GradientChange(point->h, t), t) - point->curvature * FbDot(Gradient(point->h), n);

  return (FbEdgeTerms){-length * (w_s * h_s + w * h_ss), 0, length * w};
}

const FbEdgeForm FbEdgeForms[3] = {
    [FB_SCHEME_COUPLED]     = {PETSC_FALSE, PETSC_FALSE, Coupled, CoupledChange, CoupledShapeChange},
    [FB_SCHEME_DECOUPLED]   = {PETSC_TRUE, PETSC_TRUE, Decoupled, DecoupledChange, DecoupledShapeChange},
    [FB_SCHEME_COLLOCATION] = {PETSC_TRUE, PETSC_TRUE, Collocated, CollocatedChange, CollocatedShapeChange}};

FbEdgeTerms FbEdgeValue(const FbEdgeForm *form, const FbEdgePoint *point)
{
  const FbEdgeTerms density = form->density(point);

  return (FbEdgeTerms){point->length * density.flux, 0, point->length * density.curve};
}

FbEdgeTerms FbEdgeChange(const FbEdgeForm *form, const FbEdgePoint *point, const PetscReal du[3], FbJet move)
{
  const FbEdgeTerms density = form->density(point), change = form->density_change(point, du, move);
  const PetscReal   dlength = FbDot(point->tangent, move.first);

  return (FbEdgeTerms){point->length * change.flux + dlength * density.flux, 0,
                       point->length * change.curve + dlength * density.curve};
}
