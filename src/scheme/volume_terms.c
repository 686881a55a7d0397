/* The tangents of the mesh are a = X_ξ = B' + η D' and D = X_η, and J = a × D. A move δT of the free curve is a move
   η δT of the mesh: δa = η δT' and δD = δT. */
#include "scheme/volume_terms.h"

#include "base/kernel.h"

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

/* J ∇u·∇φ = (∇u × D) φ_ξ + (a × ∇u) φ_η */
FB_KERNEL static void Flux(const FbLine *restrict line, PetscReal weight, PetscReal *restrict along,
                           PetscReal *restrict across)
{
  const FbTile tile  = *line->tile;
  const FbJet  fixed = line->ruling->fixed, span = line->ruling->span;

  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal w     = weight * tile.weight[k];
    const Frame     frame = FrameAt(fixed, span, tile.eta[k], line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);

    along[k]  = w * FbCross(frame.gradient, frame.D);
    across[k] = w * FbCross(frame.a, frame.gradient);
  }
}

FB_KERNEL static void FluxChange(const FbLine *restrict line, PetscReal weight, FbJet move, PetscReal *restrict along,
                                 PetscReal *restrict across)
{
  const FbTile tile  = *line->tile;
  const FbJet  fixed = line->ruling->fixed, span = line->ruling->span;

  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal w      = weight * tile.weight[k];
    const Frame     frame  = FrameAt(fixed, span, tile.eta[k], line->u[FB_U_XI][k], line->u[FB_U_ETA][k]);
    const Frame     change = FrameChange(frame, move, tile.eta[k]);

    along[k]  = w * (FbCross(change.gradient, frame.D) + FbCross(frame.gradient, change.D));
    across[k] = w * (FbCross(change.a, frame.gradient) + FbCross(frame.a, change.gradient));
  }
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

/* value = rest - J f, where `rest` may be NULL. */
FB_KERNEL static void Source(const FbLine *line, PetscReal weight, const PetscReal f[], const PetscReal rest[],
                             PetscReal value[])
{
  const FbTile tile  = *line->tile;
  const FbJet  fixed = line->ruling->fixed, span = line->ruling->span;

  FB_SIMD
  for (PetscInt k = 0; k < tile.points; k++) {
    const PetscReal J = FbCross(fixed.first, span.value) + tile.eta[k] * FbCross(span.first, span.value);

    value[k] = (rest ? rest[k] : 0) - weight * tile.weight[k] * J * f[k];
  }
}

FB_KERNEL static void SourceChange(const FbLine *restrict line, PetscReal weight, PetscReal *const partials[],
                                   FbJet move, PetscBool add, PetscReal *restrict value)
{
  const FbTile     tile  = *line->tile;
  const FbJet      fixed = line->ruling->fixed, span = line->ruling->span;
  const PetscReal *f = partials[FB_VALUE], *f_x = partials[FB_DX], *f_y = partials[FB_DY];

  for (PetscInt k = 0; k < tile.points; k++) {
    const Frame     frame = FrameAt(fixed, span, tile.eta[k], 0, 0), change = FrameChange(frame, move, tile.eta[k]);
    const PetscReal df = tile.eta[k] * FbDot((FbVec2){f_x[k], f_y[k]}, move.value);

    value[k] = (add ? value[k] : 0) - weight * tile.weight[k] * (change.J * f[k] + frame.J * df);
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
  if (f) Source(line, weight, f, form == FB_FORM_STRONG ? terms->storage[FB_U] : NULL, terms->storage[FB_U]);
  Name(form, (PetscBool)(f != NULL), terms);
}

void FbVolumeVariation(FbForm form, const FbLine *line, PetscReal weight, PetscReal *const f[], FbJet move,
                       FbTerms *terms)
{
  if (form == FB_FORM_STRONG) LaplacianChange(line, weight, move, terms->storage[FB_U]);
  else FluxChange(line, weight, move, terms->storage[FB_U_XI], terms->storage[FB_U_ETA]);
  if (f) SourceChange(line, weight, f, move, (PetscBool)(form == FB_FORM_STRONG), terms->storage[FB_U]);
  Name(form, (PetscBool)(f != NULL), terms);
}
