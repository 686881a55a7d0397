#include "problem/curves.h"

enum { EVEN_EDGES = 2048, MOST_HALVINGS = 16 };

static const PetscReal most_bend = 0.015; /* between the halves of an edge of a polygon */

static PetscReal AwayFromSingularPoints(const FbProblem *problem, PetscReal t)
{
  PetscInt low = -1, high = problem->singular_count; /* the singular points before and after */

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (t < problem->singular_points[middle].t) high = middle;
    else low = middle;
  }
  if (low >= 0) t = PetscMax(t, problem->singular_points[low].t + FB_SINGULAR_MARGIN);
  if (high < problem->singular_count) t = PetscMin(t, problem->singular_points[high].t - FB_SINGULAR_MARGIN);
  return problem->singular_count && problem->singular_points[0].t == 0 ? PetscMin(t, 1 - FB_SINGULAR_MARGIN) : t;
}

/* A field's jet by t, where its variable has the derivative `scale`. */
static PetscErrorCode Evaluate(FbField field, int order, PetscReal scale, FbLocations where,
                               PetscReal (*jets)[FB_JET_SIZE], FbFault *fault)
{
  static const FbPartial partials[FB_JET_SIZE] = {FB_VALUE, FB_DX, FB_DXX, FB_DZ, FB_DXZ, FB_DZZ};
  const PetscReal        factors[FB_JET_SIZE]  = {1, scale, scale * scale, 1, scale, 1};
  const int              count                 = !order ? 1 : where.z ? FB_JET_SIZE : FB_JET_Z;
  PetscReal             *storage, *results[FB_PARTIAL_COUNT] = {NULL};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count * where.count + 1, &storage));
  for (int m = 0; m < count; m++) results[partials[m]] = storage + m * where.count;
  PetscCall(FbFieldEvaluate(field, &where, results, fault));
  for (PetscInt k = 0; k < where.count; k++)
    for (int m = 0; m < FB_JET_SIZE; m++) jets[k][m] = m < count ? factors[m] * storage[m * where.count + k] : 0;
  PetscCall(PetscFree(storage));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbJet ShapeJet(const FbShape *shape, PetscReal own, PetscReal scale)
{
  const FbJet jet = FbShapeEvaluate(shape, own);

  return (FbJet){jet.value, FbScaled(scale, jet.first), FbScaled(scale * scale, jet.second)};
}

static FbJet PolygonJet(const FbPolygon *polygon, PetscReal t)
{
  const PetscInt k = FbPolygonEdge(polygon, t);

  return (FbJet){.value = FbPolygonPoint(polygon, t),
                 .first = FbScaled(1 / (polygon->t[k + 1] - polygon->t[k]),
                                   FbPlus(polygon->points[k + 1], -1, polygon->points[k]))};
}

PetscErrorCode FbProblemTraceSheet(const FbProblem *problem, FbDatum curve, int order, PetscInt count,
                                   const PetscReal t[], const PetscReal z[], FbJet jets[], FbLateralJet leans[],
                                   FbFault *fault)
{
  const FbOutline *outline = &problem->outlines[curve - FB_FIXED_CURVE];
  const PetscReal  scale   = FbOutlineParameterRate(problem, outline);
  PetscReal       *clear, (*x)[FB_JET_SIZE], (*y)[FB_JET_SIZE];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(count, &clear, count, &x, count, &y));
  for (PetscInt k = 0; k < count; k++)
    clear[k] = FbOutlineParameter(problem, outline,
                                  order && curve == FB_FIXED_CURVE ? AwayFromSingularPoints(problem, t[k]) : t[k]);
  const FbLocations where = {
      .count = count, .x = clear, .z = FbProblemReads(problem, curve, FB_VAR_BIT(FB_VAR_Z)) ? z : NULL};

  if (outline->x) PetscCall(Evaluate(outline->x, order, scale, where, x, fault));
  if (problem->fields[curve]) PetscCall(Evaluate(problem->fields[curve], order, scale, where, y, fault));
  for (PetscInt k = 0; k < count; k++)
    if (outline->shape) jets[k] = ShapeJet(outline->shape, clear[k], scale);
    else if (!problem->fields[curve]) jets[k] = PolygonJet(&outline->polygon, clear[k]);
    else if (outline->x) jets[k] = FbPlaneCurve(FB_DOMAIN_STRIP, x[k], y[k]);
    else jets[k] = FbPlaneCurve(problem->domain, (PetscReal[]){clear[k], scale, 0}, y[k]);
  for (PetscInt k = 0; k < count && leans; k++)
    leans[k] = where.z
                   ? FbSheetJetOf(FbHeightDirection(problem->domain, (PetscReal[]){clear[k], scale, 0}), y[k]).lateral
                   : (FbLateralJet){.first = {0, 0}};
  PetscCall(PetscFree3(clear, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProblemTrace(const FbProblem *problem, FbDatum curve, int order, PetscInt count, const PetscReal t[],
                              FbJet jets[], FbFault *fault)
{
  return FbProblemTraceSheet(problem, curve, order, count, t, NULL, jets, NULL, fault);
}

/* Even steps, and all the places where the curve may turn sharply. */
static PetscErrorCode ListParameters(const FbProblem *problem, FbDatum curve, PetscInt *count, PetscReal *list[])
{
  const FbOutline *outline     = &problem->outlines[curve - FB_FIXED_CURVE];
  const PetscReal *breakpoints = outline->polygon.t;
  const PetscInt   known = outline->shape ? FbShapeBreakpoints(outline->shape, &breakpoints) : outline->polygon.count;
  const PetscInt   singular_points = curve == FB_FIXED_CURVE ? problem->singular_count : 0;
  const PetscInt   total           = EVEN_EDGES + 1 + known + singular_points;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(total, list));
  for (PetscInt k = 0; k < known; k++) (*list)[k] = PetscMin(FbOutlineParameterInverse(outline, breakpoints[k]), 1);
  for (PetscInt k = 0; k < singular_points; k++) (*list)[known + k] = problem->singular_points[k].t;
  for (PetscInt k = 0; k <= EVEN_EDGES; k++) (*list)[known + singular_points + k] = (PetscReal)k / EVEN_EDGES;
  PetscCall(PetscSortReal(total, *list));
  *count = 1;
  for (PetscInt k = 1; k < total; k++) /* one that is nearly the same would give an edge with no direction */
    if ((*list)[k] > (*list)[*count - 1] + 1e-9) (*list)[(*count)++] = (*list)[k];
  (*list)[*count - 1] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the points up to `t`, whose own is `end`. */
/* NOLINTNEXTLINE(misc-no-recursion): at most MOST_HALVINGS deep */
static PetscErrorCode AddEdge(const FbProblem *problem, FbDatum curve, PetscReal t, FbVec2 end, int halvings,
                              FbPolygon *polygon, FbFault *fault)
{
  const FbVec2    start  = polygon->points[polygon->count - 1];
  const PetscReal middle = (polygon->t[polygon->count - 1] + t) / 2;
  FbJet           jet;

  PetscFunctionBeginUser;
  PetscCall(FbProblemTrace(problem, curve, 0, 1, &middle, &jet, fault));
  if (!fault->kind && halvings < MOST_HALVINGS &&
      PetscAbsReal(FbAngle(FbPlus(jet.value, -1, start), FbPlus(end, -1, jet.value))) > most_bend) {
    PetscCall(AddEdge(problem, curve, middle, jet.value, halvings + 1, polygon, fault));
    PetscCall(AddEdge(problem, curve, t, end, halvings + 1, polygon, fault));
  } else if (start.x != end.x || start.y != end.y) PetscCall(FbPolygonAdd(polygon, t, end));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProblemSample(const FbProblem *problem, FbDatum curve, FbPolygon *polygon)
{
  FbFault    fault = {0};
  PetscInt   count = 0;
  PetscReal *t     = NULL;
  FbJet     *jets;

  PetscFunctionBeginUser;
  *polygon = (FbPolygon){0};
  PetscCall(ListParameters(problem, curve, &count, &t));
  PetscCall(PetscMalloc1(count, &jets));
  PetscCall(FbProblemTrace(problem, curve, 0, count, t, jets, &fault));
  if (FbProblemIsHalfRing(problem)) jets[0].value.y = jets[count - 1].value.y = 0;
  else if (problem->domain == FB_DOMAIN_ANNULUS) jets[count - 1] = jets[0];
  else {
    jets[0].value.x         = 0;
    jets[count - 1].value.x = problem->span;
  }
  PetscCall(FbPolygonAdd(polygon, 0, jets[0].value));
  for (PetscInt k = 1; k < count && !fault.kind; k++)
    PetscCall(AddEdge(problem, curve, t[k], jets[k].value, 0, polygon, &fault));
  polygon->t[polygon->count - 1] = 1;
  PetscCall(PetscFree(t));
  PetscCall(PetscFree(jets));
  if (fault.kind) PetscCall(FbPolygonDestroy(polygon));
  PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
