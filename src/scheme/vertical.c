/* With x = L ξ and y = b + η h, J is L h, and

     J ∇u·∇φ / L = Σ g h (u_d - u_η y_d / h)(φ_d - φ_η y_d / h) + u_η φ_η / h,
     J Δu / L    = Σ g (h u_dd - 2 y_d u_dη + y_d² u_ηη / h + (2 h_d y_d / h - y_dd) u_η) + u_ηη / h.

   The sums are over the axes d of the base, whose g is 1 / L² or 1 / width². */
#include "scheme/vertical.h"

#include "scheme/polynomial_source.h"
#include "space/products.h"

/* A function at the points of the base, by the entries of its jet. The weak form has no second derivatives. */
typedef struct {
  PetscReal *of[FB_JET_SIZE];
} Jets;

struct FbVerticalData {
  const FbPiece     *inside;
  FbProducts         products;
  FbPolynomialSource source;  /* with no nodes if there is none */
  PetscReal         *weights; /* of the points of the base, times J / h */
  Jets               bed, depth;
  PetscReal         *moves;
};

PetscBool FbPiecesAreVertical(const FbPieces *pieces)
{
  const FbGhosted *shifts = &pieces->piece->patch->surface.coordinates[FB_ABSCISSA];

  for (PetscInt k = 0; k < FbGhostedSize(shifts); k++)
    if (shifts->values[k] != 0) return PETSC_FALSE;
  return pieces->kronecker;
}

static PetscErrorCode CreateJets(const FbPiece *inside, PetscInt count, Jets *jets)
{
  PetscFunctionBeginUser;
  *jets = (Jets){{NULL}};
  for (int m = 0; m < FB_JET_SIZE; m++)
    if (FbJetOrders[m][0] + FbJetOrders[m][1] <= inside->highest) PetscCall(FbPagesCalloc(count + 1, &jets->of[m]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyJets(Jets *jets)
{
  PetscFunctionBeginUser;
  for (int m = 0; m < FB_JET_SIZE; m++) PetscCall(FbPagesFree(jets->of[m]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVerticalCreate(const FbPieces *pieces, FbVertical *created)
{
  const FbPiece *inside = pieces->piece;
  const PetscInt count  = FbBaseCount(inside->grid.rule);
  FbVertical     self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created     = self;
  self->inside = inside;
  PetscCall(FbProductsCreate(&inside->patch->space, inside->grid.rule, &self->products));
  if (pieces->source_nodes) PetscCall(FbPolynomialSourceCreate(inside, pieces->source_nodes, &self->source));
  PetscCall(FbPagesCalloc(count, &self->weights));
  PetscCall(CreateJets(inside, count, &self->bed));
  PetscCall(CreateJets(inside, count, &self->depth));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVerticalDestroy(FbVertical *vertical)
{
  FbVertical self = *vertical;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbProductsDestroy(&self->products));
  PetscCall(FbPolynomialSourceDestroy(&self->source));
  PetscCall(FbPagesFree(self->weights));
  PetscCall(DestroyJets(&self->bed));
  PetscCall(DestroyJets(&self->depth));
  PetscCall(FbPagesFree(self->moves));
  PetscCall(PetscFree(*vertical));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindJets(const FbPatch *patch, const FbGhosted *spline, const FbRule rules[], const Jets *jets)
{
  return FbBaseJets(patch->space.axis, patch->problem->stack.width, spline, 0, rules, jets->of, 1);
}

/* The bed and the depth under the patch's surface. Records a fault where the mesh folds. */
static PetscErrorCode FindColumns(FbVertical self, FbFault *fault)
{
  const FbPatch  *patch = self->inside->patch;
  const FbRule   *rules = self->inside->grid.rule;
  const PetscReal span = patch->problem->span, orientation = FbProblemOrientation(patch->problem);
  FbJet          *feet;
  FbLateralJet   *leans;

  PetscFunctionBeginUser;
  PetscCall(FindJets(patch, &patch->surface.coordinates[FB_HEIGHT], rules, &self->depth));
  PetscCall(PetscMalloc2(FbBasePartRoom(rules), &feet, FbBasePartRoom(rules), &leans));
  for (PetscInt number = 0; number < FbBasePartCount(rules); number++) {
    const FbBasePart part = FbBasePartAt(rules, number);

    PetscCall(FbPatchFeet(patch, 2, part.rules, feet, leans, fault));
    for (PetscInt k = 0, at = part.first; k < FbBaseCount(part.rules); k++, at++) {
      const FbBasePoint point            = FbBaseAt(part.rules, k);
      const PetscReal   bed[FB_JET_SIZE] = {feet[k].value.y,  feet[k].first.y,  feet[k].second.y,
                                            leans[k].first.y, leans[k].mixed.y, leans[k].second.y};
      const PetscReal   top              = self->depth.of[FB_JET_VALUE][at];

      self->weights[at] = orientation * span * FbBaseWeight(point);
      for (int m = 0; m < FB_JET_SIZE; m++)
        if (self->bed.of[m]) self->bed.of[m][at] = bed[m], self->depth.of[m][at] -= bed[m];
      if (!(orientation * self->depth.of[FB_JET_VALUE][at] > 0))
        FbFaultRecord(fault, FB_FAULT_FOLDED, "",
                      FbPatchPlace(patch, (FbVec3){span * point.on[FB_ALONG]->position, top,
                                                   patch->problem->stack.width * point.on[FB_LATERAL]->position}));
    }
  }
  PetscCall(PetscFree2(feet, leans));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A function's value, and its first and second derivatives by each parameter of the base. */
typedef struct {
  PetscReal value, slope[2], bend[2];
} Height;

FB_INLINE Height HeightAt(const Jets *jets, int order, PetscReal width, PetscInt k)
{
  return (Height){jets->of[FB_JET_VALUE][k],
                  {jets->of[FB_JET_XI][k], width * jets->of[FB_JET_Z][k]},
                  {order > 1 ? jets->of[FB_JET_XIXI][k] : 0, order > 1 ? width * width * jets->of[FB_JET_ZZ][k] : 0}};
}

/* Those of the two forms above, for y = b + η h. `order` is 1 for the weak form and 2 for the strong one. */
FB_INLINE void Factors(int order, const PetscReal g[2], const Height y[2], PetscReal c[FB_FACTORS])
{
  const PetscReal inverse = 1 / y[1].value;

  for (int f = 0; f < FB_FACTORS; f++) c[f] = f == FB_FACTOR_ACROSS ? inverse : 0;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    c[FB_FACTOR_BASE + d] = g[d] * y[1].value;
    for (int k = 0; k < 2; k++) {
      c[FB_FACTOR_MIXED + 2 * d + k] = -order * g[d] * y[k].slope[d];
      c[FB_FACTOR_DRIFT + k] += g[d] * (2 * inverse * y[1].slope[d] * y[k].slope[d] - y[k].bend[d]);
      for (int l = 0; l < 2; l++) c[FB_FACTOR_ACROSS + k + l] += inverse * g[d] * y[k].slope[d] * y[l].slope[d];
    }
  }
}

/* Their change for one in h. */
FB_INLINE void FactorsChange(int order, const PetscReal g[2], const Height y[2], Height dh, PetscReal c[FB_FACTORS])
{
  const PetscReal inverse = 1 / y[1].value, growth = dh.value * inverse;

  Factors(order, g, y, c);
  for (int f = FB_FACTOR_MIXED; f < FB_FACTORS; f++)
    c[f] = f >= FB_FACTOR_ACROSS && f < FB_FACTOR_DRIFT ? -growth * c[f] : 0;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    c[FB_FACTOR_BASE + d]          = g[d] * dh.value;
    c[FB_FACTOR_MIXED + 2 * d + 1] = -order * g[d] * dh.slope[d];
    c[FB_FACTOR_DRIFT + 1] += g[d] * (2 * inverse * y[1].slope[d] * dh.slope[d] - dh.bend[d]);
    for (int k = 0; k < 2; k++) {
      c[FB_FACTOR_ACROSS + k + 1] += 2 * inverse * g[d] * y[k].slope[d] * dh.slope[d];
      c[FB_FACTOR_DRIFT + k] += 2 * inverse * g[d] * y[k].slope[d] * (dh.slope[d] - growth * y[1].slope[d]);
    }
  }
}

/* `scale` times the term, or its change for a move. */
typedef struct {
  FbVertical       self;
  PetscReal        scale;
  const FbGhosted *move; /* NULL for the term itself */
  Jets             jets; /* of the move, on one part */
} Assembly;

FB_INLINE void FactorsLoop(int order, PetscBool varies, const Assembly *work, const FbBasePart *part,
                           PetscReal *restrict factors)
{
  const FbPatch   *patch = work->self->inside->patch;
  const Jets       bed = work->self->bed, depth = work->self->depth, move = work->jets;
  const PetscReal *weights = work->self->weights, width = patch->problem->stack.width;
  const PetscReal  g[2]  = {1 / PetscSqr(patch->problem->span), PetscSqr(FbPatchNarrowness(patch))};
  const PetscReal  scale = order == 1 ? work->scale : -work->scale;
  const PetscInt   count = FbBaseCount(part->rules), first = part->first;

  for (PetscInt k = 0; k < count; k++) {
    const Height y[2] = {HeightAt(&bed, order, width, first + k), HeightAt(&depth, order, width, first + k)};
    PetscReal    c[FB_FACTORS];

    if (varies) FactorsChange(order, g, y, HeightAt(&move, order, width, k), c);
    else Factors(order, g, y, c);
    for (int f = 0; f < (order == 1 ? FB_FACTOR_DRIFT : FB_FACTORS); f++)
      factors[f * count + k] = scale * weights[first + k] * c[f];
  }
}

FB_KERNEL static void FillFactors(const Assembly *work, const FbBasePart *part, PetscReal factors[])
{
  const PetscBool weak = (PetscBool)(work->self->inside->highest == 1);

  if (weak && work->move) FactorsLoop(1, PETSC_TRUE, work, part, factors);
  else if (weak) FactorsLoop(1, PETSC_FALSE, work, part, factors);
  else if (work->move) FactorsLoop(2, PETSC_TRUE, work, part, factors);
  else FactorsLoop(2, PETSC_FALSE, work, part, factors);
}

static PetscErrorCode FindFactors(const FbBasePart *part, PetscReal factors[], void *context)
{
  Assembly      *work   = context;
  const FbPiece *inside = work->self->inside;
  const PetscInt count  = FbBaseCount(part->rules);

  PetscFunctionBeginUser;
  if (work->move) {
    if (!part->first) PetscCall(CreateJets(inside, count, &work->jets));
    PetscCall(FindJets(inside->patch, work->move, part->rules, &work->jets));
    PetscCall(PetscArraycpy(work->self->moves + part->first, work->jets.of[FB_JET_VALUE], count));
  }
  FillFactors(work, part, factors);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SampleSource(FbVertical self, PetscBool derivative, FbFault *fault)
{
  PetscFunctionBeginUser;
  if (self->source.nodes)
    PetscCall(FbPolynomialSourceSample(&self->source, derivative, self->weights, self->bed.of[FB_JET_VALUE],
                                       self->depth.of[FB_JET_VALUE], fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVerticalResidual(const FbPieces *pieces, PetscReal equations[], FbFault *fault)
{
  const FbPatch *patch = pieces->piece->patch;
  FbVertical     self;

  PetscFunctionBeginUser;
  PetscCall(FbVerticalCreate(pieces, &self));
  PetscCall(FindColumns(self, fault));
  Assembly work = {.self = self, .scale = 1 / patch->problem->value_scale};

  PetscCall(FbProductsAdd(self->products, NULL, &(FbTransientForm){FindFactors, &work, &patch->u}, equations));
  PetscCall(SampleSource(self, PETSC_FALSE, fault));
  if (self->source.nodes) PetscCall(FbPolynomialSourceAdd(&self->source, NULL, equations));
  PetscCall(FbVerticalDestroy(&self));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVerticalLinearize(FbVertical self, PetscBool fixed, FbFault *fault)
{
  PetscFunctionBeginUser;
  PetscCall(FindColumns(self, fault));
  PetscCall(FbProductsAssemble(self->products, FindFactors, &(Assembly){.self = self, .scale = 1}));
  if (fixed) PetscFunctionReturn(PETSC_SUCCESS);
  if (!self->moves) PetscCall(FbPagesCalloc(FbBaseCount(self->inside->grid.rule) + 1, &self->moves));
  PetscCall(SampleSource(self, PETSC_TRUE, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The terms and the change in u count in units of the value scale, and the state does not. */
PetscErrorCode FbVerticalApply(FbVertical self, const FbGhosted *u, const FbGhosted *move, const FbGhosted *state,
                               PetscReal equations[])
{
  Assembly              work   = {.self = self, .scale = 1 / self->inside->patch->problem->value_scale, .move = move};
  const FbTransientForm change = {FindFactors, &work, state};

  PetscFunctionBeginUser;
  PetscCall(FbProductsAdd(self->products, u, move ? &change : NULL, equations));
  PetscCall(DestroyJets(&work.jets));
  if (move && self->source.nodes) PetscCall(FbPolynomialSourceAdd(&self->source, self->moves, equations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const PetscReal *FbVerticalMoves(FbVertical self)
{
  return self->moves;
}
