#include "analysis/probe.h"

#include "analysis/section.h"

/* A point this far outside, in the parameters, is on the boundary. */
static const PetscReal margin = 1e-9;

static const PetscReal longest = 0.1; /* step on a net */
enum { MOST_STEPS = 30, MOST_STARTS = 3, MOST_ALONG = 512, MOST_ACROSS = 32 };
enum { MOST_IN_ROUND = 16384 }; /* points, whose coefficients a rank holds at one time */

/* Newton's method for X(ξ, η) = point, from the parameters given. A net is too curved for long steps, and ends at its
   boundary. */
static PetscErrorCode Invert(const FbPatch *patch, const FbCurve *curve, FbVec2 point, PetscReal at[2],
                             PetscBool *inside)
{
  const FbProblem *problem  = patch->problem;
  const PetscBool  periodic = patch->space.axis[FB_ALONG].periodic, placed = patch->surface.placed;
  PetscReal        step = 1;

  PetscFunctionBeginUser;
  *inside = PETSC_FALSE;
  for (int k = 0; k < MOST_STEPS && step > 1e-13; k++) {
    FbRuling ruling;

    at[0] = periodic ? at[0] - PetscFloorReal(at[0]) : PetscClipInterval(at[0], 0, 1);
    if (placed) at[1] = PetscClipInterval(at[1], 0, 1);
    PetscCall(FbCurveRulings(patch, curve, 1, at, &ruling));
    const FbFrame frame = FbMapFrame(patch->map, &ruling, at[1]);
    FbVec2        miss  = FbPlus(point, -1, frame.point);

    if (periodic && problem->domain == FB_DOMAIN_STRIP) miss.x = remainder(miss.x, problem->span);
    const PetscReal J       = FbCross(frame.xi, frame.eta),
                    move[2] = {FbCross(miss, frame.eta) / J, FbCross(frame.xi, miss) / J};

    step = PetscAbsReal(move[0]) + PetscAbsReal(move[1]);
    if (PetscIsInfOrNanReal(step)) PetscFunctionReturn(PETSC_SUCCESS);
    for (int d = 0; d < 2; d++) at[d] += move[d] * (placed ? PetscMin(1, longest / step) : 1);
  }
  *inside = (PetscBool)(step <= 2 * margin && PetscAbsReal(at[1] - 0.5) <= 0.5 + margin);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The middles of some elements, from which to search a net. Those of its own mesh are among them, or near. */
typedef struct {
  PetscInt count;
  FbVec2  *points, *parameters;
} Landmarks;

static PetscReal Middle(const FbAxis *axis, PetscInt element)
{
  return FbAxisPosition(axis, (FbSite){element, 0.5});
}

static PetscErrorCode CreateLandmarks(const FbPatch *patch, const FbCurve *curve, Landmarks *marks)
{
  const FbAxis  *axis       = patch->space.axis;
  const PetscInt strides[2] = {axis[FB_ALONG].elements / MOST_ALONG + 1, axis[FB_ACROSS].elements / MOST_ACROSS + 1};
  FbRuling       ruling;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(MOST_ALONG * MOST_ACROSS, &marks->points, MOST_ALONG * MOST_ACROSS, &marks->parameters));
  for (PetscInt i = 0; i < axis[FB_ALONG].elements; i += strides[0]) {
    if (FbAxisWidth(&axis[FB_ALONG], i) == 0) continue;
    PetscCall(FbCurveRulings(patch, curve, 1, &(PetscReal){Middle(&axis[FB_ALONG], i)}, &ruling));
    for (PetscInt j = 0; j < axis[FB_ACROSS].elements; j += strides[1]) {
      marks->parameters[marks->count] = (FbVec2){ruling.position, Middle(&axis[FB_ACROSS], j)};
      marks->points[marks->count++]   = FbMapFrame(patch->map, &ruling, Middle(&axis[FB_ACROSS], j)).point;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The nearest landmark may lie on the other side of a thin body, so the search goes on from ever farther ones. */
static PetscErrorCode SearchNet(const FbPatch *patch, const FbCurve *curve, const Landmarks *marks, FbVec2 point,
                                PetscReal at[2], PetscBool *inside)
{
  PetscReal beyond = -1;

  PetscFunctionBeginUser;
  if (patch->problem->domain == FB_DOMAIN_STRIP && patch->space.axis[FB_ALONG].periodic)
    point.x -= patch->problem->span * PetscFloorReal(point.x / patch->problem->span);
  for (int start = 0; start < MOST_STARTS && !*inside; start++) {
    PetscReal nearest = PETSC_MAX_REAL;
    FbVec2    from    = {0, 0};

    for (PetscInt k = 0; k < marks->count; k++) {
      const FbVec2    gap    = FbPlus(marks->points[k], -1, point);
      const PetscReal square = FbDot(gap, gap);

      if (square <= beyond || square >= nearest ||
          (start && PetscAbsReal(remainder(marks->parameters[k].x - at[0], 1)) < longest / 4))
        continue;
      nearest = square;
      from    = marks->parameters[k];
    }
    beyond = nearest;
    at[0]  = from.x;
    at[1]  = from.y;
    PetscCall(Invert(patch, curve, point, at, inside));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The ruled map is searched from the ruling that starts below the point. */
static PetscErrorCode Search(const FbPatch *patch, const FbCurve *curve, const Landmarks *marks, FbVec2 point,
                             PetscReal at[2], PetscBool *inside)
{
  const FbProblem *problem = patch->problem;
  const PetscBool  half    = FbProblemIsHalfRing(problem);

  PetscFunctionBeginUser;
  *inside = PETSC_FALSE;
  at[0]   = (problem->domain == FB_DOMAIN_STRIP ? point.x : PetscAtan2Real(point.y, point.x)) / problem->span;
  at[1]   = 0;
  if (PetscIsInfOrNanReal(at[0] + point.y) ||
      (!patch->space.axis[FB_ALONG].periodic && !(half && patch->surface.placed) &&
       PetscAbsReal(at[0] - 0.5) > 0.5 + margin))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (patch->surface.placed) PetscCall(SearchNet(patch, curve, marks, point, at, inside));
  else PetscCall(Invert(patch, curve, point, at, inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProbeParameters(const FbPatch *patch, const FbCurve *curve, PetscInt count, const FbVec2 points[],
                                 FbVec2 parameters[])
{
  Landmarks marks = {0};

  PetscFunctionBeginUser;
  if (patch->surface.placed) PetscCall(CreateLandmarks(patch, curve, &marks));
  for (PetscInt k = 0; k < count; k++) {
    PetscReal at[2];
    PetscBool inside;

    PetscCall(Search(patch, curve, &marks, points[k], at, &inside));
    parameters[k] = inside ? (FbVec2){at[0], at[1]} : (FbVec2){NAN, NAN};
  }
  PetscCall(PetscFree2(marks.points, marks.parameters));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where a point lies, and the map there. */
typedef struct {
  PetscBool inside;
  FbSite    sites[FB_MAX_AXES];
  FbTriad   X;
  PetscReal side; /* -1 for a mirror image */
} Place;

/* In the curve's section. Below the axis of a body of revolution lies the mirror image of what is above. */
static PetscErrorCode Locate(const FbPatch *patch, const FbCurve *curve, const Landmarks *marks, FbVec2 point,
                             Place *place)
{
  const FbAxis  *axis = patch->space.axis, *lateral = &axis[FB_LATERAL];
  const PetscInt element = curve->section.element;
  PetscReal      at[2];
  FbRuling       ruling;

  PetscFunctionBeginUser;
  place->side = patch->problem->axisymmetric && isless(point.y, 0) ? -1 : 1;
  if (patch->problem->axisymmetric) point.y = PetscAbsReal(point.y);
  PetscCall(Search(patch, curve, marks, point, at, &place->inside));
  if (!place->inside) PetscFunctionReturn(PETSC_SUCCESS);
  at[0] = axis[FB_ALONG].periodic ? at[0] - PetscFloorReal(at[0]) : PetscClipInterval(at[0], 0, 1);
  at[1] = PetscClipInterval(at[1], 0, 1);
  PetscCall(FbCurveRulings(patch, curve, 1, at, &ruling));
  place->X               = FbMapTriad(patch->map, &ruling, at[1]);
  place->sites[FB_ALONG] = FbAxisLocate(&axis[FB_ALONG], at[0]);
  place->sites[FB_LATERAL] =
      (FbSite){element, (curve->section.position - lateral->breaks[element]) / FbAxisWidth(lateral, element)};
  place->sites[FB_ACROSS] = FbAxisLocate(&axis[FB_ACROSS], at[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The functions of a point's element. */
static FbBox FunctionsAt(const FbSpace *space, const Place *place)
{
  FbBox box;

  for (int d = 0; d < FB_MAX_AXES; d++)
    box.start[d] = place->sites[d].element, box.count[d] = space->axis[d].degree + 1;
  return box;
}

static PetscInt FunctionCount(const FbSpace *space)
{
  return FbBoxSize(FunctionsAt(space, &(Place){0}), 0, FB_MAX_AXES);
}

/* The coefficients of the element of each point that is inside. */
static PetscErrorCode Fetch(const FbSpace *space, const PetscReal owned[], PetscInt count, const Place places[],
                            PetscReal coefficients[])
{
  const PetscInt each   = FunctionCount(space);
  PetscInt       leaves = 0, index[FB_MAX_AXES];
  PetscSFNode   *roots;
  PetscSF        fetch;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count * each, &roots));
  for (PetscInt k = 0; k < count; k++)
    for (PetscInt m = 0; m < each && places[k].inside; m++) {
      FbBoxIndex(FunctionsAt(space, &places[k]), FB_MAX_AXES, m, index);
      roots[leaves++] = FbSpaceOwner(space, index);
    }
  PetscCall(PetscSFCreate(space->comm, &fetch));
  PetscCall(
      PetscSFSetGraph(fetch, FbSpaceOwnedCount(space), leaves, NULL, PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER));
  PetscCall(PetscSFBcastBegin(fetch, MPIU_REAL, owned, coefficients, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(fetch, MPIU_REAL, owned, coefficients, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&fetch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  PetscReal zeta;
  PetscInt  number;
} Entry;

static int CompareEntries(const void *one, const void *other)
{
  const PetscReal a = ((const Entry *)one)->zeta, b = ((const Entry *)other)->zeta;

  return (a > b) - (a < b);
}

typedef struct {
  const FbPatch    *patch;
  const PetscReal  *coordinates[3];
  PetscReal *const *results;
  PetscReal        *owned; /* of u */
  Landmarks         marks; /* of any one section */

  /* The points between front and back, in the order of their sections. */
  PetscInt count;
  Entry   *entries;
} Probes;

static FbVec3 PointOf(const Probes *probes, PetscInt number)
{
  const PetscReal *const *of = probes->coordinates;

  return FbStackSwap(&probes->patch->problem->stack, (FbVec3){of[0][number], of[1][number], of[2] ? of[2][number] : 0});
}

static void SetResults(const Probes *probes, PetscInt number, PetscReal u, FbVec3 gradient)
{
  const PetscReal values[4] = {u, gradient.x, gradient.y, gradient.z};

  for (int c = 0; c < 4; c++)
    if (probes->results[c]) probes->results[c][number] = values[c];
}

/* By a patch whose window holds the coefficients of the point's element alone. */
static void Evaluate(const Probes *probes, PetscInt number, const Place *place, PetscReal coefficients[])
{
  FbPatch     element = *probes->patch;
  FbRulePoint points[FB_MAX_AXES];
  PetscReal   u[1 + FB_MAX_AXES];

  element.u.box    = FunctionsAt(&element.space, place);
  element.u.values = coefficients;
  for (int d = 0; d < FB_MAX_AXES; d++) points[d] = FbRulePointAt(&element.space.axis[d], 0, place->sites[d]);
  FbPatchEvaluate(&element, (FbBasePoint){{&points[FB_ALONG], &points[FB_LATERAL]}}, &points[FB_ACROSS], u);
  FbVec3 gradient = FbTriadGradient(place->X, u + 1);

  gradient.y *= place->side;
  SetResults(probes, number, u[0], FbStackSwap(&element.problem->stack, gradient));
}

static PetscErrorCode SortPoints(PetscInt count, Probes *probes)
{
  const FbStack *stack = &probes->patch->problem->stack;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &probes->entries));
  for (PetscInt k = 0; k < count; k++) {
    PetscReal zeta = PointOf(probes, k).z / stack->width;

    SetResults(probes, k, NAN, (FbVec3){NAN, NAN, NAN});
    if (!isfinite(zeta)) continue;
    if (probes->patch->space.axis[FB_LATERAL].periodic) zeta -= PetscFloorReal(zeta);
    if (PetscAbsReal(zeta - 0.5) > 0.5 + margin) continue;
    probes->entries[probes->count++] = (Entry){PetscClipInterval(zeta, 0, 1), k};
  }
  if (stack->is_solid && probes->count > 1)
    qsort(probes->entries, (size_t)probes->count, sizeof(Entry), CompareEntries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Collective. Takes the points from `next` on as far as they lie in the curve's lateral element. */
static PetscErrorCode ProbeRound(Probes *probes, FbCurve curve, PetscInt *next)
{
  const FbPatch *patch = probes->patch;
  const PetscInt first = *next, each = FunctionCount(&patch->space);
  PetscInt       count = 0;
  Place         *places;
  PetscReal     *coefficients;

  PetscFunctionBeginUser;
  while (count < PetscMin(probes->count - first, MOST_IN_ROUND) &&
         (!count || FbSectionReaches(&curve, probes->entries[first + count].zeta)))
    count++;
  if (count && patch->surface.placed && !probes->marks.count) PetscCall(CreateLandmarks(patch, &curve, &probes->marks));
  PetscCall(PetscMalloc2(count, &places, count * each, &coefficients));
  for (PetscInt k = 0; k < count; k++) {
    FbCurveSetSection(&curve, probes->entries[first + k].zeta);
    PetscCall(Locate(patch, &curve, &probes->marks, FbInSection(PointOf(probes, probes->entries[first + k].number)),
                     &places[k]));
  }
  PetscCall(Fetch(&patch->space, probes->owned, count, places, coefficients));
  for (PetscInt k = 0, inside = 0; k < count; k++)
    if (places[k].inside)
      Evaluate(probes, probes->entries[first + k].number, &places[k], coefficients + each * inside++);
  PetscCall(PetscFree2(places, coefficients));
  *next += count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProbeSolution(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal x[],
                               const PetscReal y[], const PetscReal z[], PetscReal *const results[4])
{
  const PetscBool solid     = patch->problem->stack.is_solid;
  Probes          probes    = {.patch = patch, .coordinates = {x, y, z}, .results = results};
  FbCurve         section   = {0};
  int             some_left = 1;

  PetscFunctionBeginUser;
  PetscCall(SortPoints(count, &probes));
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(&patch->space), &probes.owned));
  FbWindowGetOwned(&patch->u, probes.owned);
  for (PetscInt next = 0; some_left;) {
    if (solid)
      PetscCall(FbCurveGatherAt(&patch->surface, next < probes.count ? probes.entries[next].zeta : 0, &section));
    PetscCall(ProbeRound(&probes, solid ? section : *curve, &next));
    some_left = next < probes.count;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &some_left, 1, MPI_INT, MPI_MAX, patch->space.comm));
  }
  PetscCall(FbCurveDestroy(&section));
  PetscCall(PetscFree(probes.owned));
  PetscCall(PetscFree(probes.entries));
  PetscCall(PetscFree2(probes.marks.points, probes.marks.parameters));
  PetscFunctionReturn(PETSC_SUCCESS);
}
