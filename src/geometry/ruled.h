/* The ruled map X = B + η (T - B), which moves by η δT. Along a ruling all is a polynomial in η whose coefficients the
   compiler takes out of a kernel's loop, so nothing is stored. */
#ifndef FB_GEOMETRY_RULED_H
#define FB_GEOMETRY_RULED_H

#include "geometry/frame.h"

FB_INLINE FbFrame FbRuledFrame(FbJet fixed, FbJet span, PetscReal eta)
{
  const FbJet X = FbJetPlus(fixed, eta, span);

  return (FbFrame){X.value, X.first, span.value, X.second, span.first, {0, 0}};
}

FB_INLINE FbMetric FbRuledMetric(FbJet fixed, FbJet span, PetscReal eta)
{
  const FbVec2 B = fixed.first, S = span.first, D = span.value;

  return (FbMetric){FbDot(B, B) + eta * (2 * FbDot(B, S) + eta * FbDot(S, S)), FbDot(B, D) + eta * FbDot(S, D),
                    FbDot(D, D), FbCross(B, D) + eta * FbCross(S, D)};
}

FB_INLINE PetscReal FbRuledJChange(FbJet fixed, FbJet span, PetscReal eta, FbJet move)
{
  return FbCross(fixed.first, move.value) + eta * (FbCross(move.first, span.value) + FbCross(span.first, move.value));
}

#endif
