/* The chain rule between the parameters (ξ, z, η) and space, at one point of any map. Each function stands beside its
   change when the mesh moves. In the plane no term in z is computed. */
#ifndef FB_GEOMETRY_PULLBACK_H
#define FB_GEOMETRY_PULLBACK_H

#include "geometry/patch.h"

/* Runs `kernel(map, dimension, mapped, ...)` in a copy that is compiled for the line's map and dimension. The kernel's
   stores cannot touch the local ruling, so its terms leave the loop. */
#define FB_FOR_LINE(kernel, mapped, ...)                                                                               \
  do {                                                                                                                 \
    const FbRuling ruling = {.fixed_lean = (mapped)->ruling->fixed_lean, .free_lean = (mapped)->ruling->free_lean};    \
    FbLineMap      own    = (mapped)->map;                                                                             \
    own.ruling            = &ruling;                                                                                   \
    if (FbLineDimension(mapped) == 3) FB_FOR_MAP(kernel, &own, 3, mapped, __VA_ARGS__);                                \
    else FB_FOR_MAP(kernel, &own, 2, mapped, __VA_ARGS__);                                                             \
  } while (0)

/* The derivatives of the map X, or their changes. */
typedef struct {
  int       dimension;
  PetscBool bends; /* X_ηη may not be zero */
  FbFrame   frame;
  FbTilt    tilt;
  PetscReal J, narrowness;
  FbVec2    dual[2]; /* ∇ξ and ∇η in the section */
} FbMapJet;

FB_INLINE FbMapJet FbMapJetAt(FbLineMap map, int dimension, PetscReal narrowness, PetscInt k)
{
  const FbFrame   X = FbFrameAt(map, k);
  const PetscReal J = FbMetricAt(map, k).J;

  return (FbMapJet){.dimension  = dimension,
                    .bends      = (PetscBool)(map.frames != NULL),
                    .frame      = X,
                    .tilt       = FbTiltAt(map, k),
                    .J          = J,
                    .narrowness = narrowness,
                    .dual       = {FbScaled(-(1 / J), FbPerp(X.eta)), FbScaled(1 / J, FbPerp(X.xi))}};
}

FB_INLINE FbMapJet FbMapJetChange(FbLineMap map, PetscInt k, FbSheetJet move)
{
  return (FbMapJet){.bends = (PetscBool)(map.frames != NULL),
                    .frame = FbFrameChange(map, k, move.along),
                    .tilt  = FbTiltChange(map, k, move),
                    .J     = FbJChange(map, k, move.along)};
}

/* A number for each parameter. */
typedef struct {
  PetscReal xi, z, eta;
} FbOnAxes;

/* The vector v whose products v·X_i with the tangents are given. */
FB_INLINE FbVec3 FbPushForward(FbMapJet X, FbOnAxes products)
{
  const FbVec2 v = FbPlus(FbScaled(products.xi, X.dual[0]), products.eta, X.dual[1]);

  return FbLifted(v, X.dimension == 3 ? products.z - FbDot(v, X.tilt.z) : 0);
}

/* a_i - v·b_i */
FB_INLINE FbOnAxes FbLessProducts(FbOnAxes a, FbVec3 v, FbVec2 xi, FbVec2 z, FbVec2 eta)
{
  return (FbOnAxes){a.xi - v.x * xi.x - v.y * xi.y, a.z - v.x * z.x - v.y * z.y, a.eta - v.x * eta.x - v.y * eta.y};
}

/* δv·X_i = δ(v·X_i) - v·δX_i */
FB_INLINE FbVec3 FbPushForwardChange(FbMapJet X, FbMapJet dX, FbVec3 v, FbOnAxes dproducts)
{
  return FbPushForward(X, FbLessProducts(dproducts, v, dX.frame.xi, dX.tilt.z, dX.frame.eta));
}

/* A symmetric matrix with a row for each parameter. */
typedef struct {
  FbOnAxes xi, z, eta;
} FbOnPairs;

/* a_ij - v·X_ij. For a = u_ij and v = ∇u that is X_i·H X_j, where H is the Hessian of u. */
FB_INLINE FbOnPairs FbLessBends(FbOnPairs a, FbVec3 v, FbMapJet X)
{
  const FbOnAxes xi = FbLessProducts(a.xi, v, X.frame.xixi, X.tilt.xiz, X.frame.xieta),
                 z  = FbLessProducts(a.z, v, X.tilt.xiz, X.tilt.zz, X.tilt.etaz);

  return (FbOnPairs){xi, z, {xi.eta, z.eta, X.bends ? a.eta.eta - FbDot(FbInSection(v), X.frame.etaeta) : a.eta.eta}};
}

/* A function at a point of space, or a change in both. */
typedef struct {
  FbVec3    x;
  PetscReal u;
  FbVec3    gradient, hessian[3];
} FbState;

/* The same with the vectors H X_i, from which the change in H follows. */
typedef struct {
  FbState state;
  FbVec3  xi, z, eta;
} FbPushed;

FB_INLINE FbOnAxes FbLineSlopes(FbMapJet X, const FbLine *line, PetscInt k)
{
  return (FbOnAxes){line->u[FB_U_XI][k], X.narrowness * line->u[FB_U_ZETA][k], line->u[FB_U_ETA][k]};
}

FB_INLINE FbOnPairs FbLineSeconds(FbMapJet X, const FbLine *line, PetscInt k)
{
  const PetscReal xiz = X.narrowness * line->u[FB_U_XIZETA][k], etaz = X.narrowness * line->u[FB_U_ZETAETA][k];

  return (FbOnPairs){{line->u[FB_U_XIXI][k], xiz, line->u[FB_U_XIETA][k]},
                     {xiz, X.narrowness * X.narrowness * line->u[FB_U_ZETAZETA][k], etaz},
                     {line->u[FB_U_XIETA][k], etaz, line->u[FB_U_ETAETA][k]}};
}

/* The u of a line, with its derivatives up to `order`, 1 or 2. */
FB_INLINE FbPushed FbPush(FbMapJet X, int order, const FbLine *line, PetscInt k)
{
  FbPushed u = {.state = {.x = FbLifted(X.frame.point, 0), .gradient = FbPushForward(X, FbLineSlopes(X, line, k))}};

  if (order < 2) return u;
  const FbOnPairs H = FbLessBends(FbLineSeconds(X, line, k), u.state.gradient, X);

  u.xi = FbPushForward(X, H.xi), u.z = FbPushForward(X, H.z), u.eta = FbPushForward(X, H.eta);
  u.state.hessian[0] = FbPushForward(X, (FbOnAxes){u.xi.x, u.z.x, u.eta.x});
  u.state.hessian[1] = FbPushForward(X, (FbOnAxes){u.xi.y, u.z.y, u.eta.y});
  u.state.hessian[2] = FbPushForward(X, (FbOnAxes){u.xi.z, u.z.z, u.eta.z});
  return u;
}

/* For a change in the map, and one in the coefficients of u that a line holds. */
FB_INLINE FbState FbPushChange(FbMapJet X, FbMapJet dX, int order, FbPushed u, const FbLine *change, PetscInt k)
{
  FbState d = {.x        = FbLifted(dX.frame.point, 0),
               .gradient = FbPushForwardChange(X, dX, u.state.gradient, FbLineSlopes(X, change, k))};

  if (order < 2) return d;
  const FbOnPairs dH = FbLessBends(FbLessBends(FbLineSeconds(X, change, k), u.state.gradient, dX), d.gradient, X);
  const FbVec3    xi = FbPushForwardChange(X, dX, u.xi, dH.xi), z = FbPushForwardChange(X, dX, u.z, dH.z),
               eta = FbPushForwardChange(X, dX, u.eta, dH.eta);

  d.hessian[0] = FbPushForwardChange(X, dX, u.state.hessian[0], (FbOnAxes){xi.x, z.x, eta.x});
  d.hessian[1] = FbPushForwardChange(X, dX, u.state.hessian[1], (FbOnAxes){xi.y, z.y, eta.y});
  d.hessian[2] = FbPushForwardChange(X, dX, u.state.hessian[2], (FbOnAxes){xi.z, z.z, eta.z});
  return d;
}

FB_INLINE PetscReal FbLaplacian(int dimension, FbState s)
{
  const PetscReal section = s.hessian[0].x + s.hessian[1].y;

  return dimension == 3 ? section + s.hessian[2].z : section;
}

/* The part of a flux that lies in the section, once its multiple of X_z is taken out. */
FB_INLINE FbVec2 FbLessLean(FbMapJet X, FbVec2 section, PetscReal z, FbVec2 lean)
{
  return X.dimension == 3 ? FbPlus(section, -z, lean) : section;
}

/* Piola's transform: the factors of φ_ξ, φ_z and φ_η in J flux·∇φ. */
FB_INLINE FbOnAxes FbPullBack(FbMapJet X, FbVec3 flux)
{
  const FbVec2 v = FbLessLean(X, FbInSection(flux), flux.z, X.tilt.z);

  return (FbOnAxes){FbCross(v, X.frame.eta), X.J * flux.z, FbCross(X.frame.xi, v)};
}

FB_INLINE FbOnAxes FbPullBackChange(FbMapJet X, FbMapJet dX, FbVec3 flux, FbVec3 dflux)
{
  const FbVec2 v  = FbLessLean(X, FbInSection(flux), flux.z, X.tilt.z),
               dv = FbLessLean(X, FbLessLean(X, FbInSection(dflux), dflux.z, X.tilt.z), flux.z, dX.tilt.z);

  return (FbOnAxes){FbCross(dv, X.frame.eta) + FbCross(v, dX.frame.eta), X.J * dflux.z + dX.J * flux.z,
                    FbCross(X.frame.xi, dv) + FbCross(dX.frame.xi, v)};
}

/* Puts such factors, times a weight, into the terms of a line. */
FB_INLINE void FbStoreSlopes(FbMapJet X, PetscReal weight, FbOnAxes factors, PetscInt k, FbTerms *terms)
{
  terms->storage[1 + FB_ALONG][k]  = weight * factors.xi;
  terms->storage[1 + FB_ACROSS][k] = weight * factors.eta;
  if (X.dimension == 3) terms->storage[1 + FB_LATERAL][k] = weight * X.narrowness * factors.z;
}

/* Says which terms a kernel has stored: the slopes of a weak form, and the value. */
static inline void FbTermsSet(const FbMappedLine *mapped, PetscBool slopes, PetscBool value, FbTerms *terms)
{
  for (int d = 0; d < FB_MAX_AXES && slopes; d++)
    if (d != FB_LATERAL || FbLineDimension(mapped) == 3) terms->slope[d] = terms->storage[1 + d];
  if (value) terms->value = terms->storage[0];
}

#endif
