#include "api/solve_path.h"

#include "api/checkpoint.h"
#include "api/driver.h"
#include "api/solve_plain.h"
#include "base/events.h"
#include "wave/climb.h"

static const PetscReal event_share = 0.1; /* of a tolerance, for locating an event on a mesh */

typedef struct Path Path;

struct Path {
  FbSolver   solver;
  FbMethod   first;       /* the mesh of the driver's first round */
  PetscReal  unit;        /* a relative error times this length must meet the tolerance */
  PetscBool  repeats;     /* on each mesh, until the events settle */
  PetscReal  event_error; /* relative, of the last pass */
  PetscBool  is_half;     /* the present pass is the one before the first round's */
  PetscBool  compares;    /* the pass before it has converged */
  PetscInt   event_count; /* of that pass */
  PetscReal *events;      /* their parameters */

  /* One pass, from the start of the path. It leaves the last point in solver->newton. */
  PetscErrorCode (*follow)(Path *path, const FbMethod *method, FbOutcome *outcome);
  void *context;

  FbStore        store;   /* as it was before the first pass */
  PetscSegBuffer news;    /* of the present pass: for each item a byte for its kind, and then its text */
  FbMonitor     *monitor; /* the solver's own */
  void          *monitor_context;
};

static PetscErrorCode HoldNews(FbNews kind, const char text[], void *context)
{
  Path *path = context;
  char *item;

  PetscFunctionBeginUser;
  if (kind == FB_NEWS_PROGRESS) PetscFunctionReturn(path->monitor(kind, text, path->monitor_context));
  PetscCall(PetscSegBufferGet(path->news, strlen(text) + 2, &item));
  *item = (char)kind;
  PetscCall(PetscArraycpy(item + 1, text, strlen(text) + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Empties the held news, and passes them on if `tells`. */
static PetscErrorCode ReleaseNews(Path *path, PetscBool tells)
{
  size_t size;
  char  *items;

  PetscFunctionBeginUser;
  PetscCall(PetscSegBufferGetSize(path->news, &size));
  PetscCall(PetscSegBufferExtractInPlace(path->news, &items));
  for (size_t at = 0; at < size && tells; at += strlen(items + at + 1) + 2)
    PetscCall(FbSolverTell(path->solver, (FbNews)items[at], "%s", items + at + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest relative change of an event since the coarser pass, times 10 / 2^order: halving the mesh gains at least a
   tenth of the factor that the order promises. */
static PetscReal EventError(const Path *path, const FbRun *run, const FbMethod *method)
{
  PetscReal largest = 0;

  if (!path->compares || path->event_count != run->event_count) return 1;
  for (PetscInt k = 0; k < run->event_count; k++) {
    const PetscReal value = run->events[k].point.parameter, first = run->branch[0].parameter;

    largest = PetscMax(largest, PetscAbsReal(value - path->events[k]) /
                                    PetscMax(PetscAbsReal(value), PetscAbsReal(value - first)));
  }
  return largest * PetscMin(1, ldexp(10, -(int)FbMethodOrder(method)));
}

static PetscErrorCode PathMemo(FbMemo *memo, Path *path)
{
  static const FbMemoField fields[] = {
      FB_MEMO_FIELD(Path, event_error), FB_MEMO_FIELD(Path, is_half), FB_MEMO_FIELD(Path, compares), {0}};

  PetscFunctionBeginUser;
  PetscCall(FbMemoStruct(memo, "path", fields, path));
  PetscCall(FbMemoCount(memo, "path.events", &path->event_count));
  if (FbMemoReads(memo)) PetscCall(PetscMalloc1(path->event_count, &path->events));
  PetscCall(FbMemoReals(memo, "path.events", path->event_count, path->events));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the events of the pass before out of the run. A pass that is resumed has begun already. */
static PetscErrorCode BeginPass(Path *path, PetscBool is_half, PetscBool compares)
{
  FbRecorder *recorder = &path->solver->recorder;
  FbRun      *run      = &recorder->run;

  PetscFunctionBeginUser;
  if (recorder->restart) PetscFunctionReturn(PETSC_SUCCESS);
  path->is_half     = is_half;
  path->compares    = compares;
  path->event_count = run->event_count;
  PetscCall(PetscFree(path->events));
  PetscCall(PetscMalloc1(run->event_count, &path->events));
  for (PetscInt k = 0; k < run->event_count; k++) path->events[k] = run->events[k].point.parameter;
  run->event_count = run->branch_count = 0;
  PetscCall(PathMemo(&recorder->memo, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The listener of the first pass stands before the run's own. */
typedef struct {
  FbSolver   solver;
  FbListener listener;
} HalfPass;

static PetscErrorCode TellOfHalf(const FbSystem *system, PetscInt entry, FbIterate iterate, void *context)
{
  (void)entry;
  return FbSolverTell(((HalfPass *)context)->solver, FB_NEWS_PROGRESS, "a first pass on %s elements, residual %.1e",
                      FbMeshDescribe(system->method.elements, " x ").text, (double)iterate.residual);
}

static PetscErrorCode CheckpointHalf(FbCheckpoint checkpoint, void *context)
{
  const FbListener *listener = &((HalfPass *)context)->listener;

  return listener->checkpoint(checkpoint, listener->context);
}

/* The pass that the first round's events are compared with. It is no result, so it writes no file but a checkpoint that
   can be resumed. */
static PetscErrorCode FollowOnHalf(Path *path, FbOutcome *outcome)
{
  FbRecorder    *recorder = &path->solver->recorder;
  HalfPass       pass     = {path->solver, recorder->listener};
  const FbMethod half     = FbMethodCoarsened(path->first, 1);

  PetscFunctionBeginUser;
  PetscCall(BeginPass(path, PETSC_TRUE, PETSC_FALSE));
  recorder->listener =
      (FbListener){.iterate    = TellOfHalf,
                   .checkpoint = recorder->memo.records && pass.listener.checkpoint ? CheckpointHalf : NULL,
                   .context    = &pass};
  const PetscErrorCode error = path->follow(path, &half, outcome);

  recorder->listener = pass.listener;
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follows the path on the mesh of a round, in place of the pass before. */
static PetscErrorCode Follow(Path *path, int round, FbOutcome *outcome)
{
  FbSolver       solver = path->solver;
  const FbMethod method = FbMethodCoarsened(path->first, -round);

  PetscFunctionBeginUser;
  if (solver->recorder.restart ? path->is_half : path->repeats && !round) {
    FB_CALL_IN_STAGE(FB_STAGE_COARSER, FollowOnHalf(path, outcome));
    if (solver->interrupt.is_aborted) PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(BeginPass(path, PETSC_FALSE, (PetscBool)(round || outcome->converged)));
  PetscCall(ReleaseNews(path, PETSC_FALSE));
  PetscCall(FbNewtonDestroy(&solver->newton));
  PetscCall(FbStoreRelease(&solver->store, path->store));
  PetscCall(FbInfo("Following the path on %s elements\n", FbMeshDescribe(method.elements, " x ").text));
  PetscCall(path->follow(path, &method, outcome));
  if (path->repeats) path->event_error = EventError(path, &solver->recorder.run, &method);
  PetscCall(PathMemo(&solver->recorder.memo, path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Drive(Path path, const FbDriverRules *rules)
{
  FbSolver solver = path.solver;

  PetscFunctionBeginUser;
  solver->continuation.coarsest  = solver->strategy.coarsest;
  solver->continuation.precision = event_share * solver->tolerance / path.unit;
  if (solver->wave) solver->continuation.stability = PETSC_TRUE;
  solver->continuation.starts_at_event =
      (PetscBool)(solver->guess && FbCheckpointParameter(&solver->saved, FB_SAVED_EVENT) &&
                  (solver->wave || FbCheckpointParameter(&solver->saved, solver->parameter)));
  path.store           = solver->store;
  path.monitor         = solver->monitor;
  path.monitor_context = solver->monitor_context;
  PetscCall(PetscSegBufferCreate(1, 4096, &path.news));
  if (path.repeats && solver->monitor) solver->monitor = HoldNews, solver->monitor_context = &path;
  PetscErrorCode error = solver->recorder.restart ? PathMemo(&solver->recorder.restart->memo, &path) : PETSC_SUCCESS;

  if (!error) error = FbDrive(solver, rules, &path);
  solver->monitor         = path.monitor;
  solver->monitor_context = path.monitor_context;
  if (!error) error = ReleaseNews(&path, PETSC_TRUE);
  PetscCall(PetscSegBufferDestroy(&path.news));
  PetscCall(PetscFree(path.events));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameParameter(FbRun *run, const char name[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(run->typed_parameter, name, sizeof run->typed_parameter));
  PetscCall(PetscStrncpy(run->parameter, name, sizeof run->parameter));
  PetscCall(PetscStrtolower(run->parameter));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where each pass along a branch starts. */
typedef struct {
  FbNewton      *newton;
  FbContinuation settings; /* with the saved tangent, if there is one */
} Start;

static PetscErrorCode FollowBranch(Path *path, const FbMethod *method, FbOutcome *outcome)
{
  FbSolver        solver   = path->solver;
  FbContinuation *settings = &solver->continuation;
  const Start    *start    = path->context;
  const FbPatch  *patch    = start->settings.tangent ? solver->guess : &start->newton->system->patch;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(settings->tangent));
  settings->tangent_count = start->settings.tangent_count;
  if (start->settings.tangent) PetscCall(PetscMalloc1(settings->tangent_count, &settings->tangent));
  PetscCall(PetscArraycpy(settings->tangent, start->settings.tangent, settings->tangent_count));
  PetscCall(FbContinue(
      settings, (FbBranchStart){.model = start->newton, .patch = patch, .method = *method, .store = &solver->store},
      &solver->recorder, &solver->newton, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveBranch(FbDriver *driver, FbOutcome *outcome)
{
  return Follow(driver->context, driver->round, outcome);
}

/* At a fold the plane across the branch holds the curve still, so the events' error may be all that shows. */
static PetscErrorCode EstimateBranch(FbDriver *driver)
{
  const Path *path   = driver->context;
  FbSolver    solver = driver->solver;

  PetscFunctionBeginUser;
  PetscCall(FbEstimateError(solver->newton, &driver->coarse_levels, FbResolveOnBranch, &solver->continuation,
                            &driver->estimate));
  driver->of_results = path->unit * path->event_error;
  if (isless(driver->estimate.error, driver->of_results)) {
    driver->estimate.error    = driver->of_results;
    driver->estimate.is_noise = PETSC_FALSE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each later pass of a resumed branch starts from the first point, which the checkpoint does not hold. */
static PetscErrorCode SolveFirstPointAgain(FbSolver solver, PetscBool *found)
{
  FbRecorder *recorder = &solver->recorder, kept = *recorder;

  PetscFunctionBeginUser;
  FbRunDisown(&recorder->run);
  recorder->listener         = (FbListener){0};
  recorder->memo             = (FbMemo){0};
  recorder->restart          = NULL;
  const PetscErrorCode error = FbSolvePlain(solver, PETSC_FALSE);

  *found             = recorder->run.converged;
  kept.previous      = recorder->previous;
  kept.run.converged = PETSC_FALSE;
  if (!*found) PetscCall(PetscStrncpy(kept.run.reason, recorder->run.reason, sizeof kept.run.reason));
  PetscCall(FbRunFree(&recorder->run));
  *recorder = kept;
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves solver->newton as the model of the passes. */
static PetscErrorCode FindFirstPoint(FbSolver solver, PetscBool *found)
{
  const PetscBool walks = FbRecorderRestartsIn(&solver->recorder, FB_WALK_STAGE);

  PetscFunctionBeginUser;
  *found = PETSC_TRUE;
  if (solver->continuation.tangent || (walks && solver->tolerance == 0)) solver->newton = solver->first;
  else if (walks) PetscCall(SolveFirstPointAgain(solver, found));
  else {
    PetscCall(FbSolvePlain(solver, PETSC_FALSE));
    *found = solver->recorder.run.converged;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolveBranch(FbSolver solver)
{
  const FbDriverRules rules = {.solve = SolveBranch, .estimate = FbSolverEstimates(solver) ? EstimateBranch : NULL};
  PetscBool           found;

  PetscFunctionBeginUser;
  PetscCall(NameParameter(&solver->recorder.run, solver->parameter));
  PetscCall(FindFirstPoint(solver, &found));
  if (!found) PetscFunctionReturn(PETSC_SUCCESS);
  Start start = {.newton = solver->newton, .settings = solver->continuation};

  solver->newton               = NULL;
  solver->continuation.tangent = NULL;
  solver->has_solution         = PETSC_FALSE;
  solver->has_moved            = PETSC_TRUE;
  const PetscErrorCode error   = Drive((Path){.solver  = solver,
                                              .first   = start.newton->system->method,
                                              .unit    = solver->problem->depth,
                                              .repeats = (PetscBool)(solver->tolerance > 0),
                                              .follow  = FollowBranch,
                                              .context = &start},
                                       &rules);

  if (start.newton != solver->first) PetscCall(FbNewtonDestroy(&start.newton));
  PetscCall(PetscFree(start.settings.tangent));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FollowWave(Path *path, const FbMethod *method, FbOutcome *outcome)
{
  FbSolver solver = path->solver;

  PetscFunctionBeginUser;
  PetscCall(FbClimbFollow(path->context, method, &solver->continuation, &solver->newton, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Once the events have settled, only the wave at the end of the climb goes on to finer meshes. */
static PetscErrorCode SolveWave(FbDriver *driver, FbOutcome *outcome)
{
  Path             *path     = driver->context;
  FbClimb          *climb    = path->context;
  const FbRecorder *recorder = &path->solver->recorder;
  const PetscBool   refines  = FbRecorderRestartsIn(recorder, FB_REFINEMENT_STAGE);
  const PetscBool   climbs =
      (PetscBool)(!refines && (!climb->arrived || path->unit * path->event_error > path->solver->tolerance));

  PetscFunctionBeginUser;
  if (climbs) {
    PetscCall(FbCoarseLevelsDestroy(&driver->coarse_levels));
    PetscCall(Follow(path, driver->round, outcome));
  }
  if (climb->arrived || refines)
    PetscCall(
        FbClimbRefine(climb, climbs ? NULL : &driver->next, &driver->coarse_levels, &path->solver->newton, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The errors of the flux, the head and the length count among those of the wave's numbers. */
static PetscErrorCode EstimateWave(FbDriver *driver)
{
  const Path *path    = driver->context;
  FbClimb    *climb   = path->context;
  PetscReal  *numbers = &driver->solver->recorder.run.wave.error_estimate;

  PetscFunctionBeginUser;
  PetscCall(FbEstimateError(driver->solver->newton, &driver->coarse_levels,
                            climb->arrived ? FbResolvePlain : FbResolveOnBranch, &climb->continuation,
                            &driver->estimate));
  if (!climb->arrived) *numbers = FbEstimateWorst(&driver->estimate) / path->unit;
  driver->estimate.of_unknowns = 0;
  driver->of_results           = path->unit * PetscMax(path->event_error, PetscIsNanReal(*numbers) ? 1 : *numbers);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RecordWave(FbDriver *driver, FbOutcome *outcome)
{
  const Path *path = driver->context;

  return FbClimbRecord(path->context, driver->solver->newton, &driver->estimate, outcome);
}

PetscErrorCode FbSolveWave(FbSolver solver)
{
  const FbDriverRules  rules = {.solve = SolveWave, .estimate = EstimateWave, .record = RecordWave};
  const FbWaveProblem *wave  = solver->wave;
  FbClimb              climb = {.rise  = {.wave     = wave,
                                          .comm     = solver->comm,
                                          .problem  = solver->guess ? solver->guess->problem : solver->problem,
                                          .prefix   = solver->prefix,
                                          .guess    = solver->guess,
                                          .recorder = &solver->recorder},
                                .store = &solver->store};

  PetscFunctionBeginUser;
  solver->recorder.run.is_wave = PETSC_TRUE;
  PetscCall(NameParameter(&solver->recorder.run, "height"));
  if (!solver->problem) PetscFunctionReturn(FbRecorderConclude(&solver->recorder, PETSC_FALSE, "%s", wave->flow.flaw));
  const PetscErrorCode error = Drive((Path){.solver  = solver,
                                            .first   = FbSolverRequestedMethod(solver),
                                            .unit    = PetscMin(wave->flow.depth, wave->flow.length),
                                            .repeats = (PetscBool)(solver->tolerance > 0 && wave->spec.crests > 1),
                                            .follow  = FollowWave,
                                            .context = &climb},
                                     &rules);

  PetscCall(PetscFree(climb.continuation.tangent));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
