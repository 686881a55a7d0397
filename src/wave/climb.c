/* A wave rises in steps of its height while that works. The general continuation takes over for overhangs, for turning
   points, and for the events of a wave with several crests. */
#include "wave/climb.h"

#include "solver/remesh.h"
#include "solver/first_field.h"
#include "scheme/start.h"
#include "wave/family.h"
#include "wave/measure.h"
#include "wave/rise.h"
#include "base/events.h"

/* The climb uses the coarsest halving of the mesh with at least so many elements; a 3D domain needs a quarter of them.
 */
enum { LEAST_ALONG = 16, LEAST_ACROSS = 8 };

enum { MOST_STEPS = 300 }; /* by arclength, which is ten times what a wave needs to touch itself */
static const PetscReal first_arc = 0.05;

typedef struct {
  const FbClimbOrder *order;
  FbRise              rise;
  FbNewton           *newton;
  PetscBool           arrived, stopped;           /* at the goal; short of it, where the user said to */
  char                obstacle[FB_REASON_LENGTH]; /* at which the continuation ended */
} Climb;

static PetscInt FirstLevel(const FbHierarchy *hierarchy)
{
  const PetscInt share = hierarchy->finest.elements[FB_LATERAL] ? 4 : 1;

  for (PetscInt level = 0;; level++) {
    const FbMethod  coarser  = FbHierarchyMethod(hierarchy, level + 1);
    const PetscInt *elements = coarser.elements;

    if (share * elements[FB_ALONG] < LEAST_ALONG || share * elements[FB_ACROSS] < LEAST_ACROSS ||
        (share > 1 && share * elements[FB_LATERAL] < LEAST_ALONG))
      return level;
  }
}

/* The surface meets its mirror image on a side. */
static PetscErrorCode Inspect(const FbPatch *patch, char flaw[], size_t size)
{
  const PetscReal span = patch->problem->span;
  FbPolygon       free;

  PetscFunctionBeginUser;
  PetscCall(FbSampleFreeCurve(patch, &free, flaw, size));
  for (PetscInt k = 1; k + 1 < free.count; k++)
    if (free.points[k].x < 0 || free.points[k].x > span)
      (void)snprintf(flaw, size, "the surface would touch itself near (x, y) = (%.4g, %.4g)",
                     (double)PetscClipInterval(free.points[k].x, 0, span), (double)free.points[k].y);
  if (*patch->problem->parameters[FB_WAVE_HEIGHT] <= 0)
    PetscCall(PetscStrncpy(flaw, "the branch comes back to no height", size));
  PetscCall(FbPolygonDestroy(&free));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A parametrisation keeps its length, and collocation cannot cross its kinks. */
static PetscBool AllowsParametrisation(const FbClimbOrder *order)
{
  return (PetscBool)(!order->problem->stretches && !order->problem->stack.is_3d &&
                     order->method.scheme != FB_SCHEME_COLLOCATION);
}

/* The continuation cannot move the knots, so those of several crests are graded for the goal. The headroom falls by a
   little over half the height. */
static PetscErrorCode GradeForGoal(Climb *climb)
{
  const FbWaveProblem *wave = climb->order->task.wave;
  const PetscReal      flat = FbWaveFlatHeadroom(wave);

  PetscFunctionBeginUser;
  (void)FbWaveGrade(wave, climb->order->problem, PetscMax(flat - 0.53 * wave->spec.height, flat / 50),
                    wave->spec.height, 0);
  PetscCall(FbWaveRemesh(&climb->order->task, &climb->order->method, &climb->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Continue(Climb *climb, FbEstimate *estimate)
{
  const FbClimbOrder *order    = climb->order;
  const FbWaveSpec   *spec     = &order->task.wave->spec;
  FbRecorder         *recorder = order->task.recorder;
  const PetscBool     blind    = (PetscBool)(spec->crests == 1);
  FbContinuation settings = blind ? (FbContinuation){.step = first_arc, .steps = MOST_STEPS} : *order->continuation;

  PetscFunctionBeginUser;
  settings.to      = spec->height;
  settings.tangent = NULL;
  if (!blind) PetscCall(GradeForGoal(climb));
  FbNewton           *model = climb->newton;
  const FbBranchRules rules = {
      "-fb_wave_height", spec->height, spec->turns, blind, PETSC_TRUE, AllowsParametrisation(order), Inspect};

  PetscCall(FbNewtonSolve(model, NULL, (FbEffort){0}));

  PetscCall(FbContinue(&settings,
                       (FbBranchStart){model, &model->system->patch, model->system->method, order->store, rules},
                       recorder, &climb->newton, blind ? NULL : estimate));
  PetscCall(PetscFree(settings.tangent));
  PetscCall(FbNewtonDestroy(&model));
  climb->arrived = settings.arrived;
  climb->stopped = (PetscBool)(!blind && !settings.arrived && recorder->run.converged);
  PetscCall(PetscStrncpy(climb->obstacle, recorder->run.reason, sizeof climb->obstacle));
  if (climb->arrived) *order->problem->parameters[FB_WAVE_HEIGHT] = spec->height;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A saved wave that needs a parametrisation goes on by arclength. */
static PetscErrorCode ResumeOnParametrisation(Climb *climb)
{
  const FbClimbOrder *order  = climb->order;
  FbCurve             curve  = {0};
  FbMethod            method = {0};
  FbPolygon           free;
  FbSystem           *system;
  char                flaw[FB_REASON_LENGTH];

  PetscFunctionBeginUser;
  PetscCheck(AllowsParametrisation(order), order->comm, PETSC_ERR_USER_INPUT,
             "-fb_load: so steep a wave needs its length, and a scheme other than collocation");
  PetscCall(FbSampleFreeCurve(order->guess, &free, flaw, sizeof flaw));
  if (!*flaw)
    PetscCall(FbPlanParametrisation(order->store, order->problem, &order->method, &free, &method, flaw, sizeof flaw));
  PetscCall(FbPolygonDestroy(&free));
  PetscCheck(method.map, order->comm, PETSC_ERR_USER_INPUT, "-fb_load: %s", flaw);
  PetscCall(FbCurveGather(&order->guess->surface, &curve));
  *order->problem->parameters[FB_WAVE_HEIGHT] = FbWaveHeight(order->problem, &curve);
  PetscCall(FbCurveDestroy(&curve));
  method = FbMethodCoarsened(method, (int)climb->rise.level);
  PetscCall(FbSystemCreate(order->comm, order->problem, &method, NULL, 0, &system));
  PetscCall(FbNewtonCreate(system, order->prefix, &climb->newton));
  PetscCall(FbStartFromPatch(system, order->guess, climb->newton->x));
  PetscCall(FbFitField(system, climb->newton->x));
  climb->rise.end = FB_RISE_BENDS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refine(Climb *climb, FbEstimate *estimate)
{
  const FbClimbOrder *order     = climb->order;
  const FbMethod      last      = climb->newton->system->method;
  FbHierarchy         hierarchy = climb->rise.hierarchy;
  FbRecorder         *recorder  = order->task.recorder;

  PetscFunctionBeginUser;
  if (last.map) hierarchy.finest = FbMethodCoarsened(last, -last.halvings[FB_ALONG]);
  if (climb->rise.end == FB_RISE_ARRIVED)
    (void)FbWaveGrade(order->task.wave, order->problem, climb->rise.headroom, climb->rise.path.last.t, 0);
  PetscCall(FbWaveRefine(&order->task, hierarchy, last.map ? last.halvings[FB_ALONG] : climb->rise.level,
                         &climb->newton, estimate));
  if (climb->newton->converged)
    PetscCall(FbRecorderAddPoint(recorder, climb->newton->system,
                                 (FbBranchPoint){order->task.wave->spec.height, NAN, NAN, NAN, NAN, NAN}, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExplainFailure(const Climb *climb)
{
  const FbWaveProblem *wave     = climb->order->task.wave;
  FbRecorder          *recorder = climb->order->task.recorder;
  const FbRise        *rise     = &climb->rise;
  PetscReal            greatest = 0;
  char                 why[FB_REASON_LENGTH];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < recorder->run.branch_count; k++)
    greatest = PetscMax(greatest, recorder->run.branch[k].parameter);
  if (rise->end == FB_RISE_BENDS) PetscCall(PetscStrncpy(why, climb->obstacle, sizeof why));
  else if (rise->end == FB_RISE_HIGHEST)
    (void)snprintf(why, sizeof why,
                   "the flow at the crest stops at a height of about %.4g, which is the greatest for this depth%s",
                   (double)FbRiseLimit(rise),
                   wave->spec.period > 0           ? " and period"
                   : FbWaveIsSolitary(&wave->spec) ? ""
                                                   : " and length");
  else if (wave->spec.tension > 0)
    PetscCall(PetscStrncpy(why, "the mesh finds no higher wave, perhaps at a resonance", sizeof why));
  else
    (void)snprintf(why, sizeof why, "there the flow at the crest has %.2g%% of the flat flow's speed",
                   100 * (double)PetscSqrtReal(rise->headroom / FbWaveFlatHeadroom(wave)));
  if (wave->spec.turns)
    PetscCall(FbRecorderConclude(recorder, PETSC_FALSE,
                                 "no wave of that height was found after -fb_wave_turns %" PetscInt_FMT
                                 ": the greatest height reached is %.5g, and %s",
                                 wave->spec.turns, (double)greatest, why));
  else
    PetscCall(
        FbRecorderConclude(recorder, PETSC_FALSE,
                           "the greatest height reached is %.5g, short of %.5g, and %s; try a lower -fb_wave_height%s",
                           (double)greatest, (double)wave->spec.height, why,
                           rise->end == FB_RISE_BENDS && !AllowsParametrisation(climb->order)
                               ? ", or for an overhang the length and the coupled scheme in the plane"
                               : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wave at which the user has stopped the continuation stays on its mesh, since it may be singular. */
static PetscErrorCode Conclude(Climb *climb, FbEstimate *estimate)
{
  const FbWaveProblem *wave                   = climb->order->task.wave;
  FbRecorder          *recorder               = climb->order->task.recorder;
  FbRun               *run                    = &recorder->run;
  const FbNewton      *newton                 = climb->newton;
  char                 flaw[FB_REASON_LENGTH] = "";

  PetscFunctionBeginUser;
  if (!climb->arrived || !newton->converged) PetscCall(FbWaveMeasure(wave, newton->system, &run->wave));
  PetscCall(FbRecorderMeasure(recorder, newton));
  run->area *= 2 / (PetscReal)wave->spec.crests; /* of a whole wavelength */
  if (climb->arrived && newton->system->method.map) PetscCall(Inspect(&newton->system->patch, flaw, sizeof flaw));
  if (!climb->arrived && !climb->stopped) PetscCall(ExplainFailure(climb));
  else if (*flaw) PetscCall(FbRecorderConclude(recorder, PETSC_FALSE, "%s; try a lower -fb_wave_height", flaw));
  else if (climb->stopped) {
    run->wave.error_estimate = FbEstimateWorst(estimate) / PetscMin(wave->flow.depth, wave->flow.length);
    estimate->of_unknowns    = 0;
    PetscCall(FbRecorderConclude(recorder, PETSC_TRUE, "%s", climb->obstacle));
  } else if (newton->converged) PetscCall(FbRecorderConclude(recorder, PETSC_TRUE, "%s", newton->reason));
  else
    PetscCall(FbRecorderConclude(recorder, PETSC_FALSE,
                                 "the wave was found on a coarser mesh, but not on this one, so it may be higher than "
                                 "any that exists; try a lower -fb_wave_height or a higher -fb_degree"));
  if (run->converged) PetscCall(FbWaveCheckFamily(wave, newton, estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbClimb(const FbClimbOrder *order, FbNewton **newton, FbEstimate *estimate)
{
  const FbWaveProblem *wave  = order->task.wave;
  const FbWaveSpec    *spec  = &wave->spec;
  Climb                climb = {.order = order, .rise = {.task = order->task, .hierarchy = {order->method, {1, 1, 1}}}};
  FbRise              *rise  = &climb.rise;

  PetscFunctionBeginUser;
  rise->level     = spec->crests > 1 ? 0 : FirstLevel(&rise->hierarchy); /* events are results */
  rise->may_bend  = (PetscBool)(spec->tension > 0 || wave->flow.is_rotational);
  rise->ceiling   = spec->crests > 1 ? order->uneventful : INFINITY;
  rise->path.goal = spec->turns ? wave->flow.length + wave->flow.depth + spec->height : spec->height; /* beyond reach */
  if (order->guess && order->guess->surface.placed) PetscCall(ResumeOnParametrisation(&climb));
  else {
    FB_CALL_IN_STAGE(rise->level ? FB_STAGE_COARSER : FB_STAGE_FINAL,
                     FbRiseFollow(rise, order->comm, order->problem, order->prefix, order->guess));
    climb.newton = rise->path.newton;
  }
  climb.arrived = (PetscBool)(rise->end == FB_RISE_ARRIVED);
  if (rise->end == FB_RISE_BENDS) PetscCall(Continue(&climb, estimate));

  if (climb.arrived) PetscCall(Refine(&climb, estimate));
  PetscCall(Conclude(&climb, estimate));
  *newton = climb.newton;
  PetscFunctionReturn(PETSC_SUCCESS);
}
