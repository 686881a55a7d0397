#include "analysis/probe.h"

/* A point this far outside, in the parameters, is on the boundary. */
static const PetscReal margin = 1e-9;

static const PetscReal longest = 0.1; /* step on a net */
enum { MOST_STEPS = 30, MOST_STARTS = 3, MOST_ALONG = 512, MOST_ACROSS = 32 };

/* Newton's method for X(ξ, η) = point, from the parameters given. A net is too curved for long steps, and ends at its
   boundary. */
static PetscErrorCode Invert(const FbPatch *patch, const FbCurve *curve, FbVec2 point, PetscReal at[2],
                             PetscBool *inside)
{
  const FbProblem *problem  = patch->problem;
  const PetscBool  periodic = patch->space.axis[0].periodic, placed = patch->surface.placed;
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
  const PetscInt strides[2] = {axis[0].elements / MOST_ALONG + 1, axis[1].elements / MOST_ACROSS + 1};
  FbRuling       ruling;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(MOST_ALONG * MOST_ACROSS, &marks->points, MOST_ALONG * MOST_ACROSS, &marks->parameters));
  for (PetscInt i = 0; i < axis[0].elements; i += strides[0]) {
    if (FbAxisWidth(&axis[0], i) == 0) continue;
    PetscCall(FbCurveRulings(patch, curve, 1, &(PetscReal){Middle(&axis[0], i)}, &ruling));
    for (PetscInt j = 0; j < axis[1].elements; j += strides[1]) {
      marks->parameters[marks->count] = (FbVec2){ruling.position, Middle(&axis[1], j)};
      marks->points[marks->count++]   = FbMapFrame(patch->map, &ruling, Middle(&axis[1], j)).point;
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
  if (patch->problem->domain == FB_DOMAIN_STRIP && patch->space.axis[0].periodic)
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
      (!patch->space.axis[0].periodic && !(half && patch->surface.placed) && PetscAbsReal(at[0] - 0.5) > 0.5 + margin))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (patch->surface.placed) PetscCall(SearchNet(patch, curve, marks, point, at, inside));
  else PetscCall(Invert(patch, curve, point, at, inside));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where a point lies, and the gradients of the two parameters there. */
typedef struct {
  PetscBool inside;
  FbSite    sites[2];
  FbVec2    gradients[2];
} Place;

/* Below the axis of a body of revolution lies the mirror image of what is above. */
static PetscErrorCode Locate(const FbPatch *patch, const FbCurve *curve, const Landmarks *marks, FbVec2 point,
                             Place *place)
{
  const PetscReal side = patch->problem->axisymmetric && isless(point.y, 0) ? -1 : 1;
  PetscReal       at[2];
  FbRuling        ruling;

  PetscFunctionBeginUser;
  if (patch->problem->axisymmetric) point.y = PetscAbsReal(point.y);
  PetscCall(Search(patch, curve, marks, point, at, &place->inside));
  if (!place->inside) PetscFunctionReturn(PETSC_SUCCESS);
  at[0] = patch->space.axis[0].periodic ? at[0] - PetscFloorReal(at[0]) : PetscClipInterval(at[0], 0, 1);
  at[1] = PetscClipInterval(at[1], 0, 1);
  PetscCall(FbCurveRulings(patch, curve, 1, at, &ruling));
  const FbFrame frame = FbMapFrame(patch->map, &ruling, at[1]);

  for (int d = 0; d < 2; d++) {
    place->sites[d]     = FbAxisLocate(&patch->space.axis[d], at[d]);
    place->gradients[d] = FbGradient(frame.xi, frame.eta, d == 0, d == 1);
    place->gradients[d].y *= side;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Evaluate(const FbSpace *space, const Place *place, const PetscReal coefficients[], PetscReal values[3])
{
  const PetscInt p = space->axis[0].degree;
  PetscReal      rows[2][FB_MAX_DEGREE + 1], jets[2][3];
  FbBasis        bases[2];

  for (int d = 0; d < 2; d++) FbAxisBasis(&space->axis[d], place->sites[d], bases[d]);
  for (PetscInt i = 0; i <= p; i++) {
    FbBasisCombine(p, (const FbBasis *)&bases[1], coefficients + i * (p + 1), jets[0]);
    rows[0][i] = jets[0][0], rows[1][i] = jets[0][1];
  }
  for (int k = 0; k < 2; k++) FbBasisCombine(p, (const FbBasis *)&bases[0], rows[k], jets[k]);
  const FbVec2 gradient = FbPlus(FbScaled(jets[0][1], place->gradients[0]), jets[1][0], place->gradients[1]);

  values[0] = jets[0][0], values[1] = gradient.x, values[2] = gradient.y;
}

/* The coefficients of the element of each point that is inside. */
static PetscErrorCode Fetch(const FbPatch *patch, PetscInt count, const Place places[], PetscReal coefficients[])
{
  const FbSpace *space  = &patch->space;
  const PetscInt width  = space->axis[0].degree + 1;
  PetscInt       leaves = 0;
  PetscSFNode   *roots;
  PetscReal     *owned;
  PetscSF        fetch;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count * width * width, &roots));
  for (const Place *place = places; count && place < places + count; place++)
    for (PetscInt m = 0; m < width * width && place->inside; m++)
      roots[leaves++] =
          FbSpaceOwner(space, (PetscInt[]){place->sites[0].element + m / width, place->sites[1].element + m % width});
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(space), &owned));
  FbWindowGetOwned(&patch->u, owned);
  PetscCall(PetscSFCreate(space->comm, &fetch));
  PetscCall(
      PetscSFSetGraph(fetch, FbSpaceOwnedCount(space), leaves, NULL, PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER));
  PetscCall(PetscSFBcastBegin(fetch, MPIU_REAL, owned, coefficients, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(fetch, MPIU_REAL, owned, coefficients, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&fetch));
  PetscCall(PetscFree(owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProbeSolution(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal x[],
                               const PetscReal y[], PetscReal *const results[3])
{
  const PetscInt each  = PetscSqr(patch->space.axis[0].degree + 1);
  Landmarks      marks = {0};
  Place         *places;
  PetscReal     *coefficients;

  PetscFunctionBeginUser;
  if (count && patch->surface.placed) PetscCall(CreateLandmarks(patch, curve, &marks));
  PetscCall(PetscMalloc2(count, &places, count * each, &coefficients));
  for (PetscInt k = 0; k < count; k++) PetscCall(Locate(patch, curve, &marks, (FbVec2){x[k], y[k]}, &places[k]));
  PetscCall(PetscFree2(marks.points, marks.parameters));
  PetscCall(Fetch(patch, count, places, coefficients));
  for (PetscInt k = 0, inside = 0; k < count; k++) {
    PetscReal values[3] = {NAN, NAN, NAN};

    if (places[k].inside) Evaluate(&patch->space, &places[k], coefficients + each * inside++, values);
    for (int c = 0; c < 3; c++)
      if (results[c]) results[c][k] = values[c];
  }
  PetscCall(PetscFree2(places, coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}
