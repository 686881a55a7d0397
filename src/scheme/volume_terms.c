/* The tangents of the mesh are a = X_ξ = B' + η D' and D = X_η, and J = a × D. A move δT of the free curve is a move
   η δT of the mesh: δa = η δT' and δD = δT. */
#include "scheme/volume_terms.h"

#include "base/kernel.h"

/* Products of the tangents, as polynomials in η. */
typedef struct {
  PetscReal DD, aD[2], aa[3], J[2];
} Metric;

/* Bilinear in two pairs of curves, which are both the ruling's for the metric itself. */
FB_INLINE Metric Products(FbJet fixed, FbJet span, FbJet other_fixed, FbJet other_span)
{
  return (Metric){FbDot(span.value, other_span.value),
                  {FbDot(fixed.first, other_span.value), FbDot(span.first, other_span.value)},
                  {FbDot(fixed.first, other_fixed.first),
                   FbDot(fixed.first, other_span.first) + FbDot(span.first, other_fixed.first),
                   FbDot(span.first, other_span.first)},
                  {FbCross(fixed.first, other_span.value), FbCross(span.first, other_span.value)}};
}

FB_INLINE Metric MetricOf(const FbRuling *ruling)
{
  return Products(ruling->fixed, ruling->span, ruling->fixed, ruling->span);
}

FB_INLINE Metric MetricChange(const FbRuling *ruling, FbJet move)
{
  const Metric a = Products((FbJet){0}, move, ruling->fixed, ruling->span),
               b = Products(ruling->fixed, ruling->span, (FbJet){0}, move);

  return (Metric){a.DD + b.DD,
                  {a.aD[0] + b.aD[0], a.aD[1] + b.aD[1]},
                  {0, a.aa[1] + b.aa[1], a.aa[2] + b.aa[2]},
                  {a.J[0] + b.J[0], a.J[1] + b.J[1]}};
}

FB_INLINE PetscReal JacobianAt(Metric metric, PetscReal eta)
{
  return metric.J[0] + eta * metric.J[1];
}

/* J² ∇u·∇φ = flow.x φ_ξ + flow.y φ_η */
FB_INLINE FbVec2 Flow(Metric metric, PetscReal eta, PetscReal u_xi, PetscReal u_eta)
{
  const PetscReal aD = metric.aD[0] + eta * metric.aD[1], aa = metric.aa[0] + eta * (metric.aa[1] + eta * metric.aa[2]);

  return (FbVec2){metric.DD * u_xi - aD * u_eta, aa * u_eta - aD * u_xi};
}

FB_KERNEL static void Flux(const FbLine *restrict line, PetscReal weight, PetscReal *restrict along,
                           PetscReal *restrict across)
{
  const FbTile tile   = *line->tile;
  const Metric metric = MetricOf(line->ruling);

  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal w    = weight * tile.weight[k] / JacobianAt(metric, tile.eta[k]);
    const FbVec2    flow = Flow(metric, tile.eta[k], line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);

    along[k]  = w * flow.x;
    across[k] = w * flow.y;
  }
}

FB_KERNEL static void FluxChange(const FbLine *restrict line, PetscReal weight, FbJet move, PetscReal *restrict along,
                                 PetscReal *restrict across)
{
  const FbTile tile   = *line->tile;
  const Metric metric = MetricOf(line->ruling), change = MetricChange(line->ruling, move);

  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal eta = tile.eta[k], u_xi = line->u[FB_U_XI][k], u_eta = line->u[FB_U_ETA][k],
                    inverse = 1 / JacobianAt(metric, eta);
    const FbVec2 flow =
        FbPlus(Flow(change, eta, u_xi, u_eta), -JacobianAt(change, eta) * inverse, Flow(metric, eta, u_xi, u_eta));

    along[k]  = weight * tile.weight[k] * inverse * flow.x;
    across[k] = weight * tile.weight[k] * inverse * flow.y;
  }
}

/* Sets `value` to -J f, or adds that. */
FB_KERNEL static void Source(const FbLine *line, PetscReal weight, const PetscReal f[], PetscBool add,
                             PetscReal value[])
{
  const FbTile tile   = *line->tile;
  const Metric metric = MetricOf(line->ruling);

  FB_SIMD
  for (PetscInt k = 0; k < tile.points; k++)
    value[k] = (add ? value[k] : 0) - weight * tile.weight[k] * JacobianAt(metric, tile.eta[k]) * f[k];
}

FB_KERNEL static void SourceChange(const FbLine *restrict line, PetscReal weight, PetscReal *const partials[],
                                   FbJet move, PetscBool add, PetscReal *restrict value)
{
  const FbTile     tile   = *line->tile;
  const Metric     metric = MetricOf(line->ruling), change = MetricChange(line->ruling, move);
  const PetscReal *f = partials[FB_VALUE], *f_x = partials[FB_DX], *f_y = partials[FB_DY];

  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal eta = tile.eta[k], df = eta * FbDot((FbVec2){f_x[k], f_y[k]}, move.value);

    value[k] = (add ? value[k] : 0) -
               weight * tile.weight[k] * (JacobianAt(change, eta) * f[k] + JacobianAt(metric, eta) * df);
  }
}

/* The strong form needs ∇u itself. */
typedef struct {
  FbVec2    a, D, gradient;
  PetscReal J, inverse;
} Frame;

FB_INLINE Frame FrameAt(FbJet fixed, FbJet span, PetscReal eta, PetscReal u_xi, PetscReal u_eta)
{
  const FbVec2    a = FbPlus(fixed.first, eta, span.first);
  const PetscReal J = FbCross(a, span.value), inverse = 1 / J;

  return (Frame){a, span.value, FbScaled(inverse, FbTurned(FbPlus(FbScaled(u_eta, a), -u_xi, span.value))), J, inverse};
}

/* u_ξ = ∇u·a and u_η = ∇u·D stay as they are, which gives δ∇u. */
FB_INLINE Frame FrameChange(Frame frame, FbJet move, PetscReal eta)
{
  const FbVec2    a = FbScaled(eta, move.first), D = move.value;
  const FbVec2    turn = FbPlus(FbScaled(FbDot(frame.gradient, a), frame.D), -FbDot(frame.gradient, D), frame.a);
  const PetscReal J    = FbCross(a, frame.D) + FbCross(frame.a, D);

  return (Frame){a, D, FbScaled(frame.inverse, FbTurned(turn)), J, -J * frame.inverse * frame.inverse};
}

/* The Hessian of u on the pairs of tangents: a·H·a = u_ξξ - ∇u·X_ξξ, and so on. */
typedef struct {
  PetscReal aa, aD, DD;
} Hessian;

FB_INLINE Hessian HessianAt(const FbLine *line, PetscInt k, FbVec2 gradient, FbVec2 x_xixi, FbVec2 x_xieta)
{
  return (Hessian){line->u[FB_U_XIXI][k] - FbDot(gradient, x_xixi), line->u[FB_U_XIETA][k] - FbDot(gradient, x_xieta),
                   line->u[FB_U_ETAETA][k]};
}

/* J² Δu when both frames are the same; it is linear in each argument. */
FB_INLINE PetscReal Trace(Frame one, Frame other, Hessian H)
{
  return FbDot(one.D, other.D) * H.aa - (FbDot(one.a, other.D) + FbDot(one.D, other.a)) * H.aD +
         FbDot(one.a, other.a) * H.DD;
}

FB_KERNEL static void Laplacian(const FbLine *restrict line, PetscReal weight, PetscReal *restrict value)
{
  const FbTile tile  = *line->tile;
  const FbJet  fixed = line->ruling->fixed, span = line->ruling->span;

  for (PetscInt k = 0; k < tile.points; k++) {
    const Frame   frame = FrameAt(fixed, span, tile.eta[k], line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);
    const Hessian H = HessianAt(line, k, frame.gradient, FbPlus(fixed.second, tile.eta[k], span.second), span.first);

    value[k] = -weight * tile.weight[k] * frame.inverse * Trace(frame, frame, H);
  }
}

FB_KERNEL static void LaplacianChange(const FbLine *restrict line, PetscReal weight, FbJet move,
                                      PetscReal *restrict value)
{
  const FbTile tile  = *line->tile;
  const FbJet  fixed = line->ruling->fixed, span = line->ruling->span;

  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal eta   = tile.eta[k];
    const Frame     frame = FrameAt(fixed, span, eta, line->u[FB_U_XI][k], line->u[FB_U_ETA][k]),
                change    = FrameChange(frame, move, eta);
    const FbVec2  x_xixi  = FbPlus(fixed.second, eta, span.second);
    const Hessian H       = HessianAt(line, k, frame.gradient, x_xixi, span.first);
    const Hessian dH      = {-FbDot(change.gradient, x_xixi) - eta * FbDot(frame.gradient, move.second),
                             -FbDot(change.gradient, span.first) - FbDot(frame.gradient, move.first), 0};

    value[k] = -weight * tile.weight[k] *
               (change.inverse * Trace(frame, frame, H) +
                frame.inverse * (2 * Trace(change, frame, H) + Trace(frame, frame, dH)));
  }
}

static void Name(FbForm form, PetscBool has_source, FbTerms *terms)
{
  terms->value  = form == FB_FORM_WEAK && !has_source ? NULL : terms->storage[form == FB_FORM_SIDE ? FB_U_XI : FB_U];
  terms->along  = form == FB_FORM_WEAK ? terms->storage[FB_U_XI] : NULL;
  terms->across = form == FB_FORM_WEAK ? terms->storage[FB_U_ETA] : NULL;
}

void FbVolumeTerms(FbForm form, const FbLine *line, PetscReal weight, const PetscReal f[], FbTerms *terms)
{
  if (form == FB_FORM_STRONG) Laplacian(line, weight, terms->storage[FB_U]);
  else Flux(line, weight, terms->storage[FB_U_XI], terms->storage[FB_U_ETA]);
  if (f) Source(line, weight, f, (PetscBool)(form == FB_FORM_STRONG), terms->storage[FB_U]);
  Name(form, (PetscBool)(f != NULL), terms);
}

void FbVolumeVariation(FbForm form, const FbLine *line, PetscReal weight, PetscReal *const f[], FbJet move,
                       FbTerms *terms)
{
  if (form == FB_FORM_STRONG) LaplacianChange(line, weight, move, terms->storage[FB_U]);
  else FluxChange(line, weight, move, terms->storage[FB_U_XI], terms->storage[FB_U_ETA]);
  /* A move that only tilts the curve shifts no point, and keeps J if it runs along the ruling. */
  if (FbDot(move.value, move.value) == 0 && FbCross(move.first, line->ruling->span.value) == 0) f = NULL;
  if (f) SourceChange(line, weight, f, move, (PetscBool)(form == FB_FORM_STRONG), terms->storage[FB_U]);
  Name(form, (PetscBool)(f != NULL), terms);
}
