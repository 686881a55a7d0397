/* The two conditions on the free boundary, at one point. */
#ifndef FB_SCHEME_EDGE_TERMS_H
#define FB_SCHEME_EDGE_TERMS_H

#include "geometry/shell.h"

typedef struct {
  const FbProblem *problem;
  PetscBool        collocated;
  FbRuling         ruling;
  FbShell          shell;
  PetscReal u[1 + FB_MAX_AXES], q; /* u with its derivatives along the axes, and the flux if that is an unknown */
  FbVec3    gradient;              /* of the spline u */

  /* The data, with zeros for those that the problem lacks. */
  PetscReal f[FB_DU + 1], a[FB_DU + 1], g[FB_PARTIAL_COUNT], h[FB_DZZ + 1], F[FB_PARTIAL_COUNT];

  /* A normal move w changes the second condition by about steepness (Λ + K / steepness + drift·∇) w, where Λ takes a
     harmonic function's values to its flux. For the paper's conditions the first two are g - ∂n h, and ∂n g + H g + f.
   */
  PetscReal steepness, K;
  FbVec3    drift;
} FbEdgePoint;

/* A change in that state. */
typedef struct {
  PetscReal  u[1 + FB_MAX_AXES], q;
  FbSheetJet move;
} FbEdgeShift;

/* The equations: in the last row of u, in that of s, and in that of q. With the data g and h they are ∂n u = g and
   u = h. A balance takes the second. If it stands for g, then u = h takes the third, or for collocation the first. */
enum { FB_EDGE_FLUX, FB_EDGE_CURVE, FB_EDGE_VALUE, FB_EDGE_ROWS };

/* Per unit of ξ and z: what multiplies the test function in each equation, and its derivatives by those two. */
typedef struct {
  PetscReal value[FB_EDGE_ROWS], slope[2][FB_EDGE_ROWS];
} FbEdgeTerms;

/* In turn: the geometry; the flux and the gradient that a balance is to see, once g is there; and the last three. */
void      FbEdgePointPlace(FbEdgePoint *point);
PetscReal FbEdgePointFlux(const FbEdgePoint *point);
FbVec3    FbEdgePointGradient(const FbEdgePoint *point);
void      FbEdgePointDerive(FbEdgePoint *point);

/* The order of the balance as an operator on the surface: 2, 1 or 0. */
int FbBalanceOrder(const FbProblem *problem);

/* One way to write the conditions. The first two functions give terms per unit of area. */
typedef struct {
  PetscBool gives_distance; /* the curve's equation is a length, and else a value of u */
  PetscBool deep;           /* its change reads second derivatives of g and h, and first ones of f */

  FbEdgeTerms (*density)(const FbEdgePoint *point);
  FbEdgeTerms (*density_change)(const FbEdgePoint *point, const FbEdgeShift *shift);

  /* The shape derivative at a solution, by which the paper replaces the derivative for a move. For a balance it is a
     definite operator of the same order. */
  FbEdgeTerms (*shape_change)(const FbEdgePoint *point, FbSheetJet move);
} FbEdgeForm;

/* The paper's, or for conditions beyond it the coupled one. */
const FbEdgeForm *FbEdgeFormOf(const FbProblem *problem, FbScheme scheme);

/* The terms, and their change. */
FbEdgeTerms FbEdgeValue(const FbEdgeForm *form, const FbEdgePoint *point);
FbEdgeTerms FbEdgeChange(const FbEdgeForm *form, const FbEdgePoint *point, const FbEdgeShift *shift);

/* The right-hand side of the eigenproblem, for a move. With a balance it lies in the curve's equation, and the first
   has the mass matrix of `s` instead. */
FbEdgeTerms FbEdgeTrace(const FbEdgePoint *point, FbVec2 move, PetscReal s);

/* The derivative of the balance's density by the curvature, and the change in ∂n of the spline u. */
PetscReal FbEdgeTension(const FbEdgePoint *point);
PetscReal FbEdgeSlopeChange(const FbEdgePoint *point, const FbEdgeShift *shift);

#endif
