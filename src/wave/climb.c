#include "wave/climb.h"

#include "base/events.h"
#include "scheme/start.h"
#include "solver/first_field.h"
#include "solver/method_memo.h"
#include "solver/remesh.h"
#include "wave/family.h"
#include "wave/measure.h"

/* The climb uses the coarsest halving of the mesh with at least so many elements, or in 3D a quarter of them. */
enum { LEAST_ALONG = 16, LEAST_ACROSS = 8 };

enum { MOST_STEPS = 300 }; /* by arclength, which is ten times what a wave needs to touch itself */
static const PetscReal first_arc = 0.05;

/* A finer mesh moves an event by less than the first share, or than the second and what the last mesh moved it. A close
   start shortens the search for the event. */
static const PetscReal margin = 0.02, close_margin = 2e-3;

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
  if (patch->problem->parameters[FB_WAVE_HEIGHT] <= 0)
    PetscCall(PetscStrncpy(flaw, "the branch comes back to no height", size));
  PetscCall(FbPolygonDestroy(&free));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A parametrisation keeps its length, and collocation cannot cross its kinks. */
static PetscBool AllowsParametrisation(const FbRise *rise)
{
  return (PetscBool)(!rise->problem->stretches && !rise->problem->stack.is_3d &&
                     rise->hierarchy.finest.scheme != FB_SCHEME_COLLOCATION);
}

/* Replaces a solver by one for another mesh, whose x is the wave that the first has unpacked. */
static PetscErrorCode Remesh(const FbRise *rise, const FbMethod *method, FbNewton **newton)
{
  FbNewton *old = *newton;

  PetscFunctionBeginUser;
  PetscCall(FbRiseCreateNewton(rise, method, old, newton));
  PetscCall(FbNewtonDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClimbMemo(FbMemo *memo, FbClimb *climb)
{
  static const FbMemoField fields[] = {FB_MEMO_FIELD(FbClimb, arrived), FB_MEMO_FIELD(FbClimb, event), {0}};

  PetscFunctionBeginUser;
  PetscCall(FbMemoStruct(memo, "climb", fields, climb));
  PetscCall(FbRiseMemo(memo, &climb->rise));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The continuation cannot move the knots, so those of several crests are graded for the goal, where the headroom has
   fallen by a little over half the height. */
static PetscErrorCode Continue(FbClimb *climb, const FbContinuation *settings, FbNewton **newton, FbOutcome *outcome)
{
  FbRise             *rise    = &climb->rise;
  const FbWaveSpec   *spec    = &rise->wave->spec;
  const PetscReal     flat    = FbWaveFlatHeadroom(rise->wave);
  const FbRestart    *restart = rise->recorder->restart;
  FbNewton           *model   = restart ? restart->newton : rise->path.newton;
  const FbBranchRules rules   = {.goal           = "-fb_wave_height",
                                 .scale          = spec->height,
                                 .turns          = spec->turns,
                                 .ignores_events = (PetscBool)(spec->crests == 1),
                                 .hands_over     = PETSC_TRUE,
                                 .may_bend       = AllowsParametrisation(rise),
                                 .inspect        = Inspect};

  PetscFunctionBeginUser;
  PetscCall(PetscFree(climb->continuation.tangent));
  climb->continuation         = spec->crests > 1 ? *settings : (FbContinuation){.step = first_arc, .steps = MOST_STEPS};
  climb->continuation.to      = spec->height;
  climb->continuation.tangent = NULL;
  if (spec->crests > 1 && !restart) {
    (void)FbWaveGrade(rise->wave, rise->gradings, PetscMax(flat - 0.53 * spec->height, flat / 50), spec->height, 0);
    PetscCall(Remesh(rise, &rise->hierarchy.finest, &model));
  }
  if (!restart) PetscCall(FbNewtonSolve(model, NULL, (FbEffort){0}));
  PetscCall(ClimbMemo(&rise->recorder->memo, climb));
  const FbBranchStart start = {.model  = model,
                               .patch  = &model->system->patch,
                               .method = model->system->method,
                               .store  = climb->store,
                               .rules  = rules};

  PetscCall(FbContinue(&climb->continuation, start, rise->recorder, newton, outcome));
  if (!restart) PetscCall(FbNewtonDestroy(&model));
  climb->arrived = climb->continuation.arrived;
  if (climb->arrived) (*newton)->system->patch.problem->parameters[FB_WAVE_HEIGHT] = spec->height;
  else if (spec->crests == 1) outcome->converged = PETSC_FALSE; /* the limit on its steps is not the user's */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A saved wave that needs a parametrisation goes on by arclength. */
static PetscErrorCode ResumeOnParametrisation(FbRise *rise, FbStore *store)
{
  FbCurve  curve = {0};
  FbMethod method;
  char     flaw[FB_REASON_LENGTH];

  PetscFunctionBeginUser;
  PetscCheck(AllowsParametrisation(rise), rise->comm, PETSC_ERR_USER_INPUT,
             "-fb_load: so steep a wave needs its length, and a scheme other than collocation");
  PetscCall(FbParametriseUpTo(store, rise->problem, &rise->hierarchy.finest, rise->guess, &method, flaw, sizeof flaw));
  PetscCheck(method.map, rise->comm, PETSC_ERR_USER_INPUT, "-fb_load: %s", flaw);
  PetscCall(FbCurveGather(&rise->guess->surface, &curve));
  const PetscReal height = FbWaveHeight(rise->problem, &curve);
  PetscCall(FbCurveDestroy(&curve));
  method = FbMethodCoarsened(method, (int)rise->level);
  PetscCall(FbRiseCreateNewton(rise, &method, NULL, &rise->path.newton));
  rise->path.newton->system->patch.problem->parameters[FB_WAVE_HEIGHT] = height;
  PetscCall(FbStartFromPatch(rise->path.newton->system, rise->guess, rise->path.newton->x));
  PetscCall(FbFitField(rise->path.newton->system, rise->path.newton->x));
  rise->end = FB_RISE_BENDS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The outcome has the continuation's reason, if there was one. */
static void ExplainFailure(const FbRise *rise, FbOutcome *outcome)
{
  const FbWaveSpec *spec     = &rise->wave->spec;
  const FbRun      *run      = &rise->recorder->run;
  PetscReal         greatest = 0;
  char              why[320];

  for (PetscInt k = 0; k < run->branch_count; k++) greatest = PetscMax(greatest, run->branch[k].parameter);
  if (rise->end == FB_RISE_BENDS) (void)snprintf(why, sizeof why, "%.319s", outcome->reason);
  else if (rise->end == FB_RISE_HIGHEST)
    (void)snprintf(why, sizeof why,
                   "the flow at the crest stops at a height of about %.4g, which is the greatest for this depth%s",
                   (double)FbRiseLimit(rise),
                   spec->period > 0         ? " and period"
                   : FbWaveIsSolitary(spec) ? ""
                                            : " and length");
  else if (spec->tension > 0) (void)snprintf(why, sizeof why, "the mesh finds no higher wave, perhaps at a resonance");
  else
    (void)snprintf(why, sizeof why, "there the flow at the crest has %.2g%% of the flat flow's speed",
                   100 * (double)PetscSqrtReal(rise->headroom / FbWaveFlatHeadroom(rise->wave)));
  if (spec->turns)
    (void)snprintf(outcome->reason, sizeof outcome->reason,
                   "no wave of that height was found after -fb_wave_turns %" PetscInt_FMT
                   ": the greatest height reached is %.5g, and %s",
                   spec->turns, (double)greatest, why);
  else
    (void)snprintf(outcome->reason, sizeof outcome->reason,
                   "the greatest height reached is %.5g, short of %.5g, and %s; try a lower -fb_wave_height%s",
                   (double)greatest, (double)spec->height, why,
                   rise->end == FB_RISE_BENDS && !AllowsParametrisation(rise)
                       ? ", or for an overhang the length and the coupled scheme in the plane"
                       : "");
}

static void AddFluxAndHead(const FbSystem *system, FbBranchPoint *point)
{
  point->flux = system->patch.problem->parameters[FB_WAVE_FLUX];
  point->head = system->patch.problem->parameters[FB_WAVE_HEAD];
}

PetscErrorCode FbClimbFollow(FbClimb *climb, const FbMethod *method, const FbContinuation *settings, FbNewton **newton,
                             FbOutcome *outcome)
{
  FbRise           *rise    = &climb->rise;
  const FbWaveSpec *spec    = &rise->wave->spec;
  FbRun            *run     = &rise->recorder->run;
  FbRestart        *restart = rise->recorder->restart;

  PetscFunctionBeginUser;
  FbRecorderSetMesh(rise->recorder, method);
  rise->recorder->annotate = AddFluxAndHead;
  run->wave.error_estimate = NAN;
  rise->hierarchy          = (FbHierarchy){.finest = *method, .least = {1, 1, 1}};
  rise->level              = spec->crests > 1 ? 0 : FirstLevel(&rise->hierarchy); /* events are results */
  PetscCall(PetscArraycpy(rise->gradings, rise->problem->parameters + FB_WAVE_ALONG, 2));
  if (spec->crests == 1) rise->ceiling = INFINITY;
  PetscCall(ClimbMemo(restart ? &restart->memo : &rise->recorder->memo, climb));
  if (!restart && rise->guess && rise->guess->surface.placed) PetscCall(ResumeOnParametrisation(rise, climb->store));
  else if (!FbRecorderRestartsIn(rise->recorder, FB_WALK_STAGE))
    FB_CALL_IN_STAGE(rise->level ? FB_STAGE_COARSER : FB_STAGE_FINAL, FbRiseFollow(rise));
  climb->arrived = (PetscBool)(rise->end == FB_RISE_ARRIVED);
  *outcome       = (FbOutcome){.converged = climb->arrived, .reached_finest = PETSC_TRUE};
  if (climb->arrived) (void)FbWaveGrade(rise->wave, rise->gradings, rise->headroom, spec->height, 0);
  if (rise->end == FB_RISE_BENDS) PetscCall(Continue(climb, settings, newton, outcome));
  else *newton = rise->path.newton;
  if (!outcome->converged) ExplainFailure(rise, outcome);
  else {
    const PetscReal event = run->event_count ? run->events[0].point.parameter
                                             : (*newton)->system->patch.problem->parameters[FB_WAVE_HEIGHT];

    rise->ceiling = event - PetscMin(margin * event, close_margin * event + PetscAbsReal(event - climb->event));
    climb->event  = event;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The way from the mesh of a climb to a finer one. */
typedef struct {
  FbClimb        *climb;
  FbHierarchy     hierarchy;
  PetscInt        level;
  PetscBool       solved; /* on that level */
  FbCoarseLevels *coarse_levels;
} Refinement;

static PetscErrorCode RefinementMemo(FbMemo *memo, Refinement *refinement)
{
  static const FbMemoField fields[] = {FB_MEMO_FIELD(Refinement, level), FB_MEMO_FIELD(Refinement, solved), {0}};

  PetscFunctionBeginUser;
  PetscCall(ClimbMemo(memo, refinement->climb));
  PetscCall(FbMemoStruct(memo, FB_REFINEMENT_STAGE, fields, refinement));
  PetscCall(FbMethodMemo(memo, "refinement.finest", refinement->climb->store, &refinement->hierarchy.finest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves from x, which is a checkpoint's wave if `resumes`. An abort leaves the last iterate. */
static PetscErrorCode Iterate(Refinement *refinement, PetscBool resumes, FbNewton *newton)
{
  FbRecorder     *recorder = refinement->climb->rise.recorder;
  const PetscBool repeats  = (PetscBool)(resumes && refinement->solved);
  PetscBool       advances;

  PetscFunctionBeginUser;
  if (!resumes) FbRecorderRestart(recorder, newton);
  PetscCall(FbNewtonGoOn(newton, (FbEffort){.refines = PETSC_TRUE}, repeats, &advances));
  refinement->solved = (PetscBool)(repeats || newton->converged);
  if (!newton->converged && !FbNewtonWasAborted(newton)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(RefinementMemo(&recorder->memo, refinement));
  PetscCall(FbRecorderCheckpoint(recorder, (FbCheckpoint){FB_REFINEMENT_STAGE, newton, NULL, advances}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A mesh on which the wave is lost leaves the wave of the mesh before, as the start of the next. `compares` says that
   the solver holds the measured wave on half this mesh. `saved` is NULL, or a start on this one. */
static PetscErrorCode SolveOn(Refinement *refinement, PetscBool compares, const FbNewton *saved, FbNewton **newton)
{
  const FbRise  *rise    = &refinement->climb->rise;
  const FbMethod method  = FbHierarchyMethod(&refinement->hierarchy, refinement->level);
  FbWave        *numbers = &rise->recorder->run.wave;
  const FbWave   coarse  = *numbers;
  Vec            start;

  PetscFunctionBeginUser;
  if (compares) PetscCall(FbCoarseLevelsAdd(refinement->coarse_levels, *newton));
  PetscCall(Remesh(rise, &method, newton));
  FbNewton *fine = *newton;

  if (saved) {
    PetscCall(FbStartFromPatch(fine->system, &saved->system->patch, fine->x));
    fine->iterations        = saved->iterations;
    fine->linear_iterations = saved->linear_iterations;
  }
  if (rise->problem->stack.is_3d) /* its factors cost far more than the iterations that old ones add */
    PetscCall(SNESSetLagPreconditioner(fine->snes, PETSC_MAX_INT));
  PetscCall(VecDuplicate(fine->x, &start));
  PetscCall(VecCopy(fine->x, start));
  PetscCall(Iterate(refinement, (PetscBool)(saved != NULL), fine));
  if (!fine->converged) {
    PetscCall(VecCopy(start, fine->x));
    PetscCall(FbSystemUnpack(fine->system, fine->x));
  }
  PetscCall(VecDestroy(&start));
  PetscCall(FbWaveMeasure(rise->wave, fine->system, numbers));
  numbers->error_estimate = NAN;
  if (compares && fine->converged)
    PetscCall(
        FbWaveEstimate(rise->wave, fine->system, &refinement->coarse_levels->levels[0].imprint, &coarse, numbers));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves on the checkpoint's level. The finest is compared with the one before it, which is found again for that. */
static PetscErrorCode Restore(Refinement *refinement, FbRestart *restart, FbNewton **newton)
{
  FbRise *rise = &refinement->climb->rise;

  PetscFunctionBeginUser;
  refinement->hierarchy = rise->hierarchy =
      (FbHierarchy){.finest = restart->newton->system->method, .least = {1, 1, 1}};
  PetscCall(RefinementMemo(&restart->memo, refinement));
  rise->recorder->annotate = AddFluxAndHead;
  FbRecorderSetMesh(rise->recorder, &refinement->hierarchy.finest);
  const FbMethod coarser = FbHierarchyMethod(&refinement->hierarchy, refinement->level + 1);

  PetscCall(FbRiseCreateNewton(rise, &coarser, restart->newton, newton));
  (*newton)->observer = (FbObserver){0};
  if (!refinement->level) PetscCall(FbNewtonSolve(*newton, NULL, (FbEffort){.refines = PETSC_TRUE}));
  PetscCall(FbWaveMeasure(rise->wave, (*newton)->system, &rise->recorder->run.wave));
  PetscCall(SolveOn(refinement, (*newton)->converged, restart->newton, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A climb on the finest mesh still visits the one below it, for the estimates. A parametrisation has its own mesh. */
static PetscErrorCode Begin(Refinement *refinement, const FbMethod *finer, FbNewton **newton)
{
  const FbRise  *rise     = &refinement->climb->rise;
  const FbMethod last     = (*newton)->system->method;
  const int      halvings = PetscMax(last.halvings[FB_ALONG], 0);

  PetscFunctionBeginUser;
  refinement->hierarchy = rise->hierarchy;
  refinement->level     = finer ? 0 : PetscMax(last.map ? halvings : rise->level, 1);
  if (finer || last.map) refinement->hierarchy.finest = finer ? *finer : FbMethodCoarsened(last, -halvings);
  FbRecorderSetMesh(rise->recorder, &refinement->hierarchy.finest);
  FB_CALL_IN_STAGE(refinement->level ? FB_STAGE_COARSER : FB_STAGE_FINAL,
                   SolveOn(refinement, (PetscBool)(finer && (*newton)->converged), NULL, newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbClimbRefine(FbClimb *climb, const FbMethod *finer, FbCoarseLevels *coarse_levels, FbNewton **newton,
                             FbOutcome *outcome)
{
  FbRestart *restart    = FbRecorderTakeRestart(climb->rise.recorder, FB_REFINEMENT_STAGE);
  Refinement refinement = {.climb = climb, .coarse_levels = coarse_levels};

  PetscFunctionBeginUser;
  PetscCall(restart ? Restore(&refinement, restart, newton) : Begin(&refinement, finer, newton));
  while (!FbNewtonWasAborted(*newton) && refinement.level-- > 0)
    FB_CALL_IN_STAGE(refinement.level ? FB_STAGE_COARSER : FB_STAGE_FINAL,
                     SolveOn(&refinement, (*newton)->converged, NULL, newton));
  *outcome = (FbOutcome){.converged = (*newton)->converged, .reached_finest = PETSC_TRUE};
  PetscCall(PetscStrncpy(outcome->reason,
                         outcome->converged
                             ? (*newton)->reason
                             : "the wave was found on a coarser mesh, but not on this one, so it may be "
                               "higher than any that exists; try a lower -fb_wave_height or a higher -fb_degree",
                         sizeof outcome->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbClimbRecord(const FbClimb *climb, const FbNewton *newton, FbEstimate *estimate, FbOutcome *outcome)
{
  const FbWaveProblem *wave      = climb->rise.wave;
  FbRecorder          *recorder  = climb->rise.recorder;
  char                 flaw[256] = "";

  PetscFunctionBeginUser;
  if (!climb->arrived) PetscCall(FbWaveMeasure(wave, newton->system, &recorder->run.wave));
  else if (outcome->converged) PetscCall(FbRecorderAddPoint(recorder, newton->system, wave->spec.height, NAN, NULL));
  PetscCall(FbRecorderMeasure(recorder, newton));
  recorder->run.area *= 2 / (PetscReal)wave->spec.crests; /* of a whole wavelength */
  if (climb->arrived && newton->system->method.map) PetscCall(Inspect(&newton->system->patch, flaw, sizeof flaw));
  if (*flaw) {
    outcome->converged = PETSC_FALSE;
    (void)snprintf(outcome->reason, sizeof outcome->reason, "%s; try a lower -fb_wave_height", flaw);
  }
  if (outcome->converged) PetscCall(FbWaveCheckFamily(wave, newton, estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}
