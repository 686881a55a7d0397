/* Steps are held back by the headroom, which goes to zero at the highest wave. */
#include "wave/rise.h"

#include "analysis/measure.h"
#include "scheme/start.h"
#include "solver/linear/factors.h"

enum { MOST_ALONG = 64 };     /* elements of the finer meshes that are tried where it sticks */
enum { LEAST_STEPS = 8 };     /* enough to draw the branch */
enum { EASY_ITERATIONS = 3 }; /* Newton steps: a prediction that needs no more was well within reach */

/* Of the flat flow's headroom. Below the first, the limit of the height is known to a fraction of what is left; below
   the second, a wave is as good as the highest. */
static const PetscReal low_headroom = 2e-3, least_headroom = 2e-5;

static const PetscReal stuck_headroom = 2e-2; /* the first, where no step gets further: it still gives three digits */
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
static const PetscReal overshoot   = 1.001; /* of the ceiling, so that rounding does not stop short of it */
static const PetscReal steep       = 1.2;   /* a slope that no wave with a stagnant crest reaches */
static const PetscReal restless = 2; /* the move of the surface for a unit of height: 1 at most, until a fold is near */

static const char stage[] = "rise";

PetscErrorCode FbRiseMemo(FbMemo *memo, FbRise *rise)
{
#define FIELD(member) FB_MEMO_FIELD(FbRise, member)
  static const FbMemoField fields[] = {FIELD(level),
                                       FIELD(gradings),
                                       FIELD(ceiling),
                                       FIELD(headroom),
                                       FIELD(headroom_slope),
                                       FIELD(end),
                                       FIELD(path.last.t),
                                       FIELD(path.goal),
                                       FIELD(path.stride),
                                       FIELD(path.shortest),
                                       FIELD(path.longest),
                                       FIELD(path.stretch),
                                       {0}};
#undef FIELD

  return FbMemoStruct(memo, stage, fields, rise);
}

PetscErrorCode FbRiseCreateNewton(const FbRise *rise, const FbMethod *method, const FbNewton *from, FbNewton **newton)
{
  FbProblem graded = *(from ? from->system->patch.problem : rise->problem);
  FbSystem *system;
  PetscBool direct = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(FbInfo("The wave gets %s elements, graded by %g and %g\n", FbMeshDescribe(method->elements, " x ").text,
                   (double)rise->gradings[0], (double)rise->gradings[1]));
  PetscCall(PetscArraycpy(graded.parameters + FB_WAVE_ALONG, rise->gradings, 2));
  PetscCall(FbSystemCreate(rise->comm, &graded, method, NULL, 0, &system));
  PetscCall(FbNewtonCreate(system, rise->prefix, newton));
  (*newton)->observer = FbRecorderObserver(rise->recorder);
  /* A stream resonates with oblique waves of all lengths, which no separable operator can follow. */
  if (rise->problem->stack.is_3d) PetscCall(FbFactorsFit(system, PETSC_TRUE, &direct));
  if (direct) (*newton)->linear.operators.target.strength = FB_STRENGTH_DIRECT;
  if (from) PetscCall(FbNewtonInherit(*newton, from));
  if (from) PetscCall(FbStartFromPatch(system, &from->system->patch, (*newton)->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Moves the path to a level with the present grading. The slope goes as the wave that it predicts a step higher. */
static PetscErrorCode Remesh(FbRise *rise, PetscInt level)
{
  const FbMethod method = FbHierarchyMethod(&rise->hierarchy, level);
  FbPath        *path = &rise->path, old = *path;
  FbSystem      *system = old.newton->system;

  PetscFunctionBeginUser;
  rise->level = level;
  PetscCall(FbSystemUnpack(system, old.last.x));
  PetscCall(FbRiseCreateNewton(rise, &method, old.newton, &path->newton));
  PetscCall(FbSecantCreate(old.last.t, path->newton->x, &path->last));
  PetscCall(FbSecantPredict(&old.last, old.last.t + path->stride, old.newton->x));
  PetscCall(FbSystemUnpack(system, old.newton->x));
  PetscCall(FbStartFromPatch(path->newton->system, &system->patch, path->newton->x));
  PetscCall(FbSecantAim(&path->last, path->stride, path->newton->x));
  PetscCall(FbSecantDestroy(&old.last));
  PetscCall(FbNewtonDestroy(&old.newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A surface that rises again on the way to the trough belongs to a branch of shorter waves. Tension has ripples of its
   own. */
static PetscBool HasOneCrest(const FbRise *rise)
{
  enum { SAMPLES = 64 };
  const FbProblem *problem = rise->problem;
  const FbAxis    *axis    = FbCurveAxis(&rise->curve);
  const PetscReal  height  = FbWaveHeight(problem, &rise->curve);
  PetscReal        lowest  = PETSC_MAX_REAL;

  for (PetscInt k = 0; k < SAMPLES && rise->wave->spec.tension == 0; k++) {
    const PetscReal position = axis->breaks[k * axis->elements / SAMPLES],
                    y        = FbCurveJet(&rise->curve, problem, position).value.y;

    if (position <= problem->stations[1] && y - ripple * height > lowest) return PETSC_FALSE;
    lowest = PetscMin(lowest, y);
  }
  return PETSC_TRUE;
}

/* Seeks the wave of a height from the solver's x, and takes up its headroom if it is found. */
static PetscErrorCode Solve(FbRise *rise, PetscReal height, FbEffort effort, PetscBool *found)
{
  FbNewton       *newton = rise->path.newton;
  const FbPatch  *patch  = &newton->system->patch;
  const PetscReal gain   = height - rise->path.last.t;

  PetscFunctionBeginUser;
  patch->problem->parameters[FB_WAVE_HEIGHT] = height;
  FbRecorderRestart(rise->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, effort));
  PetscCall(FbCurveGatherAt(&patch->surface, 0, &rise->curve));
  const PetscReal headroom = FbWaveHeadroom(rise->wave, patch->problem, &rise->curve);

  *found = (PetscBool)(newton->converged && headroom > headroom_left * rise->headroom);
  if (*found && gain != 0) *found = HasOneCrest(rise);
  if (!*found) PetscFunctionReturn(PETSC_SUCCESS);
  if (gain != 0) rise->headroom_slope = (headroom - rise->headroom) / gain;
  rise->headroom = headroom;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Bends(const FbRise *rise, PetscBool *bends)
{
  FbSystem        *system = rise->path.newton->system;
  const PetscReal *rates;
  PetscReal        slope, rate = 0;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, rise->path.last.x));
  PetscCall(FbMeasureSlope(&system->patch, &slope));
  PetscCall(VecGetArrayRead(rise->path.last.slope, &rates));
  for (PetscInt k = 0; k < system->layout.s_count; k++)
    rate = PetscMax(rate, system->patch.problem->depth * PetscAbsReal(FbLayoutS(&system->layout, rates)[k]));
  PetscCall(VecRestoreArrayRead(rise->path.last.slope, &rates));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &rate, 1, MPIU_REAL, MPI_MAX, system->layout.comm));
  *bends = (PetscBool)(slope > steep || rate > restless);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsAsHighAsNeeded(const FbRise *rise, PetscReal low)
{
  const PetscReal share = rise->headroom / FbWaveFlatHeadroom(rise->wave), height = rise->path.last.t;

  if (height > rise->path.goal || share > low) return PETSC_FALSE;
  return (PetscBool)(share <= least_headroom || rise->path.goal - height > 2 * (FbRiseLimit(rise) - height));
}

/* Limits the stride, and grades the knots for the headroom at the end of the step. From a saved wave it may go down. */
static PetscErrorCode Prepare(void *context, PetscBool *goes_on)
{
  FbRise         *rise   = context;
  FbPath         *path   = &rise->path;
  const PetscReal height = path->last.t;

  PetscFunctionBeginUser;
  if (FbNewtonWasAborted(path->newton)) rise->end = FB_RISE_STUCK;
  if (rise->end == FB_RISE_ARRIVED && IsAsHighAsNeeded(rise, low_headroom)) rise->end = FB_RISE_HIGHEST;
  *goes_on = (PetscBool)(rise->end == FB_RISE_ARRIVED);
  if (!*goes_on)
    PetscCall(FbInfo("The wave of height %g %s\n", (double)height,
                     rise->end == FB_RISE_BENDS ? "is followed by arclength" : "is as good as the highest"));
  if (!*goes_on) PetscFunctionReturn(PETSC_SUCCESS);
  path->stride = PetscMin(path->stride, PetscMax(rise->wave->spec.height, height) / LEAST_STEPS);
  if (rise->ceiling > 0 && rise->ceiling < path->goal) { /* no step may leap over it, not even to the goal */
    path->stride  = PetscMin(path->stride, PetscMax(overshoot * rise->ceiling - height, (overshoot - 1) * height));
    path->stretch = 1;
  }
  if ((path->goal - height) * rise->headroom_slope < 0)
    path->stride = PetscMin(path->stride, headroom_used * rise->headroom / PetscAbsReal(rise->headroom_slope));
  path->shortest       = PetscMin(path->shortest, rise->headroom / fresh_step);
  const PetscReal next = FbPathNext(path);
  /* Even a stretched step leaves a third. */
  const PetscReal headroom = PetscMax(rise->headroom + rise->headroom_slope * (next - height), rise->headroom / 3);

  if (FbWaveGrade(rise->wave, rise->gradings, headroom, next, regrading)) PetscCall(Remesh(rise, rise->level));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Correct(void *context, FbStep *step)
{
  FbRise         *rise   = context;
  const FbNewton *newton = rise->path.newton;
  PetscBool       found;

  PetscFunctionBeginUser;
  PetscCall(Solve(rise, step->t, (FbEffort){.slack = slack, .corrector = PETSC_TRUE}, &found));
  step->easy = (PetscBool)(newton->iterations <= EASY_ITERATIONS);
  if (!found) step->obstacle = newton->converged ? "the wave is on another branch" : newton->reason;
  /* At a resonance, shorter steps could leap over a turning point onto another family. */
  if (!found && rise->wave->spec.tension > 0 && rise->path.last.t > 0) rise->end = FB_RISE_BENDS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last point waits for the finest mesh, or for the continuation. */
static PetscErrorCode Visit(void *context)
{
  FbRise   *rise   = context;
  FbSystem *system = rise->path.newton->system;
  PetscBool bends  = PETSC_FALSE;

  PetscFunctionBeginUser;
  if (FbPathHasArrived(&rise->path)) PetscFunctionReturn(PETSC_SUCCESS);
  if (rise->wave->spec.tension > 0 || rise->wave->flow.is_rotational) PetscCall(Bends(rise, &bends));
  if (bends || rise->path.last.t > rise->ceiling) rise->end = FB_RISE_BENDS;
  if (rise->end == FB_RISE_BENDS || FbNewtonWasAborted(rise->path.newton)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemUnpack(system, rise->path.last.x));
  PetscCall(FbRecorderAddPoint(rise->recorder, system, rise->path.last.t, NAN, NULL));
  PetscCall(FbRiseMemo(&rise->recorder->memo, rise));
  PetscCall(FbRecorderCheckpoint(rise->recorder,
                                 (FbCheckpoint){stage, rise->path.newton, rise->path.last.slope, PETSC_TRUE}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TryFinerMesh(void *context, const char obstacle[], PetscBool *goes_on)
{
  FbRise   *rise = context;
  FbPath   *path = &rise->path;
  PetscBool found;

  PetscFunctionBeginUser;
  *goes_on = (PetscBool)(rise->level && path->newton->system->method.elements[FB_ALONG] < MOST_ALONG);
  if (!*goes_on) rise->end = IsAsHighAsNeeded(rise, stuck_headroom) ? FB_RISE_HIGHEST : FB_RISE_STUCK;
  if (!*goes_on) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      FbInfo("The climb sticks at the height %g (%s); going on with a finer mesh\n", (double)path->last.t, obstacle));
  path->stride = fresh_step * path->shortest;
  PetscCall(Remesh(rise, rise->level - 1));
  PetscCall(VecCopy(path->last.x, path->newton->x));
  PetscCall(Solve(rise, path->last.t, (FbEffort){0}, &found));
  if (found) PetscCall(VecCopy(path->newton->x, path->last.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Linear theory holds while the height H is small beside the headroom, beside the length L, and in shallow water while
   Ursell's number H L² / d³ is small. */
static PetscReal FirstStep(const FbWaveProblem *wave, PetscReal headroom)
{
  const PetscReal of_headroom = 0.4, steepness = 1. / 30, ursell = 8, length = wave->flow.length,
                  depth = wave->flow.depth;
  const PetscReal linear =
      PetscMin(PetscMin(of_headroom * headroom, steepness * length), ursell * depth * PetscSqr(depth / length));

  return PetscMin(linear, wave->spec.height / LEAST_STEPS);
}

/* A wave that is to pass turning points first has a goal beyond reach. */
static PetscErrorCode Begin(FbRise *rise)
{
  const FbWaveProblem *wave    = rise->wave;
  const FbPatch       *guess   = rise->guess;
  const FbProblem     *problem = rise->problem;
  const FbMethod       method  = FbHierarchyMethod(&rise->hierarchy, rise->level);
  const PetscReal      goal    = wave->spec.height + (wave->spec.turns ? wave->flow.length + wave->flow.depth : 0);

  PetscFunctionBeginUser;
  if (guess) PetscCall(FbCurveGatherAt(&guess->surface, 0, &rise->curve));
  const PetscReal height = guess ? FbWaveHeight(problem, &rise->curve) : 0;

  rise->headroom       = guess ? FbWaveHeadroom(wave, problem, &rise->curve) : FbWaveFlatHeadroom(wave);
  rise->headroom_slope = wave->spec.tension > 0 ? 0 : -0.5; /* the crest of a linear wave rises by half its height */
  const PetscBool fits = (PetscBool)(rise->headroom > 0 && height >= 0);

  if (!fits) PetscCall(FbCurveDestroy(&rise->curve));
  PetscCheck(fits, rise->comm, PETSC_ERR_USER_INPUT, "-fb_load: the saved wave does not fit this gravity");
  const PetscReal step = FirstStep(wave, rise->headroom);

  rise->path = (FbPath){
      .goal = goal, .stride = step, .shortest = shortest * step, .longest = PETSC_MAX_REAL, .stretch = stretch};
  (void)FbWaveGrade(wave, rise->gradings, rise->headroom, PetscMin(height + step, goal), 0);
  PetscCall(FbRiseCreateNewton(rise, &method, NULL, &rise->path.newton));
  FbNewton *newton = rise->path.newton;

  if (guess) PetscCall(FbStartFromPatch(newton->system, guess, newton->x));
  else PetscCall(FbWaveStart(wave, newton->system, 0, newton->x));
  PetscCall(FbSecantCreate(PetscAbsReal(height - goal) <= same_height * wave->spec.height ? goal : height, newton->x,
                           &rise->path.last));
  if (!guess) {
    PetscCall(FbWaveStart(wave, newton->system, step, newton->x));
    PetscCall(FbSecantAim(&rise->path.last, step, newton->x));
  }
  PetscCall(Visit(rise));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Restore(FbRise *rise, FbRestart *restart)
{
  FbPath *path = &rise->path;

  PetscFunctionBeginUser;
  PetscCall(FbRiseMemo(&restart->memo, rise));
  PetscCall(FbRiseCreateNewton(rise, &restart->newton->system->method, restart->newton, &path->newton));
  PetscCall(FbSecantCreate(path->last.t, path->newton->x, &path->last));
  PetscCall(FbRestartGetSecant(restart, path->newton->system, path->last.slope));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRiseFollow(FbRise *rise)
{
  static const FbPathRules rules   = {.prepare = Prepare, .correct = Correct, .visit = Visit, .rescue = TryFinerMesh};
  FbPath                  *path    = &rise->path;
  FbRestart               *restart = FbRecorderTakeRestart(rise->recorder, stage);

  PetscFunctionBeginUser;
  rise->end = FB_RISE_ARRIVED;
  PetscCall(restart ? Restore(rise, restart) : Begin(rise));
  PetscCall(FbPathFollow(path, &rules, rise));
  path->newton->system->patch.problem->parameters[FB_WAVE_HEIGHT] = path->last.t;
  PetscCall(VecCopy(path->last.x, path->newton->x));
  PetscCall(FbSystemUnpack(path->newton->system, path->newton->x));
  PetscCall(FbSecantDestroy(&path->last));
  PetscCall(FbCurveDestroy(&rise->curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}
