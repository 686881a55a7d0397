/* A map X(ξ, z, η) at one point, to the first order and in space. */
#ifndef FB_GEOMETRY_TRIAD_H
#define FB_GEOMETRY_TRIAD_H

#include "base/box.h"
#include "base/vec3.h"

/* Its value and its tangents along the axes, or their changes when the surface moves. */
typedef struct {
  FbVec3 point, tangent[FB_MAX_AXES];
} FbTriad;

/* X + s change */
FB_INLINE FbTriad FbTriadPlus(FbTriad X, PetscReal s, FbTriad change)
{
  X.point = FbPlus3(X.point, s, change.point);
  for (int d = 0; d < FB_MAX_AXES; d++) X.tangent[d] = FbPlus3(X.tangent[d], s, change.tangent[d]);
  return X;
}

/* J times the gradient of an axis' parameter. It is bilinear in two triads, which are the same for its value. */
FB_INLINE FbVec3 FbCofactor(FbTriad one, FbTriad other, int axis)
{
  return FbCross3(one.tangent[(axis + 2) % 3], other.tangent[(axis + 1) % 3]);
}

FB_INLINE FbVec3 FbCofactorChange(FbTriad X, FbTriad change, int axis)
{
  return FbPlus3(FbCofactor(change, X, axis), 1, FbCofactor(X, change, axis));
}

/* That of the section: X_ξ × X_η. */
FB_INLINE PetscReal FbTriadJ(FbTriad X)
{
  return FbCross(FbInSection(X.tangent[FB_ALONG]), FbInSection(X.tangent[FB_ACROSS]));
}

/* ∇u, from its derivatives along the axes. */
FB_INLINE FbVec3 FbTriadGradient(FbTriad X, const PetscReal slopes[FB_MAX_AXES])
{
  const FbVec2 along = FbInSection(X.tangent[FB_ALONG]), across = FbInSection(X.tangent[FB_ACROSS]);
  const FbVec2 gradient =
      FbScaled(1 / FbTriadJ(X), FbPerp(FbPlus(FbScaled(slopes[FB_ACROSS], along), -slopes[FB_ALONG], across)));

  return FbLifted(gradient, slopes[FB_LATERAL] - FbDot(gradient, FbInSection(X.tangent[FB_LATERAL])));
}

/* Its change, for one in the map and one in those derivatives. */
FB_INLINE FbVec3 FbTriadGradientChange(FbTriad X, FbVec3 gradient, FbTriad change, const PetscReal slopes[FB_MAX_AXES])
{
  PetscReal parametrisation[FB_MAX_AXES];

  for (int d = 0; d < FB_MAX_AXES; d++) parametrisation[d] = slopes[d] - FbDot3(gradient, change.tangent[d]);
  return FbTriadGradient(X, parametrisation);
}

#endif
