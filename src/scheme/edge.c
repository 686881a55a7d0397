#include "scheme/edge.h"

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
static PetscErrorCode Sample(const FbEdge *edge, PetscBool deep, FbEdgePoint points[], FbFault *fault)
{
  const FbPatch    *patch = edge->patch;
  const PetscInt    count = edge->rule.count;
  const FbRulePoint top   = FbPatchTop(patch);
  FbRuling         *rulings;
  PetscReal        *x, *y, *u;

  PetscFunctionBeginUser;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc4(count, &rulings, count, &x, count, &y, count, &u));
  PetscCall(FbPatchRulings(patch, &edge->rule, rulings, fault));
  for (PetscInt k = 0; k < count; k++) {
    points[k].ruling = rulings[k];
    FbPatchEvaluate(patch, &edge->rule.points[k], &top, points[k].u);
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
static void Test(const FbEdge *edge, const FbRulePoint *point, PetscInt a, FbEdgeTerms terms,
                 PetscReal sums[FB_EDGE_ROWS])
{
  const FbProblem *problem = edge->patch->problem;
  const FbTests    tests   = FbRuleTests(&edge->rule, point);
  const PetscReal  unit    = edge->form->gives_distance ? problem->depth : problem->value_scale;

  sums[FB_EDGE_FLUX] =
      point->weight / problem->value_scale * (tests.value[a] * terms.flux + tests.slope[a] * terms.flux_slope);
  sums[FB_EDGE_CURVE] = point->weight / (unit * problem->depth) * tests.value[a] * terms.curve;
}

PetscErrorCode FbEdgeResidual(const FbEdge *edge, PetscReal equations[], FbFault *fault)
{
  const FbBox  own = edge->patch->space.own;
  FbEdgePoint *points;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(edge->rule.count, &points));
  PetscCall(Sample(edge, PETSC_FALSE, points, fault));
  for (PetscInt row = 0; row < edge->layout->s_count; row++) equations[edge->layout->u_count + row] = 0;
  for (PetscInt k = 0; k < edge->rule.count && !fault->kind; k++) {
    const FbEdgeTerms terms = FbEdgeValue(edge->form, &points[k]);
    const FbTests     tests = FbRuleTests(&edge->rule, &edge->rule.points[k]);

    for (PetscInt a = 0; a < tests.count; a++) {
      const PetscInt row = tests.first + a - own.start[0];
      PetscReal      sums[FB_EDGE_ROWS];

      if (!FbBoxHas(own, 0, tests.first + a)) continue;
      Test(edge, &edge->rule.points[k], a, terms, sums);
      equations[FbLayoutTop(edge->layout, row)] += sums[FB_EDGE_FLUX];
      equations[edge->layout->u_count + row] += sums[FB_EDGE_CURVE];
    }
  }
  PetscCall(PetscFree(points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEdgeJacobianCreate(const FbEdge *edge, FbEdgeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  jacobian->edge = edge;
  PetscCall(PetscMalloc1(edge->rule.count, &jacobian->points));
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++)
      PetscCall(FbBandCreate(edge->layout->s_count, edge->rule.degree, &jacobian->blocks[r][c]));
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
static void Differentiate(const FbEdge *edge, const FbMotion *motion, PetscBool exact, const FbRulePoint *point,
                          const FbEdgePoint *state, PetscInt b, FbEdgeTerms columns[FB_EDGE_COLUMNS])
{
  const FbAxis     *across = &edge->patch->space.axis[1];
  const FbEdgeForm *form   = edge->form;
  const PetscReal   unit = edge->patch->problem->value_scale, value = unit * point->basis[0][b];
  const PetscReal   rise      = value * (PetscReal)across->degree / FbAxisWidth(across, across->elements - 1);
  const FbJet       direction = FbMotionOf(motion, point->element + b, &state->ruling);
  const FbJet move  = FbJetTimes(direction, (PetscReal[]){point->basis[0][b], point->basis[1][b], point->basis[2][b]}),
              still = {0};

  columns[FB_EDGE_TOP]   = FbEdgeChange(form, state, (PetscReal[]){value, unit * point->basis[1][b], rise}, still);
  columns[FB_EDGE_BELOW] = FbEdgeChange(form, state, (PetscReal[]){0, 0, -rise}, still);
  columns[FB_EDGE_SHAPE] = form->shape_change(state, move);
  columns[FB_EDGE_TRACE] = (FbEdgeTerms){.flux = -state->length * state->steepness * FbDot(move.value, state->normal)};
  columns[FB_EDGE_MOVE]  = exact ? FbEdgeChange(form, state, (PetscReal[3]){0}, move) : columns[FB_EDGE_SHAPE];
}

PetscErrorCode FbEdgeLinearize(FbEdgeJacobian *jacobian, const FbMotion *motion, PetscBool exact, FbFault *fault)
{
  const FbEdge *edge = jacobian->edge;
  const FbBox   own  = edge->patch->space.own;

  PetscFunctionBeginUser;
  PetscCall(Sample(edge, edge->form->deep, jacobian->points, fault));
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++) PetscCall(FbBandZero(&jacobian->blocks[r][c]));
  for (PetscInt k = 0; k < edge->rule.count; k++)
    for (PetscInt b = 0; b <= edge->rule.degree; b++) {
      const FbRulePoint *point = &edge->rule.points[k];
      const FbTests      tests = FbRuleTests(&edge->rule, point);
      FbEdgeTerms        columns[FB_EDGE_COLUMNS];

      Differentiate(edge, motion, exact, point, &jacobian->points[k], b, columns);
      for (PetscInt i = tests.first; i < tests.first + tests.count; i++)
        for (int c = 0; c < FB_EDGE_COLUMNS && FbBoxHas(own, 0, i); c++) {
          PetscReal sums[FB_EDGE_ROWS];

          Test(edge, point, i - tests.first, columns[c], sums);
          for (int r = 0; r < FB_EDGE_ROWS; r++)
            FbBandRow(&jacobian->blocks[r][c], i - own.start[0])[point->element + b - i] += sums[r];
        }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbEdgeApply(const FbEdgeJacobian *jacobian, const FbWindow *u, const FbWindow *s, PetscReal equations[])
{
  const FbLayout *layout = jacobian->edge->layout;
  const FbSpace  *space  = &jacobian->edge->patch->space;

  for (PetscInt row = 0; row < layout->s_count; row++) {
    PetscReal sums[FB_EDGE_ROWS] = {0, 0};

    for (PetscInt k = -space->axis[0].degree; k <= space->axis[0].degree; k++) {
      const PetscInt   i         = space->own.start[0] + row + k;
      const PetscReal *top       = FbWindowAt(u, i, space->axis[1].size - 1);
      const PetscReal  values[3] = {
           [FB_EDGE_TOP] = top[0], [FB_EDGE_BELOW] = top[-1], [FB_EDGE_MOVE] = *FbWindowAt(s, i, 0)};

      for (int r = 0; r < FB_EDGE_ROWS; r++)
        for (int c = 0; c <= FB_EDGE_MOVE; c++) sums[r] += FbBandRow(&jacobian->blocks[r][c], row)[k] * values[c];
    }
    equations[FbLayoutTop(layout, row)] += sums[FB_EDGE_FLUX];
    equations[layout->u_count + row] = sums[FB_EDGE_CURVE];
  }
}
