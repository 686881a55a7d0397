#include "scheme/edge.h"

#include "scheme/junctions.h"
#include "scheme/piece.h"

typedef struct {
  const FbEdge      *edge;
  PetscReal         *equations;
  FbEdgeJacobian    *jacobian;
  const FbMotion    *motion;
  PetscBool          exact;
  FbFault           *fault;
  PetscReal          steepness; /* at the point before */
  const FbEdgePoint *point;
} Visit;

/* The points are connected, so one whose sign differs from the last one's shows a zero somewhere. */
static void CheckSteepness(Visit *visit, const FbEdgePoint *point)
{
  const FbProblem *problem = point->problem;
  const PetscReal  least   = 1e-12 * problem->value_scale / problem->depth;

  if (!problem->fields[FB_BALANCE] &&
      (PetscAbsReal(point->steepness) <= least || point->steepness * visit->steepness < 0))
    FbFaultRecord(visit->fault, FB_FAULT_FLUX_VANISHES, "-fb_flux",
                  FbPatchPlace(visit->edge->patch, FbRulingTop(&point->ruling)));
  visit->steepness = point->steepness;
}

static void AddTerms(FbBasePoint at, const FbEdgePoint *point, void *context)
{
  Visit            *visit = context;
  const FbEdgeTerms terms = FbEdgeValue(visit->edge->form, point);

  CheckSteepness(visit, point);
  FbEdgeAddTerms(visit->edge, visit->edge->rules, at, &terms, visit->equations);
}

PetscErrorCode FbEdgeResidual(const FbEdge *edge, PetscReal equations[], FbFault *fault)
{
  PetscFunctionBeginUser;
  for (PetscInt row = edge->layout->u_count; row < FbLayoutFirstScalar(edge->layout); row++) equations[row] = 0;
  PetscCall(FbEdgeVisit(edge, edge->rules, PETSC_FALSE, AddTerms,
                        &(Visit){.edge = edge, .equations = equations, .fault = fault}, fault));
  if (!fault->kind) PetscCall(FbJunctionsResidual(edge, equations, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEdgeJacobianCreate(const FbEdge *edge, FbEdgeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  jacobian->edge = edge;
  PetscCall(FbEdgeSumsCreate(edge, &jacobian->sums));
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++)
      PetscCall(FbBlockCreate(
          &edge->patch->space,
          r < FbEdgeRows(edge->layout) && (c != FB_EDGE_Q || edge->layout->has_q) ? edge->layout->s_count : 0,
          &jacobian->blocks[r][c]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEdgeJacobianDestroy(FbEdgeJacobian *jacobian)
{
  PetscFunctionBeginUser;
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++) PetscCall(FbBandDestroy(&jacobian->blocks[r][c]));
  PetscCall(PetscFree(jacobian->sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbEdgeTerms Respond(int column, const FbEdgeShift *shift, void *context)
{
  const Visit      *visit = context;
  const FbEdgeForm *form  = visit->edge->form;

  if (column == FB_EDGE_TRACE) return FbEdgeTrace(visit->point, shift->move.along.value, shift->q);
  if (column == FB_EDGE_SHAPE || (column == FB_EDGE_MOVE && !visit->exact))
    return form->shape_change(visit->point, shift->move);
  return FbEdgeChange(form, visit->point, shift);
}

static void AddDerivatives(FbBasePoint at, const FbEdgePoint *point, void *context)
{
  Visit          *visit    = context;
  const FbEdge   *edge     = visit->edge;
  FbEdgeJacobian *jacobian = visit->jacobian;
  const PetscReal robin    = point->K / point->steepness,
                  area     = FbBaseWeight(at) * point->shell.area *
                         (edge->collocated ? 1 : FbAxialWeight(point->problem, point->ruling.free.value.y));

  CheckSteepness(visit, point);
  visit->point = point;
  FbEdgeAddDerivatives(jacobian, visit->motion, edge->rules, at, &point->ruling, ~0u, Respond, visit);
  jacobian->least_robin = PetscMin(jacobian->least_robin, robin);
  if (FbBasePlace(edge->patch->space.own, at.on[FB_ALONG]->group, at.on[FB_LATERAL]->group) < 0) return;
  jacobian->robin += area * robin;
  jacobian->area += area;
}

PetscErrorCode FbEdgeLinearize(FbEdgeJacobian *jacobian, const FbMotion *motion, PetscBool exact, FbFault *fault)
{
  const FbEdge *edge  = jacobian->edge;
  Visit         visit = {.edge = edge, .jacobian = jacobian, .motion = motion, .exact = exact, .fault = fault};

  PetscFunctionBeginUser;
  for (int r = 0; r < FB_EDGE_ROWS; r++)
    for (int c = 0; c < FB_EDGE_COLUMNS; c++) PetscCall(FbBandZero(&jacobian->blocks[r][c]));
  jacobian->robin = jacobian->area = 0;
  jacobian->least_robin            = PETSC_MAX_REAL;
  PetscCall(FbEdgeVisit(edge, edge->rules, edge->form->deep, AddDerivatives, &visit, fault));
  PetscCall(FbJunctionsLinearize(jacobian, motion, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbEdgeApply(const FbEdgeJacobian *jacobian, const FbGhosted *u, const FbGhosted *s, const FbGhosted *q,
                 PetscReal equations[])
{
  const FbLayout  *layout                 = jacobian->edge->layout;
  const FbSpace   *space                  = &jacobian->edge->patch->space;
  const PetscInt   top                    = space->axis[FB_ACROSS].size - 1;
  const FbGhosted *ghosted[FB_EDGE_Q + 1] = {u, u, s, q};
  const PetscInt   rows[FB_EDGE_Q + 1]    = {top, top - 1};

  for (PetscInt row = layout->u_count; row < FbLayoutFirstScalar(layout); row++) equations[row] = 0;
  for (int r = 0; r < FbEdgeRows(layout) && layout->s_count; r++)
    for (int c = 0; c <= (layout->has_q ? FB_EDGE_Q : FB_EDGE_MOVE); c++)
      FbBlockMultiply(space, &jacobian->blocks[r][c], 1, ghosted[c], rows[c], equations + FbEdgeRow(layout, r, 0),
                      r == FB_EDGE_FLUX ? space->own.count[FB_ACROSS] : 1);
}
