#include "scheme/edge.h"

#include "base/index.h"

/* Fills the first `count` partials of a datum, at `offset` in each point. */
static PetscErrorCode SampleDatum(const FbProblem *problem, FbDatum datum, int count, const FbLocations *where,
                                  size_t offset, FbEdgePoint points[], FbFault *fault)
{
  PetscReal *storage, *results[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(FB_PARTIAL_COUNT * where->count, &storage));
  for (int partial = 0; partial < count; partial++)
    if (partial != FB_DU || datum == FB_SOURCE) results[partial] = storage + partial * where->count;
  PetscCall(FbFieldEvaluate(
      problem->fields[datum],
      &(FbLocations){.count = where->count, .x = where->x, .y = where->y, .u = datum == FB_SOURCE ? where->u : NULL},
      results, fault));
  for (PetscInt k = 0; k < where->count; k++)
    for (int partial = 0; partial < FB_PARTIAL_COUNT; partial++)
      ((PetscReal *)((char *)&points[k] + offset))[partial] = storage[partial * where->count + k];
  PetscCall(PetscFree(storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void CheckSteepness(const FbProblem *problem, PetscInt count, const FbEdgePoint points[], FbFault *fault)
{
  const PetscReal least = 1e-12 * problem->value_scale / problem->depth;

  for (PetscInt k = 0; k < count; k++)
    if (PetscAbsReal(points[k].steepness) <= least || (k && points[k].steepness * points[k - 1].steepness < 0))
      FbFaultRecord(fault, FB_FAULT_FLUX_VANISHES, "-fb_flux", points[k].ruling.free.value);
}

/* With `deep`, takes the further derivatives of the data that FbEdgeChange() reads. */
static PetscErrorCode Sample(const FbSystem *system, PetscBool deep, FbEdgePoint points[], FbFault *fault)
{
  const FbPatch    *patch = &system->patch;
  const PetscInt    count = system->edge.count;
  const FbRulePoint top   = FbPatchTop(patch);
  FbRuling         *rulings;
  PetscReal        *x, *y, *u;

  PetscFunctionBeginUser;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc4(count, &rulings, count, &x, count, &y, count, &u));
  PetscCall(FbPatchRulings(patch, &system->edge, rulings, fault));
  for (PetscInt k = 0; k < count; k++) {
    points[k].ruling = rulings[k];
    FbPatchEvaluate(patch, &system->edge.points[k], &top, points[k].u);
    x[k] = rulings[k].free.value.x;
    y[k] = rulings[k].free.value.y;
    u[k] = points[k].u[0];
  }
  const FbLocations where = {.count = count, .x = x, .y = y, .u = u};

  PetscCall(SampleDatum(patch->problem, FB_FLUX, deep ? FB_PARTIAL_COUNT : FB_DY + 1, &where, offsetof(FbEdgePoint, g),
                        points, fault));
  PetscCall(SampleDatum(patch->problem, FB_FREE_VALUE, deep ? FB_PARTIAL_COUNT : FB_DY + 1, &where,
                        offsetof(FbEdgePoint, h), points, fault));
  PetscCall(SampleDatum(patch->problem, FB_SOURCE, deep ? FB_DU + 1 : FB_VALUE + 1, &where, offsetof(FbEdgePoint, f),
                        points, fault));
  PetscCall(PetscFree4(rulings, x, y, u));
  for (PetscInt k = 0; k < count; k++) FbEdgePointDerive(&points[k], FbProblemOrientation(patch->problem));
  CheckSteepness(patch->problem, count, points, fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What a point's terms add to the two equations of its ath test function, free of units. */
static void Test(const FbSystem *system, const FbRulePoint *point, PetscInt a, FbEdgeTerms terms,
                 PetscReal sums[FB_EDGE_ROWS])
{
  const FbProblem *problem = system->patch.problem;
  const FbTests    tests   = FbRuleTests(&system->edge, point);
  const PetscReal  unit    = system->method.scheme == FB_SCHEME_COUPLED ? problem->value_scale : problem->depth;

  sums[FB_EDGE_FLUX] =
      point->weight / problem->value_scale * (tests.value[a] * terms.flux + tests.slope[a] * terms.flux_slope);
  sums[FB_EDGE_CURVE] = point->weight / (unit * problem->depth) * tests.value[a] * terms.curve;
}

PetscErrorCode FbEdgeResidual(const FbSystem *system, PetscReal equations[], FbFault *fault)
{
  const FbBox  own = system->patch.space.own;
  FbEdgePoint *points;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(system->edge.count, &points));
  PetscCall(Sample(system, PETSC_FALSE, points, fault));
  for (PetscInt row = 0; row < system->curve_count; row++) equations[system->u_count + row] = 0;
  for (PetscInt k = 0; k < system->edge.count && !fault->kind; k++) {
    const FbEdgeTerms terms = FbEdgeValue(system->method.scheme, &points[k]);
    const FbTests     tests = FbRuleTests(&system->edge, &system->edge.points[k]);

    for (PetscInt a = 0; a < tests.count; a++) {
      const PetscInt row = tests.first + a - own.start[0];
      PetscReal      sums[FB_EDGE_ROWS];

      if (!FbBoxHas(own, 0, tests.first + a)) continue;
      Test(system, &system->edge.points[k], a, terms, sums);
      equations[FbSystemTopEntry(system, row)] += sums[FB_EDGE_FLUX];
      equations[system->u_count + row] += sums[FB_EDGE_CURVE];
    }
  }
  PetscCall(PetscFree(points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEdgeJacobianCreate(const FbSystem *system, FbEdgeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(system->edge.count, &jacobian->points));
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++)
      PetscCall(FbBandCreate(system->curve_count, system->method.degree, &jacobian->blocks[r][c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEdgeJacobianDestroy(FbEdgeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(jacobian->points));
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++) PetscCall(FbBandDestroy(&jacobian->blocks[r][c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The change in a point's terms for each kind of unknown of its bth function. */
static void Differentiate(const FbSystem *system, FbJacobianKind kind, const FbRulePoint *point,
                          const FbEdgePoint *state, PetscInt b, FbEdgeTerms columns[FB_EDGE_COLUMNS])
{
  const FbAxis   *across = &system->patch.space.axis[1];
  const FbScheme  scheme = system->method.scheme;
  const PetscReal unit = system->patch.problem->value_scale, value = unit * point->basis[0][b];
  const PetscReal rise = value * (PetscReal)across->degree / FbAxisWidth(across, across->elements - 1);
  const FbJet     direction =
      FbSystemDirection(system, FbWrap(point->element + b, system->patch.space.axis[0].size), &state->ruling);
  const FbJet move  = FbJetTimes(direction, (PetscReal[]){point->basis[0][b], point->basis[1][b], point->basis[2][b]}),
              still = {0};

  columns[FB_EDGE_TOP]   = FbEdgeChange(scheme, state, (PetscReal[]){value, unit * point->basis[1][b], rise}, still);
  columns[FB_EDGE_BELOW] = FbEdgeChange(scheme, state, (PetscReal[]){0, 0, -rise}, still);
  columns[FB_EDGE_SHAPE] = FbEdgeShapeChange(scheme, state, move);
  columns[FB_EDGE_TRACE] = (FbEdgeTerms){.flux = -state->length * state->steepness * FbDot(move.value, state->normal)};
  columns[FB_EDGE_MOVE] =
      kind == FB_JACOBIAN_EXACT ? FbEdgeChange(scheme, state, (PetscReal[3]){0}, move) : columns[FB_EDGE_SHAPE];
}

PetscErrorCode FbEdgeLinearize(const FbSystem *system, FbJacobianKind kind, FbEdgeJacobian *jacobian, FbFault *fault)
{
  const FbBox own = system->patch.space.own;

  PetscFunctionBeginUser;
  PetscCall(Sample(system, (PetscBool)(system->method.scheme != FB_SCHEME_COUPLED), jacobian->points, fault));
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++) PetscCall(FbBandZero(&jacobian->blocks[r][c]));
  for (PetscInt k = 0; k < system->edge.count; k++)
    for (PetscInt b = 0; b <= system->method.degree; b++) {
      const FbRulePoint *point = &system->edge.points[k];
      const FbTests      tests = FbRuleTests(&system->edge, point);
      FbEdgeTerms        columns[FB_EDGE_COLUMNS];

      Differentiate(system, kind, point, &jacobian->points[k], b, columns);
      for (PetscInt i = tests.first; i < tests.first + tests.count; i++)
        for (int c = 0; c < FB_EDGE_COLUMNS && FbBoxHas(own, 0, i); c++) {
          PetscReal sums[FB_EDGE_ROWS];

          Test(system, point, i - tests.first, columns[c], sums);
          for (int r = 0; r < FB_EDGE_ROWS; r++)
            FbBandRow(&jacobian->blocks[r][c], i - own.start[0])[point->element + b - i] += sums[r];
        }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbEdgeApply(const FbSystem *system, const FbEdgeJacobian *jacobian, const FbWindow *u, const PetscReal s[],
                 PetscReal equations[])
{
  const FbSpace *space = &system->patch.space;

  for (PetscInt row = 0; row < system->curve_count; row++) {
    PetscReal sums[FB_EDGE_ROWS] = {0, 0};

    for (PetscInt k = -space->axis[0].degree; k <= space->axis[0].degree; k++) {
      const PetscInt   i         = space->own.start[0] + row + k;
      const PetscReal *top       = FbWindowAt(u, i, space->axis[1].size - 1);
      const PetscReal  values[3] = {
           [FB_EDGE_TOP] = top[0], [FB_EDGE_BELOW] = top[-1], [FB_EDGE_MOVE] = FbAxisCoefficient(&space->axis[0], s, i)};

      for (int r = 0; r < FB_EDGE_ROWS; r++)
        for (int c = 0; c <= FB_EDGE_MOVE; c++) sums[r] += FbBandRow(&jacobian->blocks[r][c], row)[k] * values[c];
    }
    equations[FbSystemTopEntry(system, row)] += sums[FB_EDGE_FLUX];
    equations[system->u_count + row] = sums[FB_EDGE_CURVE];
  }
}
