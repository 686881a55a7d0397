#include "wave/refine.h"

#include "analysis/distance.h"
#include "scheme/start.h"
#include "wave/measure.h"
#include "base/events.h"

static PetscErrorCode CreateFrom(const FbNewton *from, const FbMethod *method, const char prefix[], FbNewton **newton)
{
  const FbPatch *patch = &from->system->patch;
  FbSystem      *system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemCreate(patch->space.comm, patch->problem, method, NULL, 0, &system));
  PetscCall(FbNewtonCreate(system, prefix, newton));
  PetscCall(FbNewtonInherit(*newton, from));
  if (patch->problem->stack.is_3d) /* its factors cost far more than the iterations that old ones add */
    PetscCall(SNESSetLagPreconditioner((*newton)->snes, PETSC_MAX_INT));
  PetscCall(FbStartFromPatch(system, patch, (*newton)->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWaveRemesh(const FbWaveTask *task, const FbMethod *method, FbNewton **newton)
{
  FbNewton *old = *newton;

  PetscFunctionBeginUser;
  PetscCall(CreateFrom(old, method, old->prefix, newton));
  (*newton)->observer = FbRecorderObserver(task->recorder);
  PetscCall(FbNewtonDestroy(&old));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest change from the mesh before, in units of the depth and gravity, over what halving the mesh gains. */
static PetscErrorCode EstimateNumbers(const FbWaveProblem *wave, const FbSystem *system, const FbLevel *stored,
                                      const FbWave *coarse, FbWave *fine)
{
  const FbProblem *problem = system->patch.problem;
  const PetscReal  depth   = FbWaveIsDeep(&wave->spec) ? wave->flow.length : wave->flow.depth,
                  speed    = PetscSqrtReal(2 * fine->head);
  PetscReal distance, largest = 0;

  PetscFunctionBeginUser;
  PetscCall(FbDistance(&system->patch, &stored->imprint, &distance));
  const PetscReal changes[] = {(fine->flux - coarse->flux) / (speed * wave->flow.depth),
                               (fine->head - coarse->head) / fine->head,
                               (fine->bed_speed - coarse->bed_speed) / speed,
                               (fine->crest - coarse->crest) / depth,
                               wave->spec.period > 0 ? fine->length / coarse->length - 1 : 0,
                               distance / PetscSqrtReal(problem->span * problem->stack.width) / depth};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(changes); k++) largest = PetscMax(largest, PetscAbsReal(changes[k]));
  fine->error_estimate = PetscMax(ldexp(largest, 1 - (int)FbMethodOrder(&system->method)), FB_WAVE_LEAST_ERROR);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Resolve(void *context, const FbNewton *from, const FbMethod *method, FbNewton **newton)
{
  PetscFunctionBeginUser;
  (void)context;
  PetscCall(CreateFrom(from, method, FB_PLAIN_PREFIX, newton));
  PetscCall(FbNewtonSolve(*newton, NULL, (FbEffort){.refines = PETSC_TRUE}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const FbWaveTask *task;
  FbNewton        **newton;
  FbCoarseLevels    coarse_levels;
  FbWave            coarse;
} Ascent;

/* A mesh on which the wave is lost leaves the one before, as the start of the next. */
static PetscErrorCode SolveOn(Ascent *ascent, const FbMethod *method)
{
  const FbWaveTask *task   = ascent->task;
  FbWave           *result = &task->recorder->run.wave;
  Vec               start;

  PetscFunctionBeginUser;
  PetscCall(FbWaveRemesh(task, method, ascent->newton));
  FbNewton *newton = *ascent->newton;

  PetscCall(VecDuplicate(newton->x, &start));
  PetscCall(VecCopy(newton->x, start));
  FbRecorderRestart(task->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, (FbEffort){.refines = PETSC_TRUE}));
  ascent->coarse = *result;
  if (newton->converged) PetscCall(FbWaveMeasure(task->wave, newton->system, result));
  else {
    PetscCall(VecCopy(start, newton->x));
    PetscCall(FbSystemUnpack(newton->system, newton->x));
  }
  PetscCall(VecDestroy(&start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Estimate(Ascent *ascent, const FbMethod *below, FbEstimate *estimate)
{
  const FbNewton *newton = *ascent->newton;
  const FbLevel  *stored = FbCoarseLevelsFind(&ascent->coarse_levels, below);
  FbWave         *result = &ascent->task->recorder->run.wave;

  PetscFunctionBeginUser;
  result->error_estimate = NAN;
  if (stored) PetscCall(EstimateNumbers(ascent->task->wave, newton->system, stored, &ascent->coarse, result));
  PetscCall(FbEstimateError(newton, &ascent->coarse_levels, Resolve, NULL, estimate));
  estimate->of_unknowns = 0; /* they are among the wave's numbers */
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A climb on the finest mesh still visits the one below it, for the estimates. */
PetscErrorCode FbWaveRefine(const FbWaveTask *task, FbHierarchy hierarchy, PetscInt level, FbNewton **newton,
                            FbEstimate *estimate)
{
  Ascent    ascent  = {.task = task, .newton = newton};
  PetscBool goes_on = PETSC_TRUE;

  PetscFunctionBeginUser;
  for (level = PetscMax(level, 1); goes_on; level--) {
    if (level < 0) hierarchy.finest = FbMethodCoarsened(hierarchy.finest, -1);
    const FbMethod method = FbHierarchyMethod(&hierarchy, level), below = FbHierarchyMethod(&hierarchy, 1),
                   finer = FbMethodCoarsened(method, -1);

    if (level <= 0) FbRecorderSetMesh(task->recorder, &method);
    FB_CALL_IN_STAGE(level > 0 ? FB_STAGE_COARSER : FB_STAGE_FINAL, SolveOn(&ascent, &method));
    goes_on = (PetscBool)(level > 0);
    if (!(*newton)->converged) continue;
    if (level <= 0) FB_CALL_IN_STAGE(FB_STAGE_ESTIMATE, Estimate(&ascent, &below, estimate));
    if (level <= 0 && task->needs_finer) PetscCall(task->needs_finer(&finer, estimate, &goes_on, task->context));
    if (goes_on) PetscCall(FbCoarseLevelsAdd(&ascent.coarse_levels, *newton));
  }
  PetscCall(FbCoarseLevelsDestroy(&ascent.coarse_levels));
  PetscFunctionReturn(PETSC_SUCCESS);
}
