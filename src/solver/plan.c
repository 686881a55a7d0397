#include "solver/plan.h"

#include "geometry/net_create.h"
#include "problem/curves.h"
#include "problem/joints.h"

/* The tangent of the angle between a ruling and the fixed curve's normal, beyond which accuracy and the preconditioner
   suffer more from the shear than a net costs. */
static const PetscReal most_shear = 3;

/* Where the free curve slides down a side with a value, it meets that side at a tangent, and has a logarithm in its
   slope. These powers, along and across, gave a dam's exit point the most digits. */
static const PetscReal seepage_crowding[2] = {3, 2};

struct FbKept {
  FbNet  *net;
  FbKnots knots;
  FbStore earlier;
};

static PetscErrorCode Keep(FbStore *store, FbNet *net)
{
  FbStore kept;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&kept));
  *kept  = (struct FbKept){.net = net, .earlier = *store};
  *store = kept;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStoreAddKnots(FbStore *store, FbKnots **knots)
{
  PetscFunctionBeginUser;
  PetscCall(Keep(store, NULL));
  *knots = &(*store)->knots;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStoreRelease(FbStore *store, FbStore earlier)
{
  PetscFunctionBeginUser;
  while (*store != earlier) {
    FbStore kept = *store;

    *store = kept->earlier;
    PetscCall(FbNetDestroy(&kept->net));
    PetscCall(FbKnotsDestroy(&kept->knots));
    PetscCall(PetscFree(kept));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Knots, the paper's iteration and the normal update are choices that belong to the ruled map. */
PetscBool FbPlanAllowsNet(const FbProblem *problem, const FbMethod *wish)
{
  return (PetscBool)(!problem->has_knots[0] && !problem->has_knots[1] && !problem->stretches && !problem->reshapes &&
                     wish->scheme != FB_SCHEME_COLLOCATION && wish->jacobian == FB_JACOBIAN_EXACT &&
                     wish->update == FB_UPDATE_VERTICAL);
}

static PetscErrorCode FindShear(const FbProblem *problem, PetscReal *shear)
{
  enum { SAMPLES = 1021 };
  FbFault   ignored = {0};
  PetscReal t[SAMPLES];
  FbJet     jets[SAMPLES];

  PetscFunctionBeginUser;
  for (int k = 0; k < SAMPLES; k++) t[k] = (k + 0.5) / SAMPLES;
  PetscCall(FbProblemTrace(problem, FB_FIXED_CURVE, 2, SAMPLES, t, jets, &ignored));
  *shear = 0;
  for (int k = 0; k < SAMPLES && !ignored.kind; k++) {
    const FbVec2 ruling = problem->domain == FB_DOMAIN_STRIP ? (FbVec2){0, 1} : jets[k].value;

    *shear = PetscMax(*shear, PetscAbsReal(FbDot(jets[k].first, ruling) / FbCross(jets[k].first, ruling)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Across a kink of the map, collocation would need the jump of the flux as an equation. Without it, it converges to a
   wrong limit. A net has a kink at every joint. */
static PetscErrorCode CheckCollocation(const FbProblem *problem, PetscBool net)
{
  PetscFunctionBeginUser;
  for (const FbJoint *joint = problem->joints; joint < problem->joints + problem->joint_count; joint++)
    PetscCheck(!net && !FbJointIsCorner(joint), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "-fb_scheme: collocation needs a smooth problem, and this one has a %s at (x, y) = (%.6g, %.6g); use "
               "-fb_scheme coupled",
               FbJointIsCorner(joint) ? "corner" : "joint", (double)joint->where.x, (double)joint->where.y);
  for (int end = 0; end < 2; end++)
    PetscCheck(
        !FbProblemSeeps(problem, end) || !problem->fields[FB_FREE_VALUE], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
        "-fb_scheme: collocation needs a smooth problem, and u is singular where the free curve slides along %s; use "
        "-fb_scheme coupled",
        FbDatumOptions[problem->faces[0][end].datum]);
  PetscCheck(!net || problem->domain == FB_DOMAIN_ANNULUS || !FbProblemIsPeriodic(problem, 0), PETSC_COMM_SELF,
             PETSC_ERR_USER_INPUT,
             "-fb_scheme: collocation needs a smooth mesh, and that of a periodic outline has a seam at x = 0; use "
             "-fb_scheme coupled");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPlanNeedsNet(const FbProblem *problem, const FbMethod *wish, PetscBool placed, PetscBool *needs)
{
  const char *cause = placed ? "the state of -fb_load" : "a curve that is no graph, or a ring with no first guess,";
  PetscReal   shear = 0;

  PetscFunctionBeginUser;
  PetscCheck(!problem->beyond_paper || (wish->scheme != FB_SCHEME_DECOUPLED && wish->jacobian == FB_JACOBIAN_EXACT),
             PETSC_COMM_SELF, PETSC_ERR_USER_INPUT, "%s is not defined for %s; use %s",
             wish->jacobian == FB_JACOBIAN_EXACT ? "-fb_scheme: the decoupled scheme"
                                                 : "-fb_jacobian: the approximate one",
             problem->beyond_paper, wish->jacobian == FB_JACOBIAN_EXACT ? "-fb_scheme coupled" : "-fb_jacobian exact");
  *needs =
      (PetscBool)(placed || !FbProblemIsGraph(problem, FB_FIXED_CURVE) || !FbProblemIsGraph(problem, FB_INITIAL_CURVE));
  for (int d = 0; d < 2; d++)
    PetscCheck(!*needs || !problem->has_knots[d], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "%s: %s gets a mesh with knots of its own; remove the option", FbKnotOptions[d], cause);
  PetscCheck(!*needs || wish->jacobian == FB_JACOBIAN_EXACT, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_jacobian: %s needs the exact one", cause);
  PetscCheck(!*needs || !problem->stretches, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_continue: with %s the length cannot change", cause);
  if (wish->scheme == FB_SCHEME_COLLOCATION) PetscCall(CheckCollocation(problem, *needs));
  if (*needs || !FbPlanAllowsNet(problem, wish) || !FbFieldIsFormula(problem->fields[FB_FIXED_CURVE]))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindShear(problem, &shear));
  *needs = (PetscBool)(shear > most_shear);
  PetscCall(FbInfo("Straight rulings have a shear of %g, so %s\n", (double)shear,
                   *needs ? "a net takes their place" : "they stay"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts the stretch that holds a joint there. An end that is near, and no joint itself, moves to it instead. */
static PetscErrorCode AddKink(FbKnots *knots, PetscReal t, PetscReal crowding)
{
  PetscInt        at      = FbKnotsLocate(knots, t);
  const FbStretch whole   = knots->stretches[at];
  const PetscReal quarter = (whole.interval[1] - whole.interval[0]) / 4;

  PetscFunctionBeginUser;
  if (t > whole.interval[1] - quarter && at + 1 < knots->count) at++;
  else if (t > 0 && (t > whole.interval[0] + quarter || whole.kink || at == 0)) {
    PetscCall(FbKnotsAdd(knots, whole));
    PetscCall(PetscArraymove(knots->stretches + at + 1, knots->stretches + at, knots->count - at - 1));
    at++;
  }
  FbStretch *after = &knots->stretches[at], *before = &knots->stretches[FbWrap(at - 1, knots->count)];

  if (t > 0) after->interval[0] = before->interval[1] = t;
  after->crowding[0] = before->crowding[1] = crowding;
  after->kink                              = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Share(FbKnots *knots, PetscBool by_length, PetscInt elements)
{
  PetscReal *weights;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(knots->count, &weights));
  for (PetscInt k = 0; k < knots->count; k++)
    weights[k] = by_length ? knots->stretches[k].interval[1] - knots->stretches[k].interval[0] : 1;
  FbKnotsShare(knots, weights, FB_LEAST_IN_STRETCH, elements);
  PetscCall(PetscFree(weights));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPlanStretches(const FbProblem *problem, int axis, PetscInt count, FbKnots *knots)
{
  FbAxis even;

  PetscFunctionBeginUser;
  PetscCall(FbMethodCreateAxis(&(FbMethod){.degree = FB_MIN_DEGREE, .elements = {count, count}}, problem, axis, &even));
  for (PetscInt e = 0; e < count; e++)
    PetscCall(FbKnotsAdd(knots, FbPlainStretch(even.breaks[e], even.breaks[e + 1], FB_LEAST_IN_STRETCH)));
  PetscCall(FbAxisDestroy(&even));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The user's own knots stay across the domain, and along it they bound the stretches. */
PetscErrorCode FbPlanRuled(FbStore *store, const FbProblem *problem, const FbMethod *wish, FbMethod *method)
{
  const PetscBool grades[2] = {(PetscBool)(FbProblemSeeps(problem, 0) && !problem->has_knots[0]),
                               (PetscBool)(FbProblemSeeps(problem, 1) && !problem->has_knots[0])};
  FbStretch       across    = FbPlainStretch(0, 1, wish->elements[1]);
  FbKnots        *knots;

  PetscFunctionBeginUser;
  *method = *wish;
  if ((!problem->joint_count && !grades[0] && !grades[1]) || wish->scheme == FB_SCHEME_COLLOCATION)
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbStoreAddKnots(store, &knots));
  PetscCall(FbPlanStretches(
      problem, 0,
      problem->has_knots[0] ? PetscMax(wish->elements[0] / FB_LEAST_IN_STRETCH - problem->joint_count, 1) : 1, knots));
  for (const FbJoint *joint = problem->joints; joint < problem->joints + problem->joint_count; joint++) {
    const PetscReal crowding = FbCrowding(FbMethodOrder(wish), joint->exponent);
    const int       end      = joint->kind == FB_JOINT_FREE_DATA;

    PetscCall(AddKink(knots, joint->t, crowding));
    across.crowding[end] = PetscMax(across.crowding[end], crowding);
  }
  for (int end = 0; end < 2; end++) {
    if (!grades[end]) continue;
    knots->stretches[end ? knots->count - 1 : 0].crowding[end] = seepage_crowding[0];
    across.crowding[1]                                         = PetscMax(across.crowding[1], seepage_crowding[1]);
  }
  PetscCall(Share(knots, (PetscBool)!problem->has_knots[0], wish->elements[0]));
  method->knots[0]    = knots;
  method->elements[0] = FbKnotsElements(knots, 0);
  if (problem->has_knots[1]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbStoreAddKnots(store, &knots));
  PetscCall(FbKnotsAdd(knots, across));
  method->knots[1] = knots;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPlanNet(FbStore *store, const FbProblem *problem, const FbMethod *wish, const FbPolygon *free,
                         FbMethod *method, char flaw[], size_t size)
{
  FbNet   *net;
  FbKnots *knots;

  PetscFunctionBeginUser;
  *method = *wish;
  PetscCall(FbNetCreate(problem, free, wish->degree, &net, flaw, size));
  method->map = net ? &net->map : NULL;
  if (!net) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Keep(store, net));
  for (int d = 0; d < 2; d++) {
    PetscCall(FbStoreAddKnots(store, &knots));
    for (PetscInt k = 0; k < net->knots[d].count; k++) PetscCall(FbKnotsAdd(knots, net->knots[d].stretches[k]));
    PetscCall(Share(knots, PETSC_FALSE, method->elements[d]));
    method->knots[d]    = knots;
    method->halvings[d] = 0;
    method->elements[d] = FbKnotsElements(knots, 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbMethod FbPlanCoarsest(const FbMethod *method)
{
  enum { ALL = 30 }; /* halvings */

  return FbMethodHalved(FbMethodHalved(*method, 0, ALL), 1, ALL);
}
