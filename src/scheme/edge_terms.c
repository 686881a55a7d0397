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
  point->gradient  = FbGradient(curve.first, point->ruling.span.value, point->u[1], point->u[2]);
  point->steepness = point->g[FB_VALUE] - FbDot(Gradient(point->h), point->normal);
  point->K = FbDot(Gradient(point->g), point->normal) + point->curvature * point->g[FB_VALUE] + point->f[FB_VALUE];
}

/* Per unit of length. Galerkin's ∂n u is in the volume's terms. The other two schemes solve the curve's equation for
   the distance by which the curve overshoots, and put that into the flux condition. */
static FbEdgeTerms Density(FbScheme scheme, const FbEdgePoint *point)
{
  const PetscReal gap = point->u[0] - point->h[FB_VALUE], overshoot = gap / point->steepness;
  const PetscReal flux =
      (scheme == FB_SCHEME_COLLOCATION ? FbDot(point->gradient, point->normal) : 0) - point->g[FB_VALUE];

  if (scheme == FB_SCHEME_COUPLED) return (FbEdgeTerms){flux, 0, gap};
  return (FbEdgeTerms){flux + point->K * overshoot, 0, overshoot};
}

FbEdgeTerms FbEdgeValue(FbScheme scheme, const FbEdgePoint *point)
{
  const FbEdgeTerms density = Density(scheme, point);

  return (FbEdgeTerms){point->length * density.flux, 0, point->length * density.curve};
}

static FbEdgeTerms DensityChange(FbScheme scheme, const FbEdgePoint *point, const PetscReal du[3], FbJet move)
{
  const FbJet     curve = point->ruling.free;
  const FbVec2    n = point->normal, dn = FbScaled(-FbDot(n, move.first) / point->length, point->tangent);
  const PetscReal dg = FbDot(Gradient(point->g), move.value), dgap = du[0] - FbDot(Gradient(point->h), move.value);

  if (scheme == FB_SCHEME_COUPLED) return (FbEdgeTerms){-dg, 0, dgap};

  const PetscReal dH =
      -(FbDot(move.second, n) + FbDot(curve.second, dn) + 2 * point->curvature * FbDot(curve.first, move.first)) /
      PetscSqr(point->length);
  const PetscReal df = FbDot(Gradient(point->f), move.value) + point->f[FB_DU] * du[0];
  const PetscReal dK = FbDot(GradientChange(point->g, move.value), n) + FbDot(Gradient(point->g), dn) +
                       dH * point->g[FB_VALUE] + point->curvature * dg + df;
  const PetscReal dsteepness = dg - FbDot(GradientChange(point->h, move.value), n) - FbDot(Gradient(point->h), dn);
  const PetscReal overshoot  = Density(scheme, point).curve,
                  dovershoot = (dgap - overshoot * dsteepness) / point->steepness;
  const FbVec2 dgradient = FbGradient(curve.first, point->ruling.span.value, du[1] - FbDot(point->gradient, move.first),
                                      du[2] - FbDot(point->gradient, move.value));
  const PetscReal dflux = (scheme == FB_SCHEME_COLLOCATION ? FbDot(dgradient, n) + FbDot(point->gradient, dn) : 0) - dg;

  return (FbEdgeTerms){dflux + dK * overshoot + point->K * dovershoot, 0, dovershoot};
}

FbEdgeTerms FbEdgeChange(FbScheme scheme, const FbEdgePoint *point, const PetscReal du[3], FbJet move)
{
  const FbEdgeTerms density = Density(scheme, point), change = DensityChange(scheme, point, du, move);
  const PetscReal   dlength = FbDot(point->tangent, move.first);

  return (FbEdgeTerms){point->length * change.flux + dlength * density.flux, 0,
                       point->length * change.curve + dlength * density.curve};
}

/* With w the normal part of the move, a free value that varies along the curve adds -d/ds (w dh/ds) to the flux. */
FbEdgeTerms FbEdgeShapeChange(FbScheme scheme, const FbEdgePoint *point, FbJet move)
{
  const FbVec2    t = point->tangent, n = point->normal;
  const PetscReal w = FbDot(move.value, n), h_s = FbDot(Gradient(point->h), t), length = point->length;

  if (scheme == FB_SCHEME_COUPLED) return (FbEdgeTerms){-length * point->K * w, w * h_s, length * point->steepness * w};
  if (scheme == FB_SCHEME_DECOUPLED) return (FbEdgeTerms){0, w * h_s, length * w};

  const PetscReal w_s  = FbDot(move.first, n) / length + point->curvature * FbDot(move.value, t);
  const PetscReal h_ss = FbDot(GradientChange(point->h, t), t) - point->curvature * FbDot(Gradient(point->h), n);

  return (FbEdgeTerms){-length * (w_s * h_s + w * h_ss), 0, length * w};
}
