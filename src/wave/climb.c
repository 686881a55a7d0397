/* The height is the path's parameter. Steps are held back by the headroom, the height that the flow at the crest could
   still rise: it goes to zero at the highest wave. */
#include "wave/climb.h"

#include "analysis/distance.h"
#include "scheme/start.h"
#include "solver/ladder.h"
#include "solver/path.h"

/* The climb uses the coarsest halving of the mesh with at least so many elements, and finer ones where it sticks. */
enum { LEAST_ALONG = 16, LEAST_ACROSS = 8, MOST_ALONG = 64 };
enum { LEAST_STEPS = 8 };     /* enough to draw the branch */
enum { EASY_ITERATIONS = 3 }; /* Newton steps: a prediction that needs no more was well within reach */

static const PetscReal least_headroom = 2e-3; /* of the flat flow's: below it a wave is as good as the highest */
static const PetscReal headroom_used  = 0.5;  /* the share that one step plans to use up */
static const PetscReal headroom_left  = 0.25; /* a step that leaves a smaller share has left its prediction behind */
static const PetscReal shortest =
    1e-3; /* of the first step: what stops a shorter one is the mesh, or the branch's end */
static const PetscReal fresh_step  = 8;     /* in shortest steps: a finer mesh gets three halvings to prove itself */
static const PetscReal stretch     = 1.2;   /* of the last step, so that no sliver is left after it */
static const PetscReal slack       = 1e-2;  /* a wave on the way only has to start the next solve */
static const PetscReal regrading   = 0.5;   /* a smaller change in the knots' grading is not worth a new mesh */
static const PetscReal ripple      = 0.03;  /* of the height: a coarse mesh may leave that much in a flat trough */
static const PetscReal same_height = 1e-9;  /* relative: a saved wave has its height to the solver's tolerance */
static const PetscReal least_error = 1e-13; /* that tolerance */

typedef struct {
  const FbWaveProblem *wave;
  FbRecorder          *recorder;
  FbLadder             ladder;
  PetscInt             level;
  FbPath               path;                     /* on that level. Its t is the height */
  FbCurve              curve;                    /* of the latest solve */
  PetscReal            headroom, headroom_slope; /* the slope is by the height */
} Climb;

static PetscReal FlatHeadroom(const FbWaveProblem *wave)
{
  return wave->flow.head / wave->spec.gravity - wave->spec.depth;
}

static PetscErrorCode CreateNewton(Climb *climb, MPI_Comm comm, FbProblem *problem, const char prefix[])
{
  const FbMethod method = FbLadderMethod(&climb->ladder, climb->level);

  PetscFunctionBeginUser;
  PetscCall(FbWaveCreateNewton(climb->wave, comm, problem, &method, prefix, &climb->path.newton));
  climb->path.newton->observer = FbRecorderObserver(climb->recorder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the solver's x to the wave that `x` holds on another mesh. */
static PetscErrorCode Carry(FbSystem *from, Vec x, FbNewton *to)
{
  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(from, x));
  PetscCall(FbStartFromPatch(to->system, &from->patch, to->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves the path to a level with the present grading. The slope goes as the wave that it predicts a step higher. */
static PetscErrorCode Remesh(Climb *climb, PetscInt level)
{
  FbPath   *path = &climb->path, old = *path;
  FbSystem *system = old.newton->system;

  PetscFunctionBeginUser;
  climb->level = level;
  PetscCall(CreateNewton(climb, system->layout.comm, system->patch.problem, old.newton->prefix));
  PetscCall(FbNewtonInherit(path->newton, old.newton));
  PetscCall(Carry(system, old.last.x, path->newton));
  PetscCall(FbSecantCreate(old.last.t, path->newton->x, &path->last));
  if (!FbPathHasArrived(path)) {
    PetscCall(FbSecantPredict(&old.last, old.last.t + path->stride, old.newton->x));
    PetscCall(Carry(system, old.newton->x, path->newton));
    PetscCall(FbSecantAim(&path->last, path->stride, path->newton->x));
  }
  PetscCall(FbSecantDestroy(&old.last));
  PetscCall(FbNewtonDestroy(&old.newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A surface that rises again on the way to the trough belongs to a branch of shorter waves. */
static PetscBool HasOneCrest(const FbCurve *curve)
{
  const PetscReal *height = FbCurveCoefficients(curve, FB_HEIGHT);
  PetscReal        lowest = height[0];

  for (PetscInt i = 0; i < FbCurveAxis(curve)->size; i++) {
    if (height[i] > lowest + ripple * FbWaveHeight(curve)) return PETSC_FALSE;
    lowest = PetscMin(lowest, height[i]);
  }
  return PETSC_TRUE;
}

/* Seeks the wave of a height from the solver's x, and takes up its headroom if it is found. */
static PetscErrorCode Solve(Climb *climb, PetscReal height, FbEffort effort, PetscBool *found)
{
  FbNewton       *newton = climb->path.newton;
  const FbPatch  *patch  = &newton->system->patch;
  const PetscReal rise   = height - climb->path.last.t;

  PetscFunctionBeginUser;
  FbWaveSetHeight(newton->system, height);
  FbRecorderRestart(climb->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, effort));
  PetscCall(FbCurveGather(&patch->surface, &climb->curve));
  const PetscReal headroom = FbWaveHeadroom(climb->wave, patch->problem, &climb->curve);

  *found = (PetscBool)(newton->converged && headroom > headroom_left * climb->headroom);
  if (*found && rise != 0) *found = HasOneCrest(&climb->curve);
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  if (rise != 0) climb->headroom_slope = (headroom - climb->headroom) / rise;
  climb->headroom = headroom;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes the last wave to another level, and solves for it there in full. */
static PetscErrorCode SolveOnLevel(Climb *climb, PetscInt level, PetscBool *found)
{
  FbPath *path = &climb->path;

  PetscFunctionBeginUser;
  PetscCall(Remesh(climb, level));
  PetscCall(VecCopy(path->last.x, path->newton->x));
  PetscCall(Solve(climb, path->last.t, (FbEffort){0}, found));
  if (*found) PetscCall(VecCopy(path->newton->x, path->last.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPoint(const Climb *climb)
{
  FbSystem         *system = climb->path.newton->system;
  PetscReal *const *values = system->patch.problem->parameters;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, climb->path.last.x));
  PetscCall(FbRecorderAddPoint(
      climb->recorder, system,
      (FbBranchPoint){climb->path.last.t, NAN, NAN, NAN, *values[FB_WAVE_FLUX], *values[FB_WAVE_HEAD]}, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Stops at the highest wave, limits the stride, and grades the knots for the headroom at the end of the step. A climb
   from a saved wave may go down. */
static PetscErrorCode Prepare(void *context, PetscBool *goes_on)
{
  Climb          *climb  = context;
  FbPath         *path   = &climb->path;
  const PetscReal height = path->last.t;

  PetscFunctionBeginUser;
  *goes_on = (PetscBool)(height > path->goal || climb->headroom > least_headroom * FlatHeadroom(climb->wave));
  if (!*goes_on) PetscCall(FbInfo("The wave of height %g is as good as the highest\n", (double)height));
  if (!*goes_on) PetscFunctionReturn(PETSC_SUCCESS);
  path->stride = PetscMin(path->stride, PetscMax(path->goal, height) / LEAST_STEPS);
  if ((path->goal - height) * climb->headroom_slope < 0)
    path->stride = PetscMin(path->stride, headroom_used * climb->headroom / PetscAbsReal(climb->headroom_slope));
  const PetscReal next = FbPathNext(path);
  /* Even a stretched step leaves a third. */
  const PetscReal headroom = PetscMax(climb->headroom + climb->headroom_slope * (next - height), climb->headroom / 3);

  if (FbWaveGrade(climb->wave, path->newton->system->patch.problem, headroom, next, regrading))
    PetscCall(Remesh(climb, climb->level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Correct(void *context, FbStep *step)
{
  Climb          *climb  = context;
  const FbNewton *newton = climb->path.newton;
  PetscBool       found;

  PetscFunctionBeginUser;
  PetscCall(Solve(climb, step->t, (FbEffort){.slack = slack, .corrector = PETSC_TRUE}, &found));
  step->easy = (PetscBool)(newton->iterations <= EASY_ITERATIONS);
  if (!found) step->obstacle = newton->converged ? "the wave is on another branch" : newton->reason;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last point waits for the finest mesh. */
static PetscErrorCode Visit(void *context)
{
  const Climb *climb = context;

  PetscFunctionBeginUser;
  if (!FbPathHasArrived(&climb->path)) PetscCall(AddPoint(climb));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryFinerMesh(void *context, const char obstacle[], PetscBool *goes_on)
{
  Climb    *climb = context;
  FbPath   *path  = &climb->path;
  PetscBool found;

  PetscFunctionBeginUser;
  *goes_on = (PetscBool)(climb->level && path->newton->system->method.elements[0] < MOST_ALONG);
  if (!*goes_on) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      FbInfo("The climb sticks at the height %g (%s); going on with a finer mesh\n", (double)path->last.t, obstacle));
  path->stride = fresh_step * path->shortest;
  PetscCall(SolveOnLevel(climb, climb->level - 1, &found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest change from the mesh before, in units of the depth and gravity, over what halving the mesh gains. */
static PetscReal EstimateError(const Climb *climb, const FbWave *coarse, const FbWave *fine, PetscReal distance)
{
  const PetscReal depth = climb->wave->spec.depth, head = fine->head, speed = PetscSqrtReal(2 * head);
  const PetscReal changes[] = {(fine->flux - coarse->flux) / (speed * depth), (fine->head - coarse->head) / head,
                               (fine->bed_speed - coarse->bed_speed) / speed, (fine->crest - coarse->crest) / depth,
                               distance / PetscSqrtReal(climb->wave->spec.length / 2) / depth};
  PetscReal       largest   = 0;

  for (int k = 0; k < 5; k++) largest = PetscMax(largest, PetscAbsReal(changes[k]));
  return PetscMax(ldexp(largest, 1 - (int)FbMethodOrder(&climb->ladder.finest)), least_error);
}

static PetscErrorCode Resolve(void *context, const FbNewton *from, const FbMethod *method, FbNewton **newton)
{
  const Climb   *climb = context;
  const FbPatch *patch = &from->system->patch;

  PetscFunctionBeginUser;
  PetscCall(FbWaveCreateNewton(climb->wave, patch->space.comm, patch->problem, method, FB_PLAIN_PREFIX, newton));
  PetscCall(FbNewtonInherit(*newton, from));
  PetscCall(FbStartFromPatch((*newton)->system, patch, (*newton)->x));
  FbWaveSetHeight((*newton)->system, climb->path.goal);
  PetscCall(FbNewtonSolve(*newton, NULL, (FbEffort){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A climb on the finest mesh still visits the one below it, for the error estimates. */
static PetscErrorCode Refine(Climb *climb, PetscBool *found, FbEstimate *estimate)
{
  const FbMethod below  = FbLadderMethod(&climb->ladder, 1);
  FbWave        *result = &climb->recorder->run.wave, coarse = *result;
  FbTrail        trail = {0};
  PetscReal      distance;

  PetscFunctionBeginUser;
  (void)FbWaveGrade(climb->wave, climb->path.newton->system->patch.problem, climb->headroom, climb->path.last.t, 0);
  for (PetscInt level = PetscMax(climb->level, 1); level >= 0; level--) {
    PetscCall(SolveOnLevel(climb, level, found));
    if (*found && level < 2) PetscCall(FbWaveMeasure(&climb->path.newton->system->patch, level ? &coarse : result));
    if (*found && level) PetscCall(FbTrailAdd(&trail, climb->path.newton->system));
  }
  if (*found && FbTrailFind(&trail, &below)) {
    PetscCall(FbDistance(&climb->path.newton->system->patch, &FbTrailFind(&trail, &below)->curve, &distance));
    result->error_estimate = EstimateError(climb, &coarse, result, distance);
  }
  if (*found) PetscCall(FbEstimateError(climb->path.newton, &trail, Resolve, climb, estimate));
  PetscCall(FbTrailDestroy(&trail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt FirstLevel(const FbLadder *ladder)
{
  for (PetscInt level = 0;; level++) {
    const FbMethod coarser = FbLadderMethod(ladder, level + 1);

    if (coarser.elements[0] < LEAST_ALONG || coarser.elements[1] < LEAST_ACROSS) return level;
  }
}

/* Linear theory holds while the height H is small beside the headroom, beside the length L, and in shallow water while
   Ursell's number H L² / d³ is small. */
static PetscReal FirstStep(const FbWaveSpec *spec, PetscReal headroom)
{
  const PetscReal of_headroom = 0.4, steepness = 1. / 30, ursell = 8;
  const PetscReal linear = PetscMin(PetscMin(of_headroom * headroom, steepness * spec->length),
                                    ursell * spec->depth * PetscSqr(spec->depth / spec->length));

  return PetscMin(linear, spec->height / LEAST_STEPS);
}

static PetscErrorCode Begin(Climb *climb, MPI_Comm comm, FbProblem *problem, const char prefix[], const FbPatch *guess)
{
  const FbWaveProblem *wave = climb->wave;
  const PetscReal      goal = wave->spec.height;

  PetscFunctionBeginUser;
  if (guess) PetscCall(FbCurveGather(&guess->surface, &climb->curve));
  const PetscReal height = guess ? FbWaveHeight(&climb->curve) : 0;

  climb->level          = FirstLevel(&climb->ladder);
  climb->headroom       = guess ? FbWaveHeadroom(wave, problem, &climb->curve) : FlatHeadroom(wave);
  climb->headroom_slope = -0.5; /* the crest of a linear wave rises by half its height */
  PetscCheck(climb->headroom > 0 && height >= 0, comm, PETSC_ERR_USER_INPUT,
             "-fb_load: the saved wave does not fit this gravity");
  const PetscReal step = FirstStep(&wave->spec, climb->headroom);

  climb->path = (FbPath){
      .goal = goal, .stride = step, .shortest = shortest * step, .longest = PETSC_MAX_REAL, .stretch = stretch};
  (void)FbWaveGrade(wave, problem, climb->headroom, PetscMin(height + step, goal), 0);
  PetscCall(CreateNewton(climb, comm, problem, prefix));
  FbNewton *newton = climb->path.newton;

  if (guess) PetscCall(FbStartFromPatch(newton->system, guess, newton->x));
  else PetscCall(FbWaveStart(wave, newton->system, 0, newton->x));
  PetscCall(
      FbSecantCreate(PetscAbsReal(height - goal) <= same_height * goal ? goal : height, newton->x, &climb->path.last));
  if (!guess) {
    PetscCall(FbWaveStart(wave, newton->system, step, newton->x));
    PetscCall(FbSecantAim(&climb->path.last, step, newton->x));
  }
  PetscCall(Visit(climb));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbClimb(const FbWaveProblem *wave, MPI_Comm comm, FbProblem *problem, const FbMethod *method,
                       const char prefix[], const FbPatch *guess, FbRecorder *recorder, FbNewton **newton,
                       FbEstimate *estimate)
{
  Climb     climb = {.wave = wave, .recorder = recorder, .ladder = {*method, {1, 1}}};
  FbRun    *run   = &recorder->run;
  PetscBool found = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(Begin(&climb, comm, problem, prefix, guess));
  PetscCall(FbPathFollow(&climb.path, &(FbPathRules){Prepare, Correct, Visit, TryFinerMesh}, &climb));
  if (FbPathHasArrived(&climb.path)) PetscCall(Refine(&climb, &found, estimate));
  *newton = climb.path.newton;
  PetscCall(FbSystemUnpack((*newton)->system, climb.path.last.x));
  if (found) PetscCall(AddPoint(&climb));
  else PetscCall(FbWaveMeasure(&(*newton)->system->patch, &run->wave));
  PetscCall(FbRecorderMeasure(recorder, *newton));
  run->area *= 2; /* of a whole wavelength */
  if (found) PetscCall(FbRecorderConclude(recorder, PETSC_TRUE, "%s", (*newton)->reason));
  else if (FbPathHasArrived(&climb.path))
    PetscCall(FbRecorderConclude(recorder, PETSC_FALSE,
                                 "the wave was found on a coarser mesh, but not on this one, so it may be higher than "
                                 "any that exists; try a lower -fb_wave_height or a higher -fb_degree"));
  else
    PetscCall(FbRecorderConclude(
        recorder, PETSC_FALSE,
        "the greatest height reached is %.5g, short of %.5g, and there the flow at the crest has %.2g%% of the flat "
        "flow's speed; try a lower -fb_wave_height",
        (double)climb.path.last.t, (double)wave->spec.height,
        100 * PetscSqrtReal(climb.headroom / FlatHeadroom(wave))));
  PetscCall(FbSecantDestroy(&climb.path.last));
  PetscCall(FbCurveDestroy(&climb.curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}
