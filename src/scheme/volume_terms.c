/* Each term is a loop over the points of a line, written once for any map, and a kernel that runs it. */
#include "scheme/volume_terms.h"

#include "base/kernel.h"
#include "scheme/lateral_terms.h"

/* J² ∇u·∇φ = flow.x φ_ξ + flow.y φ_η */
FB_INLINE FbVec2 Flow(FbMetric metric, PetscReal u_xi, PetscReal u_eta)
{
  return (FbVec2){metric.etaeta * u_xi - metric.xieta * u_eta, metric.xixi * u_eta - metric.xieta * u_xi};
}

FB_INLINE void FluxLoop(FbLineMap map, const FbLine *restrict line, PetscReal weight, PetscReal *restrict along,
                        PetscReal *restrict across)
{
  const FbTile tile = *line->tile;

  for (PetscInt k = 0; k < tile.points; k++) {
    const FbMetric  metric = FbMetricAt(map, k);
    const PetscReal w      = weight * tile.weight[k] / metric.J;
    const FbVec2    flow   = Flow(metric, line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);

    along[k]  = w * flow.x;
    across[k] = w * flow.y;
  }
}

FB_INLINE void FluxChangeLoop(FbLineMap map, const FbLine *restrict line, PetscReal weight, FbJet move,
                              PetscReal *restrict along, PetscReal *restrict across)
{
  const FbTile tile = *line->tile;

  for (PetscInt k = 0; k < tile.points; k++) {
    const FbMetric  metric = FbMetricAt(map, k), change = FbMetricChange(map, k, move);
    const PetscReal u_xi = line->u[FB_U_XI][k], u_eta = line->u[FB_U_ETA][k], inverse = 1 / metric.J;
    const FbVec2    flow = FbPlus(Flow(change, u_xi, u_eta), -change.J * inverse, Flow(metric, u_xi, u_eta));

    along[k]  = weight * tile.weight[k] * inverse * flow.x;
    across[k] = weight * tile.weight[k] * inverse * flow.y;
  }
}

/* Sets `value` to -J f, or adds that. */
FB_INLINE void SourceLoop(FbLineMap map, const FbTile *tile, PetscReal weight, const PetscReal *restrict f,
                          PetscBool add, PetscReal *restrict value)
{
  const PetscReal *weights = tile->weight;

  for (PetscInt k = 0, count = tile->points; k < count; k++)
    value[k] = (add ? value[k] : 0) - weight * weights[k] * FbMetricAt(map, k).J * f[k];
}

/* The points at which f is sampled move too. */
FB_INLINE void SourceChangeLoop(FbLineMap map, const FbTile *tile, PetscReal weight, PetscReal *const partials[],
                                FbJet move, PetscBool add, PetscReal *restrict value)
{
  const PetscReal *weights = tile->weight, *f = partials[FB_VALUE], *f_x = partials[FB_DX], *f_y = partials[FB_DY];

  for (PetscInt k = 0, count = tile->points; k < count; k++) {
    const PetscReal df = FbDot((FbVec2){f_x[k], f_y[k]}, FbFrameChange(map, k, move).point);

    value[k] = (add ? value[k] : 0) -
               weight * weights[k] * (FbMetricChange(map, k, move).J * f[k] + FbMetricAt(map, k).J * df);
  }
}

/* The Hessian H of u on the pairs of tangents: X_ξ·H·X_ξ = u_ξξ - ∇u·X_ξξ, and so on. */
typedef struct {
  PetscReal xixi, xieta, etaeta;
} Hessian;

FB_INLINE Hessian HessianAt(FbLineMap map, const FbLine *line, PetscInt k, FbFrame frame, FbVec2 gradient)
{
  return (Hessian){line->u[FB_U_XIXI][k] - FbDot(gradient, frame.xixi),
                   line->u[FB_U_XIETA][k] - FbDot(gradient, frame.xieta),
                   line->u[FB_U_ETAETA][k] - FbAlongBend(map, frame, gradient)};
}

/* J² Δu */
FB_INLINE PetscReal Trace(FbMetric metric, Hessian H)
{
  return metric.etaeta * H.xixi - 2 * metric.xieta * H.xieta + metric.xixi * H.etaeta;
}

FB_INLINE void LaplacianLoop(FbLineMap map, const FbLine *restrict line, PetscReal weight, PetscReal *restrict value)
{
  const FbTile tile = *line->tile;

  for (PetscInt k = 0; k < tile.points; k++) {
    const FbFrame   frame    = FbFrameAt(map, k);
    const FbMetric  metric   = FbMetricAt(map, k);
    const PetscReal inverse  = 1 / metric.J;
    const FbVec2    gradient = FbDual(frame, inverse, line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);

    value[k] = -weight * tile.weight[k] * inverse * Trace(metric, HessianAt(map, line, k, frame, gradient));
  }
}

/* u_ξ = ∇u·X_ξ and u_η = ∇u·X_η stay as they are, which gives δ∇u. */
FB_INLINE void LaplacianChangeLoop(FbLineMap map, const FbLine *restrict line, PetscReal weight, FbJet move,
                                   PetscReal *restrict value)
{
  const FbTile tile = *line->tile;

  for (PetscInt k = 0; k < tile.points; k++) {
    const FbFrame   frame = FbFrameAt(map, k), dframe = FbFrameChange(map, k, move);
    const FbMetric  metric = FbMetricAt(map, k), dmetric = FbMetricChange(map, k, move);
    const PetscReal inverse   = 1 / metric.J;
    const FbVec2    gradient  = FbDual(frame, inverse, line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);
    const FbVec2    dgradient = FbDual(frame, -inverse, FbDot(gradient, dframe.xi), FbDot(gradient, dframe.eta));
    const Hessian   H         = HessianAt(map, line, k, frame, gradient);
    const Hessian   dH        = {-FbDot(dgradient, frame.xixi) - FbDot(gradient, dframe.xixi),
                                 -FbDot(dgradient, frame.xieta) - FbDot(gradient, dframe.xieta),
                                 -FbAlongBend(map, frame, dgradient) - FbAlongBend(map, dframe, gradient)};

    value[k] = -weight * tile.weight[k] * inverse *
               (Trace(dmetric, H) + Trace(metric, dH) - dmetric.J * inverse * Trace(metric, H));
  }
}

FB_KERNEL static void Flux(const FbMappedLine *mapped, PetscReal weight, PetscReal *restrict along,
                           PetscReal *restrict across)
{
  FB_FOR_MAP(FluxLoop, &mapped->map, mapped->line, weight, along, across);
}

FB_KERNEL static void FluxChange(const FbMappedLine *mapped, PetscReal weight, FbJet move, PetscReal *restrict along,
                                 PetscReal *restrict across)
{
  FB_FOR_MAP(FluxChangeLoop, &mapped->map, mapped->line, weight, move, along, across);
}

FB_KERNEL static void Source(const FbMappedLine *mapped, PetscReal weight, const PetscReal *restrict f, PetscBool add,
                             PetscReal *restrict value)
{
  FB_FOR_MAP(SourceLoop, &mapped->map, mapped->line->tile, weight, f, add, value);
}

FB_KERNEL static void SourceChange(const FbMappedLine *mapped, PetscReal weight, PetscReal *const f[], FbJet move,
                                   PetscBool add, PetscReal *restrict value)
{
  FB_FOR_MAP(SourceChangeLoop, &mapped->map, mapped->line->tile, weight, f, move, add, value);
}

FB_KERNEL static void Laplacian(const FbMappedLine *mapped, PetscReal weight, PetscReal *restrict value)
{
  FB_FOR_MAP(LaplacianLoop, &mapped->map, mapped->line, weight, value);
}

FB_KERNEL static void LaplacianChange(const FbMappedLine *mapped, PetscReal weight, FbJet move,
                                      PetscReal *restrict value)
{
  FB_FOR_MAP(LaplacianChangeLoop, &mapped->map, mapped->line, weight, move, value);
}

/* A move that only tilts the curve shifts no point, and on a straight ruling that it runs along it keeps J too. */
static PetscBool ChangesSource(const FbMappedLine *mapped, FbJet move)
{
  return (PetscBool)(mapped->map.frames || FbDot(move.value, move.value) != 0 ||
                     FbCross(move.first, mapped->ruling->span.value) != 0);
}

static void SourceTerms(const FbMappedLine *mapped, PetscReal weight, const PetscReal f[], FbTerms *terms)
{
  if (f) Source(mapped, weight, f, PETSC_FALSE, terms->storage[0]);
  terms->value = f ? terms->storage[0] : NULL;
}

static void SourceVariation(const FbMappedLine *mapped, PetscReal weight, PetscReal *const f[], FbSheetJet sheet,
                            FbTerms *terms)
{
  terms->value = f && ChangesSource(mapped, sheet.along) ? terms->storage[0] : NULL;
  if (terms->value) SourceChange(mapped, weight, f, sheet.along, PETSC_FALSE, terms->storage[0]);
}

static void WeakTerms(const FbMappedLine *mapped, PetscReal weight, const PetscReal f[], FbTerms *terms)
{
  if (mapped->narrowness > 0) FbFlux3D(mapped, weight, terms);
  else Flux(mapped, weight, terms->storage[1 + FB_ALONG], terms->storage[1 + FB_ACROSS]);
  terms->slope[FB_ALONG]  = terms->storage[1 + FB_ALONG];
  terms->slope[FB_ACROSS] = terms->storage[1 + FB_ACROSS];
  SourceTerms(mapped, weight, f, terms);
}

static void WeakVariation(const FbMappedLine *mapped, PetscReal weight, PetscReal *const f[], FbSheetJet sheet,
                          FbTerms *terms)
{
  if (mapped->narrowness > 0) FbFlux3DChange(mapped, weight, sheet, NULL, terms);
  else FluxChange(mapped, weight, sheet.along, terms->storage[1 + FB_ALONG], terms->storage[1 + FB_ACROSS]);
  terms->slope[FB_ALONG]  = terms->storage[1 + FB_ALONG];
  terms->slope[FB_ACROSS] = terms->storage[1 + FB_ACROSS];
  SourceVariation(mapped, weight, f, sheet, terms);
}

static void StrongTerms(const FbMappedLine *mapped, PetscReal weight, const PetscReal f[], FbTerms *terms)
{
  Laplacian(mapped, weight, terms->storage[0]);
  if (mapped->narrowness > 0) FbLateralLaplacian(mapped, weight, terms);
  if (f) Source(mapped, weight, f, PETSC_TRUE, terms->storage[0]);
  terms->value = terms->storage[0];
}

static void StrongVariation(const FbMappedLine *mapped, PetscReal weight, PetscReal *const f[], FbSheetJet sheet,
                            FbTerms *terms)
{
  const FbJet move = sheet.along;

  LaplacianChange(mapped, weight, move, terms->storage[0]);
  if (mapped->narrowness > 0) FbLateralLaplacianChange(mapped, weight, sheet, terms);
  if (f && ChangesSource(mapped, move)) SourceChange(mapped, weight, f, move, PETSC_TRUE, terms->storage[0]);
  terms->value = terms->storage[0];
}

const FbForm FbWeakForm   = {1, WeakTerms, WeakVariation};
const FbForm FbSourceForm = {1, SourceTerms, SourceVariation};
const FbForm FbStrongForm = {2, StrongTerms, StrongVariation};
