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

/* Bilinear in two frames, which are the same for the metric itself. */
FB_INLINE FbMetric FbFrameProducts(FbFrame one, FbFrame other)
{
  return (FbMetric){FbDot(one.xi, other.xi), FbDot(one.xi, other.eta), FbDot(one.eta, other.eta),
                    FbCross(one.xi, other.eta)};
}

FB_INLINE FbMetric FbMetricSum(FbMetric a, FbMetric b)
{
  return (FbMetric){a.xixi + b.xixi, a.xieta + b.xieta, a.etaeta + b.etaeta, a.J + b.J};
}

/* The vector whose products with the two tangents are given; `inverse` is 1 / J. */
FB_INLINE FbVec2 FbDual(FbFrame frame, PetscReal inverse, PetscReal on_xi, PetscReal on_eta)
{
  return FbScaled(inverse, FbTurned(FbPlus(FbScaled(on_eta, frame.xi), -on_xi, frame.eta)));
}

/* ∇u from u_ξ, u_η and the tangents X_ξ, X_η. */
FB_INLINE FbVec2 FbGradient(FbVec2 x_xi, FbVec2 x_eta, PetscReal u_xi, PetscReal u_eta)
{
  return FbScaled(1 / FbCross(x_xi, x_eta), FbTurned(FbPlus(FbScaled(u_eta, x_xi), -u_xi, x_eta)));
}

#endif
