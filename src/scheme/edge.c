#include "scheme/edge.h"

#include "scheme/junctions.h"

static void CheckSteepness(const FbProblem *problem, PetscInt count, const FbEdgePoint points[], FbFault *fault)
{
  const PetscReal least = 1e-12 * problem->value_scale / problem->depth;

  for (PetscInt k = 0; k < count && !problem->fields[FB_BALANCE]; k++)
    if (PetscAbsReal(points[k].steepness) <= least || (k && points[k].steepness * points[k - 1].steepness < 0))
      FbFaultRecord(fault, FB_FAULT_FLUX_VANISHES, "-fb_flux", points[k].ruling.free.value);
}

/* What a point's terms add to an equation of its ath test function. */
static PetscReal Test(const FbEdge *edge, const FbRulePoint *point, PetscInt a, const FbEdgeTerms *terms, int equation)
{
  const FbTests tests = FbRuleTests(&edge->rule, point);

  return point->weight / FbEdgeUnit(edge, equation) *
         (tests.value[a] * terms->value[equation] + tests.slope[a] * terms->slope[equation]);
}

PetscErrorCode FbEdgeResidual(const FbEdge *edge, PetscReal equations[], FbFault *fault)
{
  const FbLayout *layout = edge->layout;
  const FbBox     own    = edge->patch->space.own;
  FbEdgePoint    *points;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(edge->rule.count, &points));
  PetscCall(FbEdgeSample(edge, &edge->rule, 0, PETSC_FALSE, points, fault));
  CheckSteepness(edge->patch->problem, edge->rule.count, points, fault);
  for (PetscInt row = layout->u_count; row < FbLayoutFirstScalar(layout); row++) equations[row] = 0;
  for (PetscInt k = 0; k < edge->rule.count && !fault->kind; k++) {
    const FbEdgeTerms terms = FbEdgeValue(edge->form, &points[k]);
    const FbTests     tests = FbRuleTests(&edge->rule, &edge->rule.points[k]);

    for (PetscInt a = 0; a < tests.count; a++)
      for (int r = 0; r < FbEdgeRows(layout) && FbBoxHas(own, 0, tests.first + a); r++)
        equations[FbEdgeRow(layout, r, tests.first + a - own.start[0])] +=
            Test(edge, &edge->rule.points[k], a, &terms, r);
  }
  PetscCall(PetscFree(points));
  if (!fault->kind) PetscCall(FbJunctionsResidual(edge, equations, fault));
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
  const FbJet move = FbEdgeShiftOf(edge, motion, point, &state->ruling, FB_EDGE_MOVE, b).move;

  columns[FB_EDGE_Q] = (FbEdgeTerms){0};
  for (int c = 0; c <= (edge->layout->has_q ? FB_EDGE_Q : FB_EDGE_MOVE); c++)
    columns[c] = FbEdgeChange(edge->form, state, FbEdgeShiftOf(edge, motion, point, &state->ruling, c, b));
  columns[FB_EDGE_SHAPE] = edge->form->shape_change(state, move);
  columns[FB_EDGE_TRACE] = FbEdgeTrace(state, move, point->basis[0][b]);
  if (!exact) columns[FB_EDGE_MOVE] = columns[FB_EDGE_SHAPE];
}

PetscErrorCode FbEdgeLinearize(FbEdgeJacobian *jacobian, const FbMotion *motion, PetscBool exact, FbFault *fault)
{
  const FbEdge *edge = jacobian->edge;
  const FbBox   own  = edge->patch->space.own;

  PetscFunctionBeginUser;
  PetscCall(FbEdgeSample(edge, &edge->rule, 0, edge->form->deep, jacobian->points, fault));
  CheckSteepness(edge->patch->problem, edge->rule.count, jacobian->points, fault);
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++) PetscCall(FbBandZero(&jacobian->blocks[r][c]));
  for (PetscInt k = 0; k < edge->rule.count; k++)
    for (PetscInt b = 0; b <= edge->rule.degree; b++) {
      const FbRulePoint *point = &edge->rule.points[k];
      const FbTests      tests = FbRuleTests(&edge->rule, point);
      FbEdgeTerms        columns[FB_EDGE_COLUMNS];

      Differentiate(edge, motion, exact, point, &jacobian->points[k], b, columns);
      for (PetscInt i = tests.first; i < tests.first + tests.count; i++)
        for (int r = 0; r < FbEdgeRows(edge->layout) && FbBoxHas(own, 0, i); r++)
          for (int c = 0; c < FB_EDGE_COLUMNS; c++)
            FbBandRow(&jacobian->blocks[r][c], i - own.start[0])[point->element + b - i] +=
                Test(edge, point, i - tests.first, &columns[c], r);
    }
  PetscCall(FbJunctionsLinearize(jacobian, motion, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbEdgeApply(const FbEdgeJacobian *jacobian, const FbWindow *u, const FbWindow *s, const FbWindow *q,
                 PetscReal equations[])
{
  const FbLayout *layout = jacobian->edge->layout;
  const FbSpace  *space  = &jacobian->edge->patch->space;

  for (PetscInt row = 0; row < layout->s_count; row++) {
    PetscReal sums[FB_EDGE_ROWS] = {equations[FbLayoutTop(layout, row)]};

    for (PetscInt k = -space->axis[0].degree; k <= space->axis[0].degree; k++) {
      const PetscInt   i                     = space->own.start[0] + row + k;
      const PetscReal *top                   = FbWindowAt(u, i, space->axis[1].size - 1);
      const PetscReal  values[FB_EDGE_Q + 1] = {top[0], top[-1], *FbWindowAt(s, i, 0),
                                               layout->has_q ? *FbWindowAt(q, i, 0) : 0};

      for (int r = 0; r < FbEdgeRows(layout); r++)
        for (int c = 0; c <= FB_EDGE_Q; c++) sums[r] += FbBandRow(&jacobian->blocks[r][c], row)[k] * values[c];
    }
    for (int r = 0; r < FbEdgeRows(layout); r++) equations[FbEdgeRow(layout, r, row)] = sums[r];
  }
}
