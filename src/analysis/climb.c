#include "analysis/climb.h"

#include "scheme/start.h"

/* The climb uses the coarsest halving of the mesh with at least so many elements, and finer ones where it sticks. */
enum { LEAST_ALONG = 16, LEAST_ACROSS = 8, MOST_ALONG = 64 };
enum { LEAST_STEPS = 8 }; /* enough to draw the branch */

/* Below this fraction of the flat flow's headroom, a wave is as good as the highest. */
static const PetscReal least_headroom = 2e-3;

typedef struct {
  const FbWaveProblem *wave;
  const FbMethod      *finest;
  FbRecorder          *recorder;
  FbNewton            *newton;
  PetscInt             level;
  Vec                  here, slope; /* the slope is by the height */
  PetscReal            height, headroom, headroom_slope, step;
} Climb;

static FbMethod Halved(FbMethod method, PetscInt level)
{
  for (int d = 0; d < 2; d++) method.elements[d] = ((method.elements[d] - 1) >> level) + 1;
  return method;
}

static PetscErrorCode CreateLevel(Climb *climb, MPI_Comm comm, FbProblem *problem, const char prefix[])
{
  const FbMethod method = Halved(*climb->finest, climb->level);

  PetscFunctionBeginUser;
  PetscCall(FbWaveCreateNewton(climb->wave, comm, problem, &method, prefix, &climb->newton));
  climb->newton->observer = FbRecorderObserver(climb->recorder);
  PetscCall(VecDuplicate(climb->newton->x, &climb->here));
  PetscCall(VecDuplicate(climb->newton->x, &climb->slope));
  PetscCall(VecZeroEntries(climb->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyVectors(Climb *climb)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&climb->here));
  PetscCall(VecDestroy(&climb->slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves the point, and the slope if there is further to climb, to a level with the present grading. */
static PetscErrorCode Remesh(Climb *climb, PetscInt level)
{
  Climb     old    = *climb;
  FbSystem *system = old.newton->system;

  PetscFunctionBeginUser;
  climb->level = level;
  PetscCall(CreateLevel(climb, FbSystemComm(system), system->patch.problem, old.newton->prefix));
  PetscCall(FbNewtonInherit(climb->newton, old.newton));
  PetscCall(VecAYPX(old.slope, climb->step, old.here));
  for (int ahead = climb->height != climb->wave->spec.height; ahead >= 0; ahead--) {
    PetscCall(FbSystemUnpack(system, ahead ? old.slope : old.here));
    PetscCall(FbStartFromPatch(climb->newton->system, &system->patch, ahead ? climb->slope : climb->here));
  }
  if (climb->height != climb->wave->spec.height)
    PetscCall(VecAXPBY(climb->slope, -1 / climb->step, 1 / climb->step, climb->here));
  PetscCall(DestroyVectors(&old));
  PetscCall(FbNewtonDestroy(&old.newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A surface that rises again on the way to the trough belongs to a branch of shorter waves. */
static PetscBool HasOneCrest(const FbPatch *patch)
{
  PetscReal lowest = patch->height[0];

  for (PetscInt i = 0; i < patch->space.axis[0].size; i++) {
    if (patch->height[i] > lowest + 0.03 * FbWaveHeight(patch)) return PETSC_FALSE;
    lowest = PetscMin(lowest, patch->height[i]);
  }
  return PETSC_TRUE;
}

static PetscErrorCode Solve(Climb *climb, PetscReal height, FbEffort effort, PetscBool *found)
{
  FbNewton *newton = climb->newton;

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(newton->x, height - climb->height, climb->slope, climb->here));
  FbWaveSetHeight(newton->system, height);
  FbRecorderRestart(climb->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, effort));
  const PetscReal headroom = FbWaveHeadroom(climb->wave, &newton->system->patch);

  *found = (PetscBool)(newton->converged && headroom > climb->headroom / 4);
  if (!*found || (height != climb->height && !HasOneCrest(&newton->system->patch))) {
    *found = PETSC_FALSE;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (height != climb->height) {
    PetscCall(VecAXPBYPCZ(climb->slope, 1 / (height - climb->height), -1 / (height - climb->height), 0, newton->x,
                          climb->here));
    climb->headroom_slope = (headroom - climb->headroom) / (height - climb->height);
  }
  PetscCall(VecCopy(newton->x, climb->here));
  climb->height   = height;
  climb->headroom = headroom;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddPoint(const Climb *climb)
{
  FbSystem         *system = climb->newton->system;
  PetscReal *const *values = system->patch.problem->parameters;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, climb->here));
  PetscCall(FbRecorderAddPoint(
      climb->recorder, system,
      (FbBranchPoint){climb->height, NAN, NAN, NAN, *values[FB_WAVE_FLUX], *values[FB_WAVE_HEAD]}, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each step uses up at most half the headroom, and the knots are graded ahead of it. */
static PetscErrorCode Ascend(Climb *climb)
{
  const FbWaveSpec *spec    = &climb->wave->spec;
  FbProblem        *problem = climb->newton->system->patch.problem;
  const PetscReal   lowest  = least_headroom * (climb->wave->flow.head / spec->gravity - spec->depth),
                  shortest  = 1e-3 * climb->step;

  PetscFunctionBeginUser;
  while (climb->height != spec->height && (climb->headroom > lowest || spec->height < climb->height)) {
    const PetscReal left = spec->height - climb->height;
    PetscBool       found;

    climb->step = PetscMin(climb->step, PetscMax(spec->height, climb->height) / LEAST_STEPS);
    if (left * climb->headroom_slope < 0)
      climb->step = PetscMin(climb->step, 0.5 * climb->headroom / PetscAbsReal(climb->headroom_slope));
    const PetscReal next =
        PetscAbsReal(left) <= 1.2 * climb->step ? spec->height : climb->height + PetscSignReal(left) * climb->step;
    const PetscReal ahead =
        PetscMax(climb->headroom + climb->headroom_slope * (next - climb->height), climb->headroom / 3);

    if (FbWaveGrade(climb->wave, problem, ahead, next, 0.5)) PetscCall(Remesh(climb, climb->level));
    climb->step = PetscAbsReal(next - climb->height);
    PetscCall(Solve(climb, next, (FbEffort){1e-2, PETSC_TRUE}, &found));
    if (found && next != spec->height) PetscCall(AddPoint(climb));
    climb->step *= !found ? 0.5 : climb->newton->iterations <= 3 ? 1.5 : 1;
    if (found || climb->step >= shortest) continue;
    if (!climb->level || climb->newton->system->method.elements[0] >= MOST_ALONG) break;
    climb->step = 8 * shortest;
    PetscCall(Remesh(climb, climb->level - 1));
    PetscCall(Solve(climb, climb->height, (FbEffort){0}, &found));
  }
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
  return PetscMax(ldexp(largest, 1 - (int)FbMethodOrder(climb->finest)), 1e-13); /* the solver's own tolerance */
}

/* A climb on the finest mesh still visits the one below it, for the error estimate. */
static PetscErrorCode Refine(Climb *climb, PetscBool *found)
{
  FbWave   *result = &climb->recorder->run.wave, coarse = *result;
  FbCurve   surface = {0};
  PetscReal distance;

  PetscFunctionBeginUser;
  (void)FbWaveGrade(climb->wave, climb->newton->system->patch.problem, climb->headroom, climb->height, 0);
  for (PetscInt level = PetscMax(climb->level, 1); level >= 0; level--) {
    PetscCall(Remesh(climb, level));
    PetscCall(Solve(climb, climb->height, (FbEffort){0}, found));
    if (*found && level < 2) PetscCall(FbWaveMeasure(&climb->newton->system->patch, level ? &coarse : result));
    if (*found && level == 1) PetscCall(FbCurveCopy(&climb->newton->system->patch, &surface));
  }
  if (*found && surface.height) {
    PetscCall(FbCurveDistance(&climb->newton->system->patch, &surface, &distance));
    result->error_estimate = EstimateError(climb, &coarse, result, distance);
  }
  PetscCall(FbCurveDestroy(&surface));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linear theory holds for a fraction of the headroom, and in shallow water for less: while H L² / d³ is small. */
static PetscErrorCode Begin(Climb *climb, MPI_Comm comm, FbProblem *problem, const char prefix[], const FbPatch *guess)
{
  const FbWaveSpec *spec = &climb->wave->spec;

  PetscFunctionBeginUser;
  while (Halved(*climb->finest, climb->level + 1).elements[0] >= LEAST_ALONG &&
         Halved(*climb->finest, climb->level + 1).elements[1] >= LEAST_ACROSS)
    climb->level++;
  climb->height   = guess ? FbWaveHeight(guess) : 0;
  climb->headroom = guess ? FbWaveHeadroom(climb->wave, guess) : climb->wave->flow.head / spec->gravity - spec->depth;
  climb->headroom_slope = -0.5;
  climb->step           = PetscMin(PetscMin(0.4 * climb->headroom, spec->length / 30),
                                   8 * spec->depth * PetscSqr(spec->depth / spec->length));
  climb->step           = PetscMin(climb->step, spec->height / LEAST_STEPS);
  PetscCheck(climb->headroom > 0 && climb->height >= 0, comm, PETSC_ERR_USER_INPUT,
             "-fb_load: the saved wave does not fit this gravity");
  (void)FbWaveGrade(climb->wave, problem, climb->headroom, PetscMin(climb->height + climb->step, spec->height), 0);
  PetscCall(CreateLevel(climb, comm, problem, prefix));
  if (guess) PetscCall(FbStartFromPatch(climb->newton->system, guess, climb->here));
  else {
    PetscCall(FbWaveStart(climb->wave, climb->newton->system, climb->step, climb->slope));
    PetscCall(FbWaveStart(climb->wave, climb->newton->system, 0, climb->here));
    PetscCall(VecAXPBY(climb->slope, -1 / climb->step, 1 / climb->step, climb->here));
  }
  if (PetscAbsReal(climb->height - spec->height) <= 1e-9 * spec->height) climb->height = spec->height;
  else PetscCall(AddPoint(climb));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbClimb(const FbWaveProblem *wave, MPI_Comm comm, FbProblem *problem, const FbMethod *method,
                       const char prefix[], const FbPatch *guess, FbRecorder *recorder, FbNewton **newton)
{
  Climb     climb = {.wave = wave, .finest = method, .recorder = recorder};
  FbRun    *run   = &recorder->run;
  PetscBool found = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(Begin(&climb, comm, problem, prefix, guess));
  PetscCall(Ascend(&climb));
  if (climb.height == wave->spec.height) PetscCall(Refine(&climb, &found));
  *newton = climb.newton;
  PetscCall(FbSystemUnpack(climb.newton->system, climb.here));
  if (found) PetscCall(AddPoint(&climb));
  else PetscCall(FbWaveMeasure(&climb.newton->system->patch, &run->wave));
  PetscCall(FbRecorderMeasure(recorder, climb.newton));
  run->area *= 2; /* of a whole wavelength */
  if (found) PetscCall(FbRecorderConclude(recorder, PETSC_TRUE, "%s", climb.newton->reason));
  else if (climb.height == wave->spec.height)
    PetscCall(FbRecorderConclude(recorder, PETSC_FALSE,
                                 "the wave was found on a coarser mesh, but not on this one, so it may be higher than "
                                 "any that exists; try a lower -fb_wave_height or a higher -fb_degree"));
  else
    PetscCall(FbRecorderConclude(
        recorder, PETSC_FALSE,
        "the greatest height reached is %.5g, short of %.5g, and there the flow at the crest has %.2g%% of the flat "
        "flow's speed; try a lower -fb_wave_height",
        (double)climb.height, (double)wave->spec.height,
        100 * PetscSqrtReal(climb.headroom / (wave->flow.head / wave->spec.gravity - wave->spec.depth))));
  PetscCall(DestroyVectors(&climb));
  PetscFunctionReturn(PETSC_SUCCESS);
}
