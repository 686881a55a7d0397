/* With x = L ξ and y = b + η h, J ∇u·∇φ is L h Σ g (u_d - u_η y_d / h)(φ_d - φ_η y_d / h) + L u_η φ_η / h. The sum is
   over the axes d of the base, whose g is 1 / L² or 1 / width². */
#include "scheme/vertical.h"

PetscBool FbPiecesAreVertical(const FbPieces *pieces)
{
  const FbGhosted *shifts = &pieces->piece->patch->surface.coordinates[FB_ABSCISSA];

  for (PetscInt k = 0; k < FbGhostedSize(shifts); k++)
    if (shifts->values[k] != 0) return PETSC_FALSE;
  return pieces->kronecker;
}

/* The g of each axis, and its y_d by the power of η. */
typedef struct {
  PetscReal h, g[2], slope[2][2];
} Column;

FB_INLINE FbProductFactors Factors(Column y, PetscReal weight)
{
  const PetscReal  inverse = weight / y.h;
  FbProductFactors c       = {.across = {inverse}};

  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    c.base[d] = weight * y.g[d] * y.h;
    for (int k = 0; k < 2; k++) {
      c.mixed[d][k] = -weight * y.g[d] * y.slope[d][k];
      for (int l = 0; l < 2; l++) c.across[k + l] += inverse * y.g[d] * y.slope[d][k] * y.slope[d][l];
    }
  }
  return c;
}

/* For a change in h, and in its slope along each axis. */
FB_INLINE FbProductFactors FactorsChange(Column y, PetscReal weight, PetscReal dh, const PetscReal dslope[2])
{
  const FbProductFactors c      = Factors(y, weight);
  FbProductFactors       change = {.across = {0}};

  for (int k = 0; k < 3; k++) change.across[k] = -c.across[k] * (dh / y.h);
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    change.base[d]     = weight * y.g[d] * dh;
    change.mixed[d][1] = -weight * y.g[d] * dslope[d];
    for (int k = 0; k < 2; k++) change.across[k + 1] += 2 * (weight / y.h) * y.g[d] * y.slope[d][k] * dslope[d];
  }
  return change;
}

typedef struct {
  FbRulings      *rulings;
  const FbSlopes *moves;
  PetscReal       weight, width, g[2];
  FbFault        *fault;
} Assembly;

static PetscErrorCode FindFactors(PetscInt point, FbProductFactors *factors, void *context)
{
  const Assembly *work  = context;
  const PetscReal width = work->width, weight = work->weight * FbBaseWeight(FbBaseAt(work->rulings->rules, point));
  const FbRuling *ruling;

  PetscFunctionBeginUser;
  PetscCall(FbRulingsGet(work->rulings, point, work->fault, &ruling));
  const Column y = {
      ruling->span.value.y,
      {work->g[FB_ALONG], work->g[FB_LATERAL]},
      {{ruling->fixed.first.y, ruling->span.first.y},
       {width * ruling->fixed_lean.first.y, width * (ruling->free_lean.first.y - ruling->fixed_lean.first.y)}}};

  if (!work->moves) *factors = Factors(y, weight);
  else {
    const FbSlopes move = work->moves[point];

    *factors = FactorsChange(y, weight, move.value, (PetscReal[]){move.by_xi, width * move.by_z});
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVerticalAssemble(FbRulings *rulings, PetscReal scale, const FbSlopes moves[], FbProducts products,
                                  FbFault *fault)
{
  const FbProblem *problem = rulings->patch->problem;
  Assembly         work    = {.rulings = rulings,
                              .moves   = moves,
                              .weight  = scale * FbProblemOrientation(problem) * problem->span,
                              .width   = problem->stack.width,
                              .g       = {1 / PetscSqr(problem->span), PetscSqr(FbPatchNarrowness(rulings->patch))},
                              .fault   = fault};

  PetscFunctionBeginUser;
  PetscCall(FbProductsAssemble(products, FindFactors, &work));
  PetscFunctionReturn(PETSC_SUCCESS);
}
