/* The two conditions on the free curve, at one point. */
#ifndef FB_SCHEME_EDGE_TERMS_H
#define FB_SCHEME_EDGE_TERMS_H

#include "geometry/patch.h"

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

/* One way to write the two conditions. The first two functions give terms per unit of length. */
typedef struct {
  PetscBool gives_distance; /* the curve's equation is a length, and else a value of u */
  PetscBool deep;           /* its change reads second derivatives of g and h, and first ones of f */

  FbEdgeTerms (*density)(const FbEdgePoint *point);

  /* For a change in u, u_ξ and u_η and a move of the curve. */
  FbEdgeTerms (*density_change)(const FbEdgePoint *point, const PetscReal du[3], FbJet move);

  /* The shape derivative at a solution, per unit of ξ, by which the paper replaces the derivative for a move. */
  FbEdgeTerms (*shape_change)(const FbEdgePoint *point, FbJet move);
} FbEdgeForm;

/* Those of the paper's schemes, by FbScheme. */
extern const FbEdgeForm FbEdgeForms[3];

/* The terms, and their change. */
FbEdgeTerms FbEdgeValue(const FbEdgeForm *form, const FbEdgePoint *point);
FbEdgeTerms FbEdgeChange(const FbEdgeForm *form, const FbEdgePoint *point, const PetscReal du[3], FbJet move);

#endif
