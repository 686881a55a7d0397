#include "scheme/medium.h"

static PetscErrorCode CreateResponse(const FbPiece *piece, FbResponse *response)
{
  const FbProblem *problem = piece->patch->problem;
  const PetscBool  strong = piece->collocated, medium = FbProblemHasMedium(problem);
  const PetscBool  nonlinear = FbProblemReads(problem, FB_COEFFICIENT, FB_VAR_BIT(FB_VAR_U));
  const size_t     size      = FbGridSize(&piece->grid) + 1;

  PetscFunctionBeginUser;
  if (problem->has_reaction || (strong && nonlinear)) PetscCall(FbPagesCalloc(size, &response->reaction));
  if (medium && !strong) PetscCall(FbPagesCalloc(size, &response->conductance));
  for (int d = 0; d < FB_MAX_AXES && (strong ? medium : nonlinear); d++)
    if (piece->grid.rule[d].degree) PetscCall(FbPagesCalloc(size, &response->carry[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal *From(PetscReal array[], size_t offset)
{
  return array ? array + offset : NULL;
}

static FbResponse OnLine(const FbResponse *response, const FbLine *line)
{
  return (FbResponse){From(response->reaction, line->offset),
                      From(response->conductance, line->offset),
                      {From(response->carry[0], line->offset), From(response->carry[1], line->offset),
                       From(response->carry[2], line->offset)}};
}

PetscErrorCode FbCoefficientEvaluate(const FbProblem *problem, const FbLocations *where, int count,
                                     PetscReal *const a[], FbFault *fault)
{
  PetscReal *results[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  for (int partial = 0; partial < count; partial++) {
    results[partial] = a[partial];
    for (PetscInt k = 0; k < where->count && !problem->fields[FB_COEFFICIENT]; k++) a[partial][k] = partial == FB_VALUE;
  }
  if (problem->fields[FB_COEFFICIENT])
    PetscCall(FbFieldEvaluate(problem->fields[FB_COEFFICIENT], where, results, fault));
  for (PetscInt k = 0; k < where->count; k++)
    if (islessequal(a[FB_VALUE][k], 0))
      FbFaultRecord(fault, FB_FAULT_NOT_POSITIVE, FbDatumOptions[FB_COEFFICIENT],
                    FbStackPlace(&problem->stack, (FbVec2){where->x[k], where->y[k]},
                                 where->z ? where->z[where->same_z ? 0 : k] : problem->stack.section));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Multiplies a function and its first partials, if it has them, by w over the coefficient's scale. */
static void Weigh(const FbProblem *problem, const FbLocations *where, PetscReal *const partials[])
{
  const PetscReal unit = 1 / problem->coefficient_scale, slope = unit * FbAxialSlope(problem);

  for (int partial = FB_DU; partial >= FB_VALUE; partial--)
    for (PetscInt k = 0; k < where->count && partials[partial]; k++)
      partials[partial][k] = unit * FbAxialWeight(problem, where->y[k]) * partials[partial][k] +
                             (partial == FB_DY ? slope * partials[FB_VALUE][k] : 0);
}

/* Adds the terms of first order to the source, and divides it by a. */
static void Lower(const FbProblem *problem, const FbMappedLine *mapped, FbMedium *medium)
{
  static const FbPartial seconds[3][4] = {
      {FB_DXX, FB_DXY, FB_DXZ, FB_DXU}, {FB_DXY, FB_DYY, FB_DYZ, FB_DYU}, {FB_DXU, FB_DYU, FB_DZU, FB_DUU}};
  const FbLineArray *a = (const FbLineArray *)medium->coefficients;
  PetscReal *const  *f = medium->f, *const *carry = medium->response.carry;

  for (PetscInt k = 0; k < mapped->line->tile->points; k++) {
    const FbTriad   X        = FbTriadAt(mapped->map, k);
    const FbVec3    gradient = FbLineGradient(mapped, k), a_gradient = {a[FB_DX][k], a[FB_DY][k], a[FB_DZ][k]};
    const PetscReal square = FbDot3(gradient, gradient), axial = problem->axisymmetric ? 1 / X.point.y : 0;
    const PetscReal ratio = (f[FB_VALUE][k] + FbDot3(a_gradient, gradient) + a[FB_DU][k] * square) / a[FB_VALUE][k];

    f[FB_VALUE][k] = ratio + axial * gradient.y;
    if (!f[FB_DY]) continue;
    for (int by = FB_DX; by <= FB_DU; by++) {
      const FbPartial *second = seconds[by - FB_DX];

      if (f[by])
        f[by][k] = (f[by][k] + FbDot3((FbVec3){a[second[0]][k], a[second[1]][k], a[second[2]][k]}, gradient) +
                    a[second[3]][k] * square - ratio * a[by][k]) /
                   a[FB_VALUE][k];
    }
    if (f[FB_DY]) f[FB_DY][k] -= axial * axial * gradient.y;
    const FbVec3 by_gradient =
        FbPlus3((FbVec3){0, axial, 0}, 1 / a[FB_VALUE][k], FbPlus3(a_gradient, 2 * a[FB_DU][k], gradient));

    for (int d = 0; d < FB_MAX_AXES; d++)
      if (carry[d]) carry[d][k] = FbDot3(by_gradient, FbCofactor(X, X, d)) / FbTriadJ(X);
    medium->vectors[0][k] = gradient.x;
    medium->vectors[1][k] = gradient.y;
  }
}

/* Fills the partials of the source that the medium has places for. */
static PetscErrorCode Sample(const FbProblem *problem, const FbForm *form, const FbMappedLine *mapped,
                             const FbLocations *where, FbMedium *medium, FbFault *fault)
{
  const PetscBool strong = (PetscBool)(form == &FbStrongForm), linearizes = (PetscBool)(medium->f[FB_DY] != NULL);
  PetscReal      *a[FB_DZU + 1];

  PetscFunctionBeginUser;
  PetscCall(FbFieldEvaluate(problem->fields[FB_SOURCE], where, medium->f, fault));
  if (!FbProblemHasMedium(problem)) PetscFunctionReturn(PETSC_SUCCESS);
  const int count = strong ? (linearizes ? FB_DZU : FB_DZ) + 1 : (linearizes ? FB_DU : FB_VALUE) + 1;

  for (int partial = 0; partial <= FB_DZU; partial++)
    a[partial] = partial < count ? medium->coefficients[partial] : NULL;
  PetscCall(FbCoefficientEvaluate(problem, where, count, a, fault));
  if (strong) Lower(problem, mapped, medium);
  else {
    Weigh(problem, where, medium->f);
    Weigh(problem, where, a);
  }
  medium->weighs = (PetscBool)!strong;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasData(const FbProblem *problem)
{
  return (PetscBool)(problem->has_source || FbProblemHasMedium(problem));
}

static void Clear(FbMedium *medium)
{
  for (int partial = 0; partial < FB_PARTIAL_COUNT; partial++) medium->f[partial] = NULL;
  medium->weighs   = PETSC_FALSE;
  medium->response = (FbResponse){0};
}

/* slope = factor slope + more other, for each slope. */
FB_KERNEL static void Blend(PetscInt count, const PetscReal *restrict factor, const PetscReal *restrict more,
                            const PetscReal *const other[], FbTerms *terms)
{
  for (int d = 0; d < FB_MAX_AXES; d++) {
    PetscReal *restrict slope = terms->storage[1 + d];

    if (!terms->slope[d]) continue;
    for (PetscInt k = 0; k < count; k++) slope[k] *= factor[k];
    for (PetscInt k = 0; k < count && more; k++) slope[k] += more[k] * other[d][k];
  }
}

static PetscErrorCode Terms(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbTerms *terms,
                            FbFault *fault)
{
  const FbPatch *patch = piece->patch;
  const FbForm  *form  = piece->form;
  FbMedium       medium;

  PetscFunctionBeginUser;
  Clear(&medium);
  if (HasData(patch->problem)) {
    const FbLocations where = FbPatchLocate(patch, mapped);

    medium.f[FB_VALUE] = medium.sources[FB_VALUE];
    PetscCall(Sample(patch->problem, form, mapped, &where, &medium, fault));
  }
  form->terms(mapped, FbProblemOrientation(patch->problem) * weight, medium.f[FB_VALUE], terms);
  if (medium.weighs) Blend(mapped->line->tile->points, medium.coefficients[FB_VALUE], NULL, NULL, terms);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A change in u counts in units of the value scale, which `weight` has been divided by. */
static void KeepSlopes(const FbProblem *problem, const FbMappedLine *mapped, PetscReal weight, FbMedium *medium)
{
  const FbResponse *response = &medium->response;
  FbTerms           terms;

  FbTermsClear(&terms);
  FbWeakForm.terms(mapped, FbProblemOrientation(problem) * weight, NULL, &terms);
  for (PetscInt k = 0; k < mapped->line->tile->points; k++) {
    response->conductance[k] = medium->coefficients[FB_VALUE][k];
    for (int d = 0; d < FB_MAX_AXES; d++) {
      if (!terms.slope[d]) continue;
      medium->vectors[d][k] = terms.slope[d][k];
      if (response->carry[d])
        response->carry[d][k] = problem->value_scale * medium->coefficients[FB_DU][k] * terms.slope[d][k];
    }
  }
}

static PetscErrorCode Linearize(const FbPiece *piece, FbMappedLine *mapped, PetscReal weight, FbMoves moves,
                                const FbResponse *response, FbMedium *medium, FbFault *fault)
{
  const FbPatch  *patch = piece->patch;
  const FbForm   *form  = piece->form;
  const PetscBool plain = (PetscBool)!FbProblemHasMedium(patch->problem);

  PetscFunctionBeginUser;
  Clear(medium);
  if (!HasData(patch->problem)) PetscFunctionReturn(PETSC_SUCCESS);
  const FbLocations where = FbPatchLocate(patch, mapped);

  medium->response = OnLine(response, mapped->line);
  for (int k = FB_VALUE; k <= FB_DY && (moves != FB_MOVES_NEVER || !plain); k++) medium->f[k] = medium->sources[k];
  medium->f[FB_DU] = medium->response.reaction;
  if (plain && where.same_x && moves == FB_MOVES_UPRIGHT) medium->f[FB_DX] = NULL; /* any finite values will do */
  PetscCall(Sample(patch->problem, form, mapped, &where, medium, fault));
  if (!medium->f[FB_DX]) medium->f[FB_DX] = medium->f[FB_DY];
  if (medium->weighs) KeepSlopes(patch->problem, mapped, weight, medium);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The derivatives of u along the axes stay as they are, so the gradient changes as if each had changed by -∇u·δX. */
static void AddGradientChange(const FbMedium *medium, const FbMappedLine *mapped, PetscReal weight, FbSheetJet move,
                              PetscReal value[])
{
  PetscReal *const *carry = medium->response.carry;

  for (PetscInt k = 0; k < mapped->line->tile->points; k++) {
    const FbTriad change   = FbTriadChange(mapped->map, k, move);
    const FbVec2  gradient = {medium->vectors[0][k], medium->vectors[1][k]};

    for (int d = 0; d < FB_MAX_AXES; d++)
      if (carry[d])
        value[k] += weight * mapped->line->tile->weight[k] * FbMetricAt(mapped->map, k).J * carry[d][k] *
                    FbDot(gradient, FbInSection(change.tangent[d]));
  }
}

static void Variation(const FbPiece *piece, const FbMedium *medium, const FbMappedLine *mapped, PetscReal weight,
                      FbSheetJet move, FbTerms *terms)
{
  const PetscInt count = mapped->line->tile->points;
  FbLineArray    change;

  weight *= FbProblemOrientation(piece->patch->problem);
  piece->form->variation(mapped, weight, medium->f[FB_VALUE] ? medium->f : NULL, move, terms);
  if (!medium->weighs && medium->response.carry[0]) AddGradientChange(medium, mapped, weight, move, terms->storage[0]);
  if (!medium->weighs) return;
  for (PetscInt k = 0; k < count; k++)
    change[k] = FbDot((FbVec2){medium->coefficients[FB_DX][k], medium->coefficients[FB_DY][k]},
                      FbFrameChange(mapped->map, k, move.along).point);
  Blend(count, medium->coefficients[FB_VALUE], change,
        (const PetscReal *[]){medium->vectors[0], medium->vectors[1], medium->vectors[2]}, terms);
}

static void Linear(const FbPiece *piece, const FbResponse *response, const FbMappedLine *mapped, PetscReal weight,
                   FbTerms *terms)
{
  static const int   slopes[FB_MAX_AXES] = {FB_U_XI, FB_U_ZETA, FB_U_ETA};
  const FbResponse   own                 = OnLine(response, mapped->line);
  const FbLineArray *u                   = mapped->line->u;
  const PetscInt     count               = mapped->line->tile->points;
  const PetscBool    carries             = (PetscBool)(own.carry[0] && !own.conductance);
  FbLineArray        f;

  for (PetscInt k = 0; k < count && (own.reaction || carries); k++)
    f[k] = own.reaction ? own.reaction[k] * u[FB_U][k] : 0;
  for (int d = 0; d < FB_MAX_AXES && carries; d++)
    for (PetscInt k = 0; k < count && own.carry[d]; k++)
      f[k] += (d == FB_LATERAL ? mapped->narrowness : 1) * own.carry[d][k] * u[slopes[d]][k];
  piece->form->terms(mapped, FbProblemOrientation(piece->patch->problem) * weight, own.reaction || carries ? f : NULL,
                     terms);
  if (own.conductance)
    Blend(count, own.conductance, own.carry[0] ? u[FB_U] : NULL, (const PetscReal *const *)own.carry, terms);
}

const FbEquation FbInsideEquation = {Terms, CreateResponse, Linearize, Variation, Linear};
