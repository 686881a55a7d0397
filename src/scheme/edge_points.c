#include "scheme/edge_points.h"

#include "scheme/medium.h"

/* Sets of partials. */
enum {
  VALUE    = 1 << FB_VALUE,
  SLOPES   = VALUE | 1 << FB_DX | 1 << FB_DY,
  WITH_U   = SLOPES | 1 << FB_DU,
  SECONDS  = 1 << FB_DXX | 1 << FB_DXY | 1 << FB_DYY,
  NORMAL   = 1 << FB_DNX | 1 << FB_DNY,
  ON_CURVE = (1 << FB_PARTIAL_COUNT) - (1 << FB_DFLUX)
};

/* Fills some partials of a datum, at `offset` in each point. */
static PetscErrorCode SampleDatum(const FbProblem *problem, FbDatum datum, unsigned partials, FbLocations where,
                                  size_t offset, FbEdgePoint points[], FbFault *fault)
{
  PetscReal *storage, *results[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  if (!problem->fields[datum] && datum != FB_COEFFICIENT) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(FB_PARTIAL_COUNT * where.count, &storage));
  for (int partial = 0; partial < FB_PARTIAL_COUNT; partial++)
    if (partials >> partial & 1) results[partial] = storage + partial * where.count;
  if (datum == FB_FLUX || datum == FB_FREE_VALUE) where.u = NULL;
  if (datum == FB_COEFFICIENT) PetscCall(FbCoefficientEvaluate(problem, &where, FB_DU + 1, results, fault));
  else PetscCall(FbFieldEvaluate(problem->fields[datum], &where, results, fault));
  for (int partial = 0; partial < FB_PARTIAL_COUNT; partial++)
    for (PetscInt k = 0; k < where.count && results[partial]; k++)
      ((PetscReal *)((char *)&points[k] + offset))[partial] = results[partial][k];
  PetscCall(PetscFree(storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Place(const FbEdge *edge, const FbRule *rule, FbEdgePoint points[], FbFault *fault)
{
  const FbPatch    *patch = edge->patch;
  const FbRulePoint top   = FbPatchTop(patch);
  FbRuling         *rulings;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(rule->count, &rulings));
  PetscCall(FbPatchRulings(patch, rule, rulings, fault));
  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRulePoint *at   = &rule->points[k];
    PetscReal          q[3] = {0};

    if (edge->layout->has_q) FbBasisCombine(edge->rule.degree, &at->basis, FbWindowAt(&patch->q, at->element, 0), q);
    points[k] = (FbEdgePoint){.problem    = patch->problem,
                              .collocated = edge->rule.collocated,
                              .ruling     = rulings[k],
                              .q          = q[0] * patch->problem->value_scale / patch->problem->depth};
    FbPatchEvaluate(patch, at, &top, points[k].u);
    FbEdgePointPlace(&points[k]);
  }
  PetscCall(PetscFree(rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEdgeSample(const FbEdge *edge, const FbRule *rule, PetscReal bent, PetscBool deep,
                            FbEdgePoint points[], FbFault *fault)
{
  enum { X, Y, U, FLUX, UX, UY, NX, NY, CURVATURE, COLUMNS };
  const FbProblem *problem = edge->patch->problem;
  const PetscInt   count   = rule->count;
  const unsigned   data    = SLOPES | (deep ? SECONDS : 0);
  PetscReal       *columns[COLUMNS];

  PetscFunctionBeginUser;
  if (!count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Place(edge, rule, points, fault));
  PetscCall(PetscMalloc1(COLUMNS * count, &columns[0]));
  for (int c = 1; c < COLUMNS; c++) columns[c] = columns[0] + c * count;
  for (PetscInt k = 0; k < count; k++) {
    columns[X][k] = points[k].ruling.free.value.x, columns[Y][k] = points[k].ruling.free.value.y;
    columns[NX][k] = points[k].normal.x, columns[NY][k] = points[k].normal.y;
    columns[U][k]         = points[k].u[0];
    columns[CURVATURE][k] = points[k].curvature + bent;
  }
  const FbLocations where = {
      .count    = count,
      .x        = columns[X],
      .y        = columns[Y],
      .u        = columns[U],
      .on_curve = {columns[FLUX], columns[UX], columns[UY], columns[NX], columns[NY], columns[CURVATURE]}};

  PetscCall(SampleDatum(problem, FB_FLUX, data | NORMAL, where, offsetof(FbEdgePoint, g), points, fault));
  PetscCall(SampleDatum(problem, FB_FREE_VALUE, data, where, offsetof(FbEdgePoint, h), points, fault));
  PetscCall(SampleDatum(problem, FB_COEFFICIENT, WITH_U, where, offsetof(FbEdgePoint, a), points, fault));
  if (!problem->fields[FB_BALANCE]) /* beyond the paper only K reads it, and it may have no value on the axis */
    PetscCall(SampleDatum(problem, FB_SOURCE, deep ? WITH_U : VALUE, where, offsetof(FbEdgePoint, f), points,
                          problem->beyond_paper ? &(FbFault){0} : fault));
  for (PetscInt k = 0; k < count; k++) {
    columns[FLUX][k] = FbEdgePointFlux(&points[k]);
    columns[UX][k] = FbEdgePointGradient(&points[k]).x, columns[UY][k] = FbEdgePointGradient(&points[k]).y;
  }
  PetscCall(SampleDatum(problem, FB_BALANCE, WITH_U | ON_CURVE, where, offsetof(FbEdgePoint, F), points, fault));
  PetscCall(PetscFree(columns[0]));
  for (PetscInt k = 0; k < count; k++) FbEdgePointDerive(&points[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbEdgeShift FbEdgeShiftOf(const FbEdge *edge, const FbMotion *motion, const FbRulePoint *point, const FbRuling *ruling,
                          int column, PetscInt b)
{
  const FbProblem *problem  = edge->patch->problem;
  const FbAxis    *across   = &edge->patch->space.axis[1];
  const PetscReal  basis[3] = {point->basis[0][b], point->basis[1][b], point->basis[2][b]},
                  value     = problem->value_scale * basis[0];
  const PetscReal rise      = value * (PetscReal)across->degree / FbAxisWidth(across, across->elements - 1);

  if (column == FB_EDGE_TOP) return (FbEdgeShift){.u = {value, problem->value_scale * basis[1], rise}};
  if (column == FB_EDGE_BELOW) return (FbEdgeShift){.u = {0, 0, -rise}};
  if (column == FB_EDGE_Q) return (FbEdgeShift){.q = value / problem->depth};
  return (FbEdgeShift){.move = FbJetTimes(FbMotionOf(motion, point->element + b, ruling), basis)};
}

PetscReal FbEdgeUnit(const FbEdge *edge, int equation)
{
  const FbProblem *problem = edge->patch->problem;

  if (equation == FB_EDGE_FLUX) return problem->value_scale;
  return problem->depth * (edge->form->gives_distance ? problem->depth : problem->value_scale);
}
