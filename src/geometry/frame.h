/* A map X(ξ, η) at one point. */
#ifndef FB_GEOMETRY_FRAME_H
#define FB_GEOMETRY_FRAME_H

#include "base/vec2.h"

/* Its value and its derivatives, or their changes when the surface moves. */
typedef struct {
  FbVec2 point, xi, eta, xixi, xieta, etaeta;
} FbFrame;

/* The products of the tangents, and J = X_ξ × X_η. */
typedef struct {
  PetscReal xixi, xieta, etaeta, J;
} FbMetric;

FB_INLINE FbMetric FbFrameMetric(FbFrame X)
{
  return (FbMetric){FbDot(X.xi, X.xi), FbDot(X.xi, X.eta), FbDot(X.eta, X.eta), FbCross(X.xi, X.eta)};
}

/* ∇u from u_ξ, u_η and the tangents X_ξ, X_η. */
FB_INLINE FbVec2 FbGradient(FbVec2 x_xi, FbVec2 x_eta, PetscReal u_xi, PetscReal u_eta)
{
  return FbScaled(1 / FbCross(x_xi, x_eta), FbPerp(FbPlus(FbScaled(u_eta, x_xi), -u_xi, x_eta)));
}

#endif
