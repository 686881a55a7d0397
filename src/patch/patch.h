/* A spline solution: the free curve, the domain that it bounds, and u on that domain.

   The domain is the ruled surface X(ξ, η) = (1 - η) B(ξ) + η T(ξ) between the fixed curve B and the free curve T. The
   abscissa of T, x or θ, is span·ξ + shift(ξ), and its height, y or r, is height(ξ). */
#ifndef FB_PATCH_PATCH_H
#define FB_PATCH_PATCH_H

#include "problem/problem.h"
#include "space/window.h"
#include "spline/rule.h"

typedef struct {
  FbProblem *problem;
  FbSpace    space;
  PetscReal *shift, *height; /* coefficients, whole on every rank */
  FbWindow   u;              /* this rank's, and those up to `degree` away */
} FbPatch;

/* The straight line ξ = constant: X = fixed + η span. */
typedef struct {
  FbJet     fixed, span, free;
  FbJet     motion[2]; /* of the free curve, for a unit change in its abscissa and in its height */
  PetscReal abscissa, height;
  PetscBool upright; /* the line is vertical, or radial */
} FbRuling;

enum { FB_ABSCISSA, FB_HEIGHT };

/* Rows of u have this many entries to spare, so that kernels may read whole vectors. */
enum { FB_ROW_PADDING = 32 };

/* Takes over the axes. */
PetscErrorCode FbPatchCreate(MPI_Comm comm, FbProblem *problem, const FbAxis axis[2], FbPatch *patch);
PetscErrorCode FbPatchDestroy(FbPatch *patch);

/* The rulings through the points of a rule. Records a fault where the mesh folds. */
PetscErrorCode FbPatchRulings(const FbPatch *patch, const FbRule *rule, FbRuling rulings[], FbFault *fault);

/* This rank's coefficients of u, as an array over its box. */
PetscErrorCode FbPatchGetOwned(const FbPatch *patch, PetscReal owned[]);

/* The basis across the domain, on the free curve. */
FbRulePoint FbPatchTop(const FbPatch *patch);

/* u, u_ξ and u_η where the window has the coefficients. */
void FbPatchEvaluate(const FbPatch *patch, const FbRulePoint *along, const FbRulePoint *across, PetscReal u[3]);

/* The height of a free curve at an abscissa, by Newton's method from a guess of the parameter. */
PetscReal FbHeightAt(const FbAxis *axis, const PetscReal shift[], const PetscReal height[], PetscReal span,
                     PetscReal abscissa, PetscReal position);

/* The unit normal of the free curve, out of the domain, and the curvature, which is positive where that is convex. */
FB_INLINE FbVec2 FbCurveNormal(FbJet curve, PetscReal orientation)
{
  return FbScaled(orientation / FbNorm(curve.first), FbTurned(curve.first));
}

FB_INLINE PetscReal FbCurvature(FbJet curve, FbVec2 normal)
{
  return -FbDot(curve.second, normal) / FbDot(curve.first, curve.first);
}

/* ∇u from u_ξ, u_η and the tangents X_ξ, X_η. */
FB_INLINE FbVec2 FbGradient(FbVec2 x_xi, FbVec2 x_eta, PetscReal u_xi, PetscReal u_eta)
{
  return FbScaled(1 / FbCross(x_xi, x_eta), FbTurned(FbPlus(FbScaled(u_eta, x_xi), -u_xi, x_eta)));
}

#endif
