#include "scheme/junctions.h"

typedef enum {
  NOTHING,
  TURN,     /* adds the balance's change for that curvature */
  ANGLE,    /* the turn is zero, for collocation */
  STRAIGHT, /* the curve has no curvature at its end */
  SLOPE     /* q is ∂n of the spline u */
} Kind;

typedef struct {
  Kind        kind;
  int         end;          /* of the curve, or -1 at a kink */
  FbRulePoint here, before; /* the second only at a kink */
  FbEdgePoint plain, bent;
  FbVec2      arriving; /* T' before a kink */
  PetscReal   turn;     /* the integral of the curvature over the point */
  PetscReal   size;     /* that makes the equation like its neighbours */
} Junction;

static int EquationOf(Kind kind)
{
  return kind == SLOPE ? FB_EDGE_VALUE : FB_EDGE_CURVE;
}

/* Whether function i is the only one that is not zero at some breakpoint inside. */
static PetscBool IsKink(const FbAxis *axis, PetscInt i)
{
  for (PetscInt e = i - axis->degree; e <= i; e++)
    if ((FbAxisWidth(axis, e) > 0) != (e == i || e == i - axis->degree)) return PETSC_FALSE;
  return PETSC_TRUE;
}

static Kind KindOf(const FbEdge *edge, PetscInt i, int equation)
{
  const FbProblem *problem = edge->patch->problem;
  const FbAxis    *axis    = &edge->patch->space.axis[0];
  const int        end     = i > 0;

  if (FbAxisHas(axis, i - 1) && FbAxisHas(axis, i + 1))
    return equation == FB_EDGE_CURVE && FbProblemHasTension(problem) && IsKink(axis, i) ? TURN : NOTHING;
  if (equation == FB_EDGE_VALUE) return FbProblemHasValue(problem, 0, end) ? SLOPE : NOTHING;
  if (FbJunctionReplaces(problem, edge->rule.collocated, end)) return FbProblemHasTension(problem) ? ANGLE : STRAIGHT;
  return FbProblemHasTension(problem) && !problem->faces[0][end].pins ? TURN : NOTHING;
}

static FbRulePoint PointAt(const FbAxis *axis, FbSite site)
{
  FbRulePoint point = {.element  = site.element,
                       .position = FbAxisPosition(axis, (FbSite){FbWrap(site.element, axis->elements), site.fraction})};

  FbAxisBasis(axis, site, point.basis);
  return point;
}

/* At an end, the turn is the contact angle less the angle that the curve makes with the side. */
static PetscErrorCode Sample(const FbEdge *edge, PetscInt i, Junction *junction, FbFault *fault)
{
  const FbPatch   *patch   = edge->patch;
  const FbProblem *problem = patch->problem;
  const FbAxis    *axis    = &patch->space.axis[0];
  const FbRule     rule    = {.count = 1, .points = &junction->here};
  const FbRuling  *ruling  = &junction->plain.ruling;
  PetscReal        coordinates[2][3];

  PetscFunctionBeginUser;
  junction->end  = !FbAxisHas(axis, i - 1) ? 0 : !FbAxisHas(axis, i + 1) ? 1 : -1;
  junction->here = junction->end < 0 ? PointAt(axis, (FbSite){i, 0}) : FbPatchEnd(patch, 0, junction->end);
  PetscCall(FbEdgeSample(edge, &rule, 0, PETSC_FALSE, &junction->plain, fault));
  if (junction->end < 0) {
    junction->before   = PointAt(axis, (FbSite){i - axis->degree, 1});
    junction->arriving = FbSurfaceJet(&patch->surface, problem, &junction->before, coordinates).first;
    junction->turn     = -FbProblemOrientation(problem) * FbAngle(junction->arriving, ruling->free.first);
  } else
    junction->turn = problem->faces[0][junction->end].angle -
                     PetscAbsReal(FbAngle(ruling->span.value, FbScaled(junction->end ? 1 : -1, ruling->free.first)));
  if (junction->kind == TURN)
    PetscCall(FbEdgeSample(edge, &rule, junction->turn / problem->depth, PETSC_FALSE, &junction->bent, fault));
  const PetscReal width = FbAxisWidth(axis, junction->here.element);

  junction->size = junction->kind == SLOPE      ? problem->depth * width
                   : junction->kind == STRAIGHT ? problem->value_scale * width * width
                                                : problem->value_scale * problem->depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Balance(const FbEdge *edge, const FbEdgePoint *point)
{
  return edge->form->density(point).value[FB_EDGE_CURVE];
}

static PetscReal Value(const FbEdge *edge, const Junction *junction)
{
  const FbEdgePoint *plain = &junction->plain;
  const PetscReal    depth = plain->problem->depth;

  if (junction->kind == TURN) return depth * (Balance(edge, &junction->bent) - Balance(edge, plain));
  if (junction->kind == ANGLE) return junction->size * junction->turn;
  if (junction->kind == SLOPE) return junction->size * depth * (plain->q - FbDot(plain->gradient, plain->normal));
  return junction->size * FbDot(plain->ruling.free.second, plain->normal);
}

static PetscReal Change(const FbEdge *edge, const Junction *junction, FbEdgeShift shift)
{
  const FbEdgePoint *plain = &junction->plain;
  const PetscReal    depth = plain->problem->depth, tilt = FbDot(plain->normal, shift.move.first) / plain->length;
  const PetscReal    dturn = junction->end == 1 ? tilt : -tilt;

  if (junction->kind == TURN)
    return depth * (edge->form->density_change(&junction->bent, shift).value[FB_EDGE_CURVE] -
                    edge->form->density_change(plain, shift).value[FB_EDGE_CURVE]) +
           FbEdgeTension(&junction->bent) * dturn;
  if (junction->kind == ANGLE) return junction->size * dturn;
  if (junction->kind == SLOPE) return junction->size * depth * (shift.q - FbEdgeSlopeChange(plain, shift));
  return junction->size *
         (FbDot(shift.move.second, plain->normal) - tilt * FbDot(plain->ruling.free.second, plain->tangent));
}

PetscErrorCode FbJunctionsResidual(const FbEdge *edge, PetscReal equations[], FbFault *fault)
{
  Junction junction;

  PetscFunctionBeginUser;
  for (PetscInt k = 0, i = edge->patch->space.own.start[0]; k < edge->layout->s_count; k++, i++)
    for (int r = FB_EDGE_CURVE; r < FbEdgeRows(edge->layout); r++) {
      PetscReal *equation = &equations[FbEdgeRow(edge->layout, r, k)];

      junction.kind = KindOf(edge, i, r);
      if (junction.kind == NOTHING) continue;
      PetscCall(Sample(edge, i, &junction, fault));
      *equation = (junction.kind == TURN ? *equation : 0) + Value(edge, &junction) / FbEdgeUnit(edge, r);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tangent that arrives at a kink moves with the functions before it. */
static void AddArriving(const FbEdge *edge, const FbMotion *motion, const Junction *junction, PetscInt i,
                        PetscReal row[])
{
  const FbVec2 arriving = junction->arriving;
  FbRuling     ruling   = junction->plain.ruling;

  ruling.motion[FB_ABSCISSA].first = ruling.motion[FB_HEIGHT].first = (FbVec2){0, 0};
  if (FbSurfaceIsPolar(&edge->patch->surface, edge->patch->problem)) {
    const FbVec2 out = ruling.motion[FB_HEIGHT].value;

    ruling.motion[FB_ABSCISSA].first = FbTurned(arriving);
    ruling.motion[FB_HEIGHT].first   = FbScaled(FbCross(out, arriving) / ruling.height, FbTurned(out));
  }
  for (PetscInt b = 0; b <= edge->rule.degree; b++) {
    const FbJet     move = FbEdgeShiftOf(edge, motion, &junction->before, &ruling, FB_EDGE_MOVE, b).move;
    const PetscReal dturn =
        FbProblemOrientation(edge->patch->problem) * FbCross(arriving, move.first) / FbDot(arriving, arriving);

    row[junction->before.element + b - i] += FbEdgeTension(&junction->bent) * dturn / FbEdgeUnit(edge, FB_EDGE_CURVE);
  }
}

static void AddRow(FbEdgeJacobian *jacobian, const FbMotion *motion, const Junction *junction, PetscInt i)
{
  const FbEdge  *edge = jacobian->edge;
  const int      r    = EquationOf(junction->kind);
  const PetscInt k = i - edge->patch->space.own.start[0], p = edge->rule.degree;
  FbBand        *blocks = jacobian->blocks[r];

  for (int c = 0; c < FB_EDGE_COLUMNS && junction->kind != TURN; c++)
    for (PetscInt l = -p; l <= p; l++) FbBandRow(&blocks[c], k)[l] = 0;
  for (int c = 0; c <= (junction->kind == TURN ? FB_EDGE_Q : FB_EDGE_SHAPE); c++)
    for (PetscInt b = 0; b <= p; b++)
      FbBandRow(&blocks[c], k)[junction->here.element + b - i] +=
          Change(edge, junction, FbEdgeShiftOf(edge, motion, &junction->here, &junction->plain.ruling, c, b)) /
          FbEdgeUnit(edge, r);
  if (junction->end < 0) AddArriving(edge, motion, junction, i, FbBandRow(&blocks[FB_EDGE_MOVE], k));
}

PetscErrorCode FbJunctionsLinearize(FbEdgeJacobian *jacobian, const FbMotion *motion, FbFault *fault)
{
  const FbEdge *edge = jacobian->edge;
  Junction      junction;

  PetscFunctionBeginUser;
  for (PetscInt k = 0, i = edge->patch->space.own.start[0]; k < edge->layout->s_count; k++, i++)
    for (int r = FB_EDGE_CURVE; r < FbEdgeRows(edge->layout); r++) {
      junction.kind = KindOf(edge, i, r);
      if (junction.kind == NOTHING) continue;
      PetscCall(Sample(edge, i, &junction, fault));
      AddRow(jacobian, motion, &junction, i);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}
