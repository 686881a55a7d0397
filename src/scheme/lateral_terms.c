#include "scheme/lateral_terms.h"

/* α and β, or their changes. */
typedef struct {
  PetscReal alpha, beta;
} Lean;

FB_INLINE Lean LeanOf(FbFrame X, PetscReal inverse, FbVec2 lean)
{
  return (Lean){inverse * FbCross(lean, X.eta), inverse * FbCross(X.xi, lean)};
}

/* α X_ξ + β X_η = X_z stays true. */
FB_INLINE Lean LeanChange(FbFrame X, PetscReal inverse, Lean lean, FbFrame dX, FbVec2 dlean)
{
  return LeanOf(X, inverse, FbPlus(FbPlus(dlean, -lean.alpha, dX.xi), -lean.beta, dX.eta));
}

/* A copy of the ruling that the kernel's stores cannot touch, so that its terms leave the loop. */
#define FOR_RULING(kernel, mapped, ...)                                                                                \
  do {                                                                                                                 \
    const FbRuling ruling = {.fixed_lean = (mapped)->ruling->fixed_lean, .free_lean = (mapped)->ruling->free_lean};    \
    FbLineMap      own    = (mapped)->map;                                                                             \
    own.ruling            = &ruling;                                                                                   \
    FB_FOR_MAP(kernel, &own, (mapped)->line, (mapped)->narrowness, __VA_ARGS__);                                       \
  } while (0)

enum { STRETCH = 64 }; /* points, whose gradients take little of the first-level cache */

/* ∇u from the derivatives of u along the axes; `inverse` is 1 / J. */
FB_INLINE FbVec3 Gradient(FbLineMap map, PetscInt k, PetscReal inverse, PetscReal u_xi, PetscReal u_z, PetscReal u_eta)
{
  const FbVec2 section = FbScaled(inverse, FbDual(FbFrameAt(map, k), 1, u_xi, u_eta));

  return FbLifted(section, u_z - FbDot(section, FbTiltAt(map, k).z));
}

/* J ∇u·∇φ = (flow × X_η) φ_ξ + J u_z φ_z + (X_ξ × flow) φ_η */
FB_INLINE FbVec2 Flow(FbLineMap map, PetscInt k, FbVec3 gradient)
{
  return FbPlus(FbInSection(gradient), -gradient.z, FbTiltAt(map, k).z);
}

FB_INLINE void FluxLoop(FbLineMap map, const FbLine *restrict line, PetscReal narrowness, PetscReal weight,
                        FbTerms *restrict terms)
{
  const FbTile tile = *line->tile;

  FB_SIMD
  for (PetscInt k = 0; k < tile.points; k++) {
    const FbFrame   X = FbFrameAt(map, k);
    const PetscReal J = FbMetricAt(map, k).J, w = weight * tile.weight[k];
    const FbVec3    g =
        Gradient(map, k, w / J, line->u[FB_U_XI][k], w * narrowness * line->u[FB_U_ZETA][k], line->u[FB_U_ETA][k]);

    terms->storage[1 + FB_ALONG][k]   = FbCross(Flow(map, k, g), X.eta);
    terms->storage[1 + FB_LATERAL][k] = narrowness * J * g.z;
    terms->storage[1 + FB_ACROSS][k]  = FbCross(X.xi, Flow(map, k, g));
  }
}

/* A move changes the gradient as if each derivative of u along an axis had changed by -∇u·δX. In one loop each point
   would be a chain of operations too long for the processor to overlap with the next. */
FB_INLINE void FluxChangeLoop(FbLineMap map, const FbLine *restrict line, PetscReal narrowness, PetscReal weight,
                              FbSheetJet move, const FbLine *restrict change, FbTerms *restrict terms)
{
  const FbTile tile = *line->tile;

  for (PetscInt first = 0; first < tile.points; first += STRETCH) {
    const PetscInt         count = PetscMin(STRETCH, tile.points - first);
    _Alignas(32) PetscReal inverse[STRETCH], u[3][STRETCH], du[3][STRETCH];

    FB_SIMD
    for (PetscInt i = 0; i < count; i++) {
      const PetscInt k = first + i;

      inverse[i] = 1 / FbMetricAt(map, k).J;
      const FbVec3 g =
          Gradient(map, k, inverse[i], line->u[FB_U_XI][k], narrowness * line->u[FB_U_ZETA][k], line->u[FB_U_ETA][k]);

      u[0][i] = g.x, u[1][i] = g.y, u[2][i] = g.z;
    }
    FB_SIMD
    for (PetscInt i = 0; i < count; i++) {
      const PetscInt k  = first + i;
      const FbFrame  dX = FbFrameChange(map, k, move.along);
      const FbVec2   g  = {u[0][i], u[1][i]};
      const FbVec3   dg = Gradient(map, k, inverse[i], change->u[FB_U_XI][k] - FbDot(g, dX.xi),
                                   narrowness * change->u[FB_U_ZETA][k] - FbDot(g, FbTiltChange(map, k, move.lean).z),
                                   change->u[FB_U_ETA][k] - FbDot(g, dX.eta));

      du[0][i] = dg.x, du[1][i] = dg.y, du[2][i] = dg.z;
    }
    FB_SIMD
    for (PetscInt i = 0; i < count; i++) {
      const PetscInt  k = first + i;
      const FbFrame   X = FbFrameAt(map, k), dX = FbFrameChange(map, k, move.along);
      const FbVec3    g = {u[0][i], u[1][i], u[2][i]}, dg = {du[0][i], du[1][i], du[2][i]};
      const FbVec2    flow = Flow(map, k, g), dflow = FbPlus(Flow(map, k, dg), -g.z, FbTiltChange(map, k, move.lean).z);
      const PetscReal w = weight * tile.weight[k];

      terms->storage[1 + FB_ALONG][k] = w * (FbCross(dflow, X.eta) + FbCross(flow, dX.eta));
      terms->storage[1 + FB_LATERAL][k] =
          w * narrowness * (FbMetricAt(map, k).J * dg.z + FbMetricChange(map, k, move.along).J * g.z);
      terms->storage[1 + FB_ACROSS][k] = w * (FbCross(X.xi, dflow) + FbCross(dX.xi, flow));
    }
  }
}

/* Second derivatives by the parameters, of u or of a component of the map. */
typedef struct {
  PetscReal xixi, xieta, etaeta, xiz, etaz, zz;
} Seconds;

FB_INLINE Seconds SecondsAlong(FbLineMap map, FbFrame X, FbTilt tilt, FbVec2 v)
{
  return (Seconds){FbDot(v, X.xixi),   FbDot(v, X.xieta),   FbAlongBend(map, X, v),
                   FbDot(v, tilt.xiz), FbDot(v, tilt.etaz), FbDot(v, tilt.zz)};
}

/* The Hessian of u on the pairs of tangents: u_ξξ - ∇u·X_ξξ, and so on. */
FB_INLINE Seconds HessianAt(const FbLine *line, PetscInt k, PetscReal narrowness, Seconds map)
{
  return (Seconds){line->u[FB_U_XIXI][k] - map.xixi,
                   line->u[FB_U_XIETA][k] - map.xieta,
                   line->u[FB_U_ETAETA][k] - map.etaeta,
                   narrowness * line->u[FB_U_XIZETA][k] - map.xiz,
                   narrowness * line->u[FB_U_ZETAETA][k] - map.etaz,
                   narrowness * narrowness * line->u[FB_U_ZETAZETA][k] - map.zz};
}

/* Twice in the direction (-α, 1, -β). */
FB_INLINE PetscReal Lateral(Lean lean, Seconds H)
{
  return H.zz + lean.alpha * (lean.alpha * H.xixi + 2 * (lean.beta * H.xieta - H.xiz)) +
         lean.beta * (lean.beta * H.etaeta - 2 * H.etaz);
}

FB_INLINE void LaplacianLoop(FbLineMap map, const FbLine *restrict line, PetscReal narrowness, PetscReal weight,
                             PetscReal *restrict value)
{
  const FbTile tile = *line->tile;

  FB_SIMD
  for (PetscInt k = 0; k < tile.points; k++) {
    const FbFrame   X        = FbFrameAt(map, k);
    const FbTilt    tilt     = FbTiltAt(map, k);
    const PetscReal J        = FbMetricAt(map, k).J;
    const FbVec2    gradient = FbDual(X, 1 / J, line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);

    value[k] -= weight * tile.weight[k] * J *
                Lateral(LeanOf(X, 1 / J, tilt.z), HessianAt(line, k, narrowness, SecondsAlong(map, X, tilt, gradient)));
  }
}

FB_INLINE void LaplacianChangeLoop(FbLineMap map, const FbLine *restrict line, PetscReal narrowness, PetscReal weight,
                                   FbSheetJet move, PetscReal *restrict value)
{
  const FbTile tile = *line->tile;

  FB_SIMD
  for (PetscInt k = 0; k < tile.points; k++) {
    const FbFrame   X = FbFrameAt(map, k), dX = FbFrameChange(map, k, move.along);
    const FbTilt    tilt = FbTiltAt(map, k), dtilt = FbTiltChange(map, k, move.lean);
    const PetscReal J         = FbMetricAt(map, k).J;
    const FbVec2    gradient  = FbDual(X, 1 / J, line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);
    const FbVec2    dgradient = FbDual(X, -1 / J, FbDot(gradient, dX.xi), FbDot(gradient, dX.eta));
    const Lean      lean = LeanOf(X, 1 / J, tilt.z), dlean = LeanChange(X, 1 / J, lean, dX, dtilt.z);
    const Seconds   H      = HessianAt(line, k, narrowness, SecondsAlong(map, X, tilt, gradient));
    const PetscReal change = 2 * dlean.alpha * (lean.alpha * H.xixi + lean.beta * H.xieta - H.xiz) +
                             2 * dlean.beta * (lean.alpha * H.xieta + lean.beta * H.etaeta - H.etaz) -
                             Lateral(lean, SecondsAlong(map, X, tilt, dgradient)) -
                             Lateral(lean, SecondsAlong(map, dX, dtilt, gradient));

    value[k] -= weight * tile.weight[k] * (FbMetricChange(map, k, move.along).J * Lateral(lean, H) + J * change);
  }
}

FB_KERNEL static void Flux(const FbMappedLine *mapped, PetscReal weight, FbTerms *restrict terms)
{
  FOR_RULING(FluxLoop, mapped, weight, terms);
}

FB_KERNEL static void FluxChange(const FbMappedLine *mapped, PetscReal weight, FbSheetJet move, const FbLine *change,
                                 FbTerms *restrict terms)
{
  FOR_RULING(FluxChangeLoop, mapped, weight, move, change, terms);
}

FB_KERNEL static void Laplacian(const FbMappedLine *mapped, PetscReal weight, PetscReal *restrict value)
{
  FOR_RULING(LaplacianLoop, mapped, weight, value);
}

FB_KERNEL static void LaplacianChange(const FbMappedLine *mapped, PetscReal weight, FbSheetJet move,
                                      PetscReal *restrict value)
{
  FOR_RULING(LaplacianChangeLoop, mapped, weight, move, value);
}

void FbFlux3D(const FbMappedLine *mapped, PetscReal weight, FbTerms *terms)
{
  Flux(mapped, weight, terms);
  for (int d = 0; d < FB_MAX_AXES; d++) terms->slope[d] = terms->storage[1 + d];
}

void FbFlux3DChange(const FbMappedLine *mapped, PetscReal weight, FbSheetJet move, const FbLine *change, FbTerms *terms)
{
  static const FbLine none;

  FluxChange(mapped, weight, move, change ? change : &none, terms);
  for (int d = 0; d < FB_MAX_AXES; d++) terms->slope[d] = terms->storage[1 + d];
}

void FbLateralLaplacian(const FbMappedLine *mapped, PetscReal weight, FbTerms *terms)
{
  Laplacian(mapped, weight, terms->storage[0]);
}

void FbLateralLaplacianChange(const FbMappedLine *mapped, PetscReal weight, FbSheetJet move, FbTerms *terms)
{
  LaplacianChange(mapped, weight, move, terms->storage[0]);
}
