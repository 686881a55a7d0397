#include "geometry/patch.h"

#include "space/sweep.h"

PetscErrorCode FbPatchCreate(MPI_Comm comm, FbProblem *problem, const FbMap *map, const FbAxis axis[2], FbPatch *patch)
{
  PetscFunctionBeginUser;
  patch->problem = problem;
  patch->map     = map;
  PetscCall(FbSpaceCreate(comm, 2, axis, &patch->space));
  PetscCall(FbSurfaceCreate(&patch->space, &patch->surface));
  PetscCall(FbSweepCreateWindow(&patch->space, &patch->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPatchDestroy(FbPatch *patch)
{
  PetscFunctionBeginUser;
  PetscCall(FbWindowDestroy(&patch->u));
  PetscCall(FbSurfaceDestroy(&patch->surface));
  PetscCall(FbSpaceDestroy(&patch->space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The plane curve with the given abscissa and height, each with two derivatives. */
static FbJet Curve(FbDomain domain, const PetscReal a[3], const PetscReal h[3])
{
  if (domain == FB_DOMAIN_STRIP) return (FbJet){{a[0], h[0]}, {a[1], h[1]}, {a[2], h[2]}};

  const FbVec2 out = {PetscCosReal(a[0]), PetscSinReal(a[0])}, round = FbTurned(out);

  return (FbJet){FbScaled(h[0], out), FbPlus(FbScaled(h[1], out), h[0] * a[1], round),
                 FbPlus(FbScaled(h[2] - h[0] * a[1] * a[1], out), 2 * h[1] * a[1] + h[0] * a[2], round)};
}

/* From the heights of both curves, and the shift of the free one's abscissa, each with two derivatives by ξ. */
static FbRuling Ruling(const FbProblem *problem, PetscReal position, const PetscReal fixed_height[3],
                       const PetscReal shift[3], const PetscReal height[3])
{
  const PetscReal plain[3] = {problem->span * position, problem->span, 0}, unit[3] = {1, 0, 0};
  const PetscReal abscissa[3] = {plain[0] + shift[0], plain[1] + shift[1], shift[2]};
  FbRuling        ruling;

  ruling.position = position;
  ruling.abscissa = abscissa[0];
  ruling.height   = height[0];
  ruling.fixed    = Curve(problem->domain, plain, fixed_height);
  ruling.free     = Curve(problem->domain, abscissa, height);
  ruling.span     = FbJetPlus(ruling.free, -1, ruling.fixed);
  ruling.rise     = ruling.span.value;
  ruling.lead     = 1;
  ruling.upright  = (PetscBool)(shift[0] == 0);
  if (problem->domain == FB_DOMAIN_STRIP) {
    ruling.motion[FB_ABSCISSA] = (FbJet){.value = {1, 0}};
    ruling.motion[FB_HEIGHT]   = (FbJet){.value = {0, 1}};
  } else {
    ruling.motion[FB_ABSCISSA] =
        (FbJet){FbTurned(ruling.free.value), FbTurned(ruling.free.first), FbTurned(ruling.free.second)};
    ruling.motion[FB_HEIGHT] = Curve(problem->domain, abscissa, unit);
  }
  return ruling;
}

/* Lets the map say how a ruling meets the two curves. */
static void MapEnds(const FbPatch *patch, FbRuling *ruling, FbFault *fault)
{
  static const PetscReal ends[2]     = {0, 1};
  const PetscReal        orientation = FbProblemOrientation(patch->problem);
  FbFrames               storage;
  const FbLineMap        map = FbMapLine(patch->map, ruling, 1, 2, ends, &storage);

  if (!(orientation * FbMetricAt(map, 0).J > 0 && orientation * FbMetricAt(map, 1).J > 0))
    FbFaultRecord(fault, FB_FAULT_FOLDED, "", ruling->free.value);
  if (!map.frames) return;
  ruling->rise    = FbTraced(map, FB_U_ETA, 1);
  ruling->lead    = map.frames->share[1][1];
  ruling->upright = PETSC_FALSE;
}

static PetscErrorCode FindRulings(const FbPatch *patch, const FbSurface *surface, const FbRule *rule,
                                  FbRuling rulings[], FbFault *fault)
{
  const FbProblem *problem = patch->problem;
  const PetscReal  span    = problem->span;
  PetscReal       *abscissae, *value, *first, *second;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(rule->count, &abscissae, rule->count, &value, rule->count, &first, rule->count, &second));
  for (PetscInt k = 0; k < rule->count; k++) abscissae[k] = span * rule->points[k].position;
  PetscCall(FbFieldEvaluate(problem->fields[FB_FIXED_CURVE], &(FbLocations){.count = rule->count, .x = abscissae},
                            (PetscReal *[FB_PARTIAL_COUNT]){[FB_VALUE] = value, [FB_DX] = first, [FB_DXX] = second},
                            fault));
  for (PetscInt k = 0; k < rule->count; k++) {
    const PetscReal fixed[3] = {value[k], span * first[k], span * span * second[k]};
    PetscReal       free[2][3];

    for (int c = 0; c < 2; c++) FbSurfaceEvaluate(surface, c, &rule->points[k], free[c]);
    rulings[k] = Ruling(problem, rule->points[k].position, fixed, free[FB_ABSCISSA], free[FB_HEIGHT]);
    MapEnds(patch, &rulings[k], fault);
  }
  PetscCall(PetscFree4(abscissae, value, first, second));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPatchRulings(const FbPatch *patch, const FbRule *rule, FbRuling rulings[], FbFault *fault)
{
  FbFault ignored = {0};

  PetscFunctionBeginUser;
  PetscCall(FindRulings(patch, &patch->surface, rule, rulings, fault ? fault : &ignored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveRulings(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal positions[],
                              FbRuling rulings[])
{
  FbFault ignored = {0};
  FbRule  rule;

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateAt(FbCurveAxis(curve), 0, count, positions, &rule));
  PetscCall(FindRulings(patch, &curve->surface, &rule, rulings, &ignored));
  PetscCall(FbRuleDestroy(&rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGuessRuling(const FbProblem *problem, PetscReal position, FbRuling *ruling, FbFault *fault)
{
  const PetscReal abscissa = position * problem->span;
  PetscReal       fixed[3] = {0}, guess[3] = {0};

  PetscFunctionBeginUser;
  PetscCall(FbProblemValues(problem, FB_FIXED_CURVE, 1, &abscissa, NULL, fixed, fault));
  PetscCall(FbProblemValues(problem, FB_INITIAL_CURVE, 1, &abscissa, NULL, guess, fault));
  *ruling = Ruling(problem, position, fixed, (PetscReal[3]){0}, guess);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbPatchMapLine(const FbPatch *patch, const FbRuling rulings[], const FbLine *line, int order, FbMappedLine *mapped)
{
  mapped->line   = line;
  mapped->ruling = &rulings[line->index];
  mapped->map    = FbMapLine(patch->map, mapped->ruling, order, line->tile->points, line->tile->eta, &mapped->storage);
}

void FbPatchCheckLine(const FbPatch *patch, const FbMappedLine *mapped, FbFault *fault)
{
  const PetscReal orientation = FbProblemOrientation(patch->problem);

  for (PetscInt k = 0; k < mapped->line->tile->points && mapped->map.frames; k++)
    if (!(orientation * FbMetricAt(mapped->map, k).J > 0))
      FbFaultRecord(fault, FB_FAULT_FOLDED, "", FbTraced(mapped->map, FB_U, k));
}

FB_INLINE void LocatePoints(FbLineMap map, PetscInt count, PetscReal *restrict x, PetscReal *restrict y)
{
  for (PetscInt k = 0; k < count; k++) {
    x[k] = FbFrameAt(map, k).point.x;
    y[k] = FbFrameAt(map, k).point.y;
  }
}

FB_KERNEL static void Locate(const FbLineMap *map, PetscInt count, PetscReal *restrict x, PetscReal *restrict y)
{
  FB_FOR_MAP(LocatePoints, map, count, x, y);
}

FbLocations FbPatchLocate(const FbPatch *patch, FbMappedLine *mapped)
{
  const PetscBool upright = mapped->ruling->upright, strip = (PetscBool)(patch->problem->domain == FB_DOMAIN_STRIP);
  const PetscInt  count = mapped->line->tile->points;

  Locate(&mapped->map, count, mapped->x, mapped->y);
  return (FbLocations){count,
                       mapped->x,
                       mapped->y,
                       mapped->line->u[FB_U],
                       (PetscBool)(upright && strip),
                       (PetscBool)(upright && !strip)};
}

FbRange FbPatchCurveShare(const FbPatch *patch)
{
  const FbSpace *space = &patch->space;
  const PetscInt start = PetscMin(space->own.start[0], space->axis[0].elements);
  const PetscInt count = PetscMin(space->own.count[0], space->axis[0].elements - start);
  const PetscInt first = FbShareStart(count, space->ranks[1], space->place[1]);

  return (FbRange){start + first, FbShareStart(count, space->ranks[1], space->place[1] + 1) - first};
}

PetscErrorCode FbPatchCreateCurveRule(const FbPatch *patch, FbRule *rule)
{
  const FbAxis *axis  = &patch->space.axis[0];
  const FbRange share = FbPatchCurveShare(patch);

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateGauss(axis, axis->degree + 3, share.first, share.first + share.count, rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbRulePoint FbPatchTop(const FbPatch *patch)
{
  FbRulePoint top = {.element = patch->space.axis[1].elements - 1, .position = 1};

  FbAxisBasis(&patch->space.axis[1], (FbSite){top.element, 1}, top.basis);
  return top;
}

void FbPatchEvaluate(const FbPatch *patch, const FbRulePoint *along, const FbRulePoint *across, PetscReal u[3])
{
  const PetscInt p = patch->space.axis[0].degree;

  u[0] = u[1] = u[2] = 0;
  for (PetscInt a = 0; a <= p; a++) {
    const PetscReal *row   = FbWindowAt(&patch->u, along->element + a, across->element);
    PetscReal        value = 0, slope = 0;

    for (PetscInt b = 0; b <= p; b++) value += across->basis[0][b] * row[b], slope += across->basis[1][b] * row[b];
    u[0] += along->basis[0][a] * value;
    u[1] += along->basis[1][a] * value;
    u[2] += along->basis[0][a] * slope;
  }
}
