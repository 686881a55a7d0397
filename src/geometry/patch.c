#include "geometry/patch.h"

#include "problem/curves.h"
#include "space/sweep.h"

/* The line out of a cusp has no angle with the fixed curve, and may miss it by this much to the wrong side. */
static const PetscReal cusp = 0.02;

PetscErrorCode FbPatchCreate(MPI_Comm comm, FbProblem *problem, const FbMap *map, const FbAxis axis[2], FbPatch *patch)
{
  PetscFunctionBeginUser;
  patch->problem = problem;
  patch->map     = map;
  PetscCall(FbSpaceCreate(comm, 2, axis, &patch->space));
  PetscCall(FbSurfaceCreate(&patch->space, &patch->surface));
  patch->surface.placed = FbMapPlaces(map);
  if (map) patch->surface.origin = map->origin;
  PetscCall(FbSweepCreateWindow(&patch->space, &patch->u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPatchDestroy(FbPatch *patch)
{
  PetscFunctionBeginUser;
  PetscCall(FbWindowDestroy(&patch->u));
  PetscCall(FbWindowDestroy(&patch->q));
  PetscCall(FbSurfaceDestroy(&patch->surface));
  PetscCall(FbSpaceDestroy(&patch->space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbRuling Ruling(const FbProblem *problem, const FbSurface *surface, const FbRulePoint *point, FbJet fixed)
{
  PetscReal   coordinates[2][3];
  const FbJet free   = FbSurfaceJet(surface, problem, point, coordinates);
  FbRuling    ruling = {.fixed    = fixed,
                        .span     = FbJetPlus(free, -1, fixed),
                        .free     = free,
                        .motion   = {{.value = {1, 0}}, {.value = {0, 1}}},
                        .lead     = 1,
                        .position = point->position,
                        .abscissa = coordinates[FB_ABSCISSA][0],
                        .height   = coordinates[FB_HEIGHT][0],
                        .pace     = coordinates[FB_ABSCISSA][1]};

  ruling.rise    = ruling.span.value;
  ruling.upright = (PetscBool)(ruling.abscissa == problem->span * point->position);
  if (FbSurfaceIsPolar(surface, problem)) {
    ruling.motion[FB_ABSCISSA] = (FbJet){FbTurned(free.value), FbTurned(free.first), FbTurned(free.second)};
    ruling.motion[FB_HEIGHT]   = FbPlaneCurve(problem->domain, coordinates[FB_ABSCISSA], (PetscReal[]){1, 0, 0});
  } else if (problem->domain == FB_DOMAIN_ANNULUS) {
    ruling.abscissa = PETSC_PI + PetscAtan2Real(-free.value.y, -free.value.x);
    ruling.height   = FbNorm(free.value);
    ruling.pace     = FbCross(free.value, free.first) / PetscSqr(ruling.height);
  }
  return ruling;
}

PetscErrorCode FbPatchFeet(const FbPatch *patch, int order, PetscInt count, const PetscReal positions[], FbJet feet[],
                           FbFault *fault)
{
  const FbMap *map = patch->map;
  PetscReal   *t, (*rates)[2];

  PetscFunctionBeginUser;
  if (!FbMapPlaces(map)) {
    PetscCall(FbProblemTrace(patch->problem, FB_FIXED_CURVE, order, count, positions, feet, fault));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc2(count, &t, count, &rates));
  for (PetscInt k = 0; k < count; k++) {
    const FbFooting footing = map->place(positions[k], map->context);

    t[k]        = footing.t[0];
    rates[k][0] = footing.t[1];
    rates[k][1] = footing.t[2];
  }
  PetscCall(FbProblemTrace(patch->problem, FB_FIXED_CURVE, order, count, t, feet, fault));
  for (PetscInt k = 0; k < count; k++)
    feet[k] = (FbJet){feet[k].value, FbScaled(rates[k][0], feet[k].first),
                      FbPlus(FbScaled(PetscSqr(rates[k][0]), feet[k].second), rates[k][1], feet[k].first)};
  PetscCall(PetscFree2(t, rates));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lets the map say how a ruling meets the two curves. */
static void MapEnds(const FbPatch *patch, FbRuling *ruling, FbFault *fault)
{
  static const PetscReal ends[2]     = {0, 1};
  const PetscReal        orientation = FbProblemOrientation(patch->problem);
  FbFrames               storage;
  const FbLineMap        map = FbMapLine(patch->map, ruling, 1, 2, ends, &storage);

  const FbMetric  foot  = FbMetricAt(map, 0);
  const PetscReal slack = FbMapPlaces(patch->map) ? cusp * PetscSqrtReal(foot.xixi * foot.etaeta) +
                                                        PETSC_MACHINE_EPSILON * PetscAbsReal(FbMetricAt(map, 1).J)
                                                  : 0;

  if (!(orientation * foot.J > -slack && orientation * FbMetricAt(map, 1).J > 0))
    FbFaultRecord(fault, FB_FAULT_FOLDED, "", ruling->free.value);
  if (!map.frames) return;
  ruling->rise    = FbTraced(map, FB_U_ETA, 1);
  ruling->lead    = map.frames->share[1][1];
  ruling->upright = PETSC_FALSE;
}

static PetscErrorCode FindRulings(const FbPatch *patch, const FbSurface *surface, const FbRule *rule,
                                  FbRuling rulings[], FbFault *fault)
{
  PetscReal *positions;
  FbJet     *feet;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(rule->count, &positions, rule->count, &feet));
  for (PetscInt k = 0; k < rule->count; k++) positions[k] = rule->points[k].position;
  PetscCall(FbPatchFeet(patch, 2, rule->count, positions, feet, fault));
  for (PetscInt k = 0; k < rule->count; k++) {
    rulings[k] = Ruling(patch->problem, surface, &rule->points[k], feet[k]);
    MapEnds(patch, &rulings[k], fault);
  }
  PetscCall(PetscFree2(positions, feet));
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

PetscErrorCode FbSideRuling(const FbProblem *problem, int end, FbRuling *ruling, FbFault *fault)
{
  PetscFunctionBeginUser;
  *ruling = (FbRuling){.position = end};
  PetscCall(FbProblemTrace(problem, FB_FIXED_CURVE, 0, 1, &ruling->position, &ruling->fixed, fault));
  PetscCall(FbProblemTrace(problem, FB_INITIAL_CURVE, 0, 1, &ruling->position, &ruling->free, fault));
  ruling->span = FbJetPlus(ruling->free, -1, ruling->fixed);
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
  return (FbLocations){.count      = count,
                       .x          = mapped->x,
                       .y          = mapped->y,
                       .u          = mapped->line->u[FB_U],
                       .same_x     = (PetscBool)(upright && strip),
                       .same_theta = (PetscBool)(upright && !strip)};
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

FbRulePoint FbPatchEnd(const FbPatch *patch, int axis, int end)
{
  const FbAxis *line  = &patch->space.axis[axis];
  FbRulePoint   point = {
        .group = end ? line->size - 1 : 0, .element = end ? line->elements - 1 : 0, .position = end, .weight = 1};

  FbAxisBasis(line, (FbSite){point.element, end}, point.basis);
  return point;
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
