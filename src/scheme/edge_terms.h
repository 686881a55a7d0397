/* The two conditions on the free curve, at one point. */
#ifndef FB_SCHEME_EDGE_TERMS_H
#define FB_SCHEME_EDGE_TERMS_H

#include "patch/patch.h"

typedef struct {
  FbRuling  ruling;
  PetscReal u[3]; /* and its derivatives by ξ and η */
  PetscReal f[FB_PARTIAL_COUNT], g[FB_PARTIAL_COUNT], h[FB_PARTIAL_COUNT];

  /* Derived from those. */
  FbVec2    tangent, normal, gradient;
  PetscReal length, curvature; /* the length is per unit of ξ */
  PetscReal steepness;         /* g - ∂n h: how fast u - h grows out of the domain */
  PetscReal K;                 /* ∂n g + H g + f */
} FbEdgePoint;

/* Per unit of ξ: the terms in φ and φ_ξ of the flux condition, and the term of the curve's equation. */
typedef struct {
  PetscReal flux, flux_slope, curve;
} FbEdgeTerms;

void FbEdgePointDerive(FbEdgePoint *point, PetscReal orientation);

FbEdgeTerms FbEdgeValue(FbScheme scheme, const FbEdgePoint *point);

/* Its derivative, for a change in u, u_ξ and u_η and a move of the curve. The coupled scheme reads no second
   derivatives of the data here. */
FbEdgeTerms FbEdgeChange(FbScheme scheme, const FbEdgePoint *point, const PetscReal du[3], FbJet move);

/* The shape derivative at a solution, by which the paper replaces the derivative for a move. */
FbEdgeTerms FbEdgeShapeChange(FbScheme scheme, const FbEdgePoint *point, FbJet move);

#endif
