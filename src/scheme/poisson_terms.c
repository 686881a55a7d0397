/* The fast kernels for f₁ = ∇u and f₀ = -f. They sample no coefficient and store no response but ∂f/∂u, and skip a
   source that is zero. tests/unit/test_jacobian.c holds them against the general kernel. */
#include "scheme/medium.h"
#include "scheme/volume_terms.h"

/* In the plane the metric gives J² ∇u·∇φ at once, which is the work of most products. */
FB_INLINE FbOnAxes PlaneFlux(FbMetric g, FbOnAxes u)
{
  return (FbOnAxes){.xi = g.etaeta * u.xi - g.xieta * u.eta, .eta = g.xixi * u.eta - g.xieta * u.xi};
}

/* ∇u·∇φ J or -Δu J; or with a move, the change in that. */
FB_INLINE void LaplaceAt(FbLineMap map, FbMapJet X, int order, const FbLine *line, const FbLine *change,
                         FbSheetJet move, PetscBool varies, PetscReal weight, PetscInt k, FbTerms *terms)
{
  const FbPushed u = FbPush(X, order, line, k);

  if (varies) {
    const FbMapJet dX = FbMapJetChange(map, k, move);
    const FbState  d  = FbPushChange(X, dX, order, u, change, k);

    if (order == 1) FbStoreSlopes(X, weight, FbPullBackChange(X, dX, u.state.gradient, d.gradient), k, terms);
    else
      terms->storage[0][k] = -weight * (X.J * FbLaplacian(X.dimension, d) + dX.J * FbLaplacian(X.dimension, u.state));
  } else if (order == 2) terms->storage[0][k] = -weight * X.J * FbLaplacian(X.dimension, u.state);
  else if (X.dimension == 3) FbStoreSlopes(X, weight, FbPullBack(X, u.state.gradient), k, terms);
  else FbStoreSlopes(X, weight / X.J, PlaneFlux(FbMetricAt(map, k), FbLineSlopes(X, line, k)), k, terms);
}

FB_INLINE void LaplaceLoop(FbLineMap map, int dimension, const FbMappedLine *mapped, int order, PetscReal weight,
                           FbSheetJet move, PetscBool varies, FbTerms *terms)
{
  const FbLine    *line = mapped->line, *change = FbLineChange(line);
  const PetscReal *weights    = line->tile->weight;
  const PetscReal  narrowness = mapped->narrowness;
  const PetscInt   count      = line->tile->points;

  FB_SIMD
  for (PetscInt k = 0; k < count; k++)
    LaplaceAt(map, FbMapJetAt(map, dimension, narrowness, k), order, line, change, move, varies, weight * weights[k], k,
              terms);
}

FB_KERNEL static void Laplace(int order, const FbMappedLine *mapped, PetscReal weight, FbTerms *terms)
{
  const FbSheetJet none = {.lateral.first = {0, 0}};

  if (order == 1) FB_FOR_LINE(LaplaceLoop, mapped, 1, weight, none, PETSC_FALSE, terms);
  else FB_FOR_LINE(LaplaceLoop, mapped, 2, weight, none, PETSC_FALSE, terms);
}

FB_KERNEL static void LaplaceChange(int order, const FbMappedLine *mapped, PetscReal weight, const FbSheetJet *move,
                                    FbTerms *terms)
{
  if (order == 1) FB_FOR_LINE(LaplaceLoop, mapped, 1, weight, *move, PETSC_TRUE, terms);
  else FB_FOR_LINE(LaplaceLoop, mapped, 2, weight, *move, PETSC_TRUE, terms);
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
FB_INLINE void SourceChangeLoop(FbLineMap map, const FbTile *tile, PetscReal weight, const FbMedium *medium, FbJet move,
                                PetscBool add, PetscReal *restrict value)
{
  const PetscReal *weights = tile->weight, *f = medium->f[FB_VALUE], *f_y = medium->f[FB_DY],
                  *f_x = medium->sampled >> FB_DX & 1 ? medium->f[FB_DX] : f_y; /* it then multiplies zero */

  for (PetscInt k = 0, count = tile->points; k < count; k++) {
    const PetscReal df = FbDot((FbVec2){f_x[k], f_y[k]}, FbFrameChange(map, k, move).point);

    value[k] =
        (add ? value[k] : 0) - weight * weights[k] * (FbJChange(map, k, move) * f[k] + FbMetricAt(map, k).J * df);
  }
}

FB_KERNEL static void AddSource(const FbMappedLine *mapped, PetscReal weight, const PetscReal f[], FbTerms *terms)
{
  FB_FOR_MAP(SourceLoop, &mapped->map, mapped->line->tile, weight, f, (PetscBool)(terms->value != NULL),
             terms->storage[0]);
  terms->value = terms->storage[0];
}

FB_KERNEL static void AddSourceChange(const FbMappedLine *mapped, PetscReal weight, const FbMedium *medium,
                                      const FbJet *move, FbTerms *terms)
{
  FB_FOR_MAP(SourceChangeLoop, &mapped->map, mapped->line->tile, weight, medium, *move,
             (PetscBool)(terms->value != NULL), terms->storage[0]);
  terms->value = terms->storage[0];
}

static void AddReaction(const FbMappedLine *mapped, PetscReal weight, const PetscReal reaction[], const FbLine *change,
                        FbTerms *terms)
{
  FbLineArray df;

  for (PetscInt k = 0; k < change->tile->points; k++) df[k] = reaction[k] * change->u[FB_U][k];
  AddSource(mapped, weight, df, terms);
}

static void SetLaplace(const FbPiece *piece, const FbMappedLine *mapped, PetscReal weight, const FbSheetJet *move,
                       FbTerms *terms)
{
  if (!piece->highest) return;
  if (move) LaplaceChange(piece->highest, mapped, weight, move, terms);
  else Laplace(piece->highest, mapped, weight, terms);
  FbTermsSet(mapped, (PetscBool)(piece->highest == 1), (PetscBool)(piece->highest == 2), terms);
}

static PetscErrorCode Terms(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbTerms *terms,
                            FbFault *fault)
{
  FbMedium medium;

  PetscFunctionBeginUser;
  SetLaplace(piece, mapped, weight, NULL, terms);
  if (!piece->patch->problem->has_source) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbMediumSample(piece, mapped, 0, FB_PARTIALS_VALUE, &medium, fault));
  AddSource(mapped, weight, medium.f[FB_VALUE], terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateResponse(const FbPiece *piece, FbResponse *response)
{
  PetscFunctionBeginUser;
  if (piece->patch->problem->has_reaction) PetscCall(FbPagesCalloc(FbGridSize(&piece->grid) + 1, &response->reaction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Linearize(const FbPiece *piece, FbMappedLine *mapped, FbMoves moves, const FbResponse *response,
                                FbMedium *medium, FbFault *fault)
{
  const FbProblem *problem  = piece->patch->problem;
  unsigned         partials = (moves ? FB_PARTIALS_PLANE : 0) | (problem->has_reaction ? 1 << FB_DU : 0);

  PetscFunctionBeginUser;
  medium->sampled = 0;
  if (moves == FB_MOVES_UPRIGHT && mapped->ruling->upright && problem->domain == FB_DOMAIN_STRIP)
    partials &= ~(1u << FB_DX);
  if (problem->has_source) PetscCall(FbMediumSample(piece, mapped, 0, partials, medium, fault));
  if (response && response->reaction)
    PetscCall(PetscArraycpy(response->reaction + mapped->line->offset, medium->f[FB_DU], mapped->line->tile->points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A move that only tilts the curve shifts no point, and on a straight ruling that it runs along it keeps J too. */
static PetscBool ChangesSource(const FbMappedLine *mapped, FbJet move)
{
  return (PetscBool)(mapped->map.frames || FbDot(move.value, move.value) != 0 ||
                     FbCross(move.first, mapped->ruling->span.value) != 0);
}

static void Variation(const FbPiece *piece, const FbMedium *medium, const FbMappedLine *mapped, PetscReal weight,
                      const FbSheetJet *move, FbTerms *terms)
{
  SetLaplace(piece, mapped, weight, move, terms);
  if (medium->sampled && ChangesSource(mapped, move->along))
    AddSourceChange(mapped, weight, medium, &move->along, terms);
  if (medium->sampled >> FB_DU & 1 && mapped->line->partner)
    AddReaction(mapped, weight, medium->f[FB_DU], mapped->line->partner, terms);
}

static void Linear(const FbPiece *piece, const FbResponse *response, const FbMappedLine *mapped, PetscReal weight,
                   FbTerms *terms)
{
  SetLaplace(piece, mapped, weight, NULL, terms);
  if (response->reaction) AddReaction(mapped, weight, response->reaction + mapped->line->offset, mapped->line, terms);
}

const FbEquation FbPoissonEquation = {Terms, CreateResponse, Linearize, Variation, Linear};
