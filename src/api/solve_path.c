#include "api/solve_path.h"

#include "api/checkpoint.h"
#include "api/size.h"
#include "api/solve_plain.h"
#include "problem/singular_points.h"
#include "wave/climb.h"
#include "base/events.h"

/* A finer mesh moves an event by less than the first share, or than the second and what the last one moved it. A close
   start shortens the search for it. */
static const PetscReal margin = 0.02, close_margin = 2e-3;

/* Relative: the eigensolver's tolerance leaves an event this uncertain, on any mesh. */
static const PetscReal event_noise = 5e-8;

/* With three crests or more, the branches cross at an angle. The corrector's error then moves the eigenvalue in the
 * first order, which leaves the square root of its tolerance. */
static const PetscReal crossing_noise = 1e-6;

typedef struct {
  FbSolver  solver;
  char      obstacle[FB_REASON_LENGTH]; /* to the tolerance */
  PetscReal event, uneventful;          /* the parameter of the last trial's first event, and one safely below it */
} Course;

/* Follows the path on one mesh, and leaves the problem's parameters at its end. */
typedef PetscErrorCode Follow(Course *course, const FbMethod *method, FbRecorder *recorder, FbNewton **newton,
                              FbEstimate *estimate);

/* A wave's numbers are held to the tolerance over the lesser of its depth and its length. */
static PetscReal RelativeTolerance(FbSolver solver)
{
  const FbWaveProblem *wave = solver->wave;

  return solver->tolerance / (wave ? PetscMin(wave->flow.depth, wave->flow.length) : solver->problem->depth);
}

/* Says why a finer mesh would not meet the tolerance either, if so. */
static PetscErrorCode FindObstacle(FbSolver solver, const FbEstimate *estimate, const FbMethod *finer, char obstacle[])
{
  PetscFunctionBeginUser;
  if (estimate->oscillation.is_lasting) PetscCall(PetscStrncpy(obstacle, estimate->doubt, FB_REASON_LENGTH));
  else if (estimate->is_noise &&
           (estimate->error > solver->tolerance || (solver->wave && RelativeTolerance(solver) < FB_WAVE_LEAST_ERROR)))
    PetscCall(PetscStrncpy(obstacle, "that is as small as rounding allows", FB_REASON_LENGTH));
  else PetscCall(FbSizeFindObstacle(solver, finer, obstacle, FB_REASON_LENGTH));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NeedsFiner(const FbMethod *finer, const FbEstimate *estimate, PetscBool *needs, void *context)
{
  Course  *course = context;
  FbSolver solver = course->solver;

  PetscFunctionBeginUser;
  *needs = (PetscBool) !(FbSolverMeetsTolerance(solver, estimate) &&
                         solver->recorder.run.wave.error_estimate <= RelativeTolerance(solver));
  if (*needs) PetscCall(FindObstacle(solver, estimate, finer, course->obstacle));
  if (*course->obstacle) *needs = PETSC_FALSE;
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

static PetscErrorCode MarkAsWave(FbRun *run)
{
  run->is_wave = PETSC_TRUE;
  return NameParameter(run, "height");
}

static PetscErrorCode FollowWave(Course *course, const FbMethod *method, FbRecorder *recorder, FbNewton **newton,
                                 FbEstimate *estimate)
{
  FbSolver         solver  = course->solver;
  FbProblem       *problem = solver->problem;
  const FbWaveTask task    = {solver->wave, recorder,
                           solver->tolerance > 0 && recorder == &solver->recorder ? NeedsFiner : NULL, course};

  PetscFunctionBeginUser;
  for (PetscInt k = FB_WAVE_FLUX; k < problem->parameter_count && solver->guess; k++)
    *problem->parameters[k] = k == FB_WAVE_LENGTH ? 2 * solver->saved.length * problem->trough
                                                  : *FbCheckpointParameter(&solver->saved, FbWaveParameterNames[k]);
  PetscCall(FbProblemRefresh(problem));
  FbRecorderSetMesh(recorder, method);
  if (recorder != &solver->recorder) PetscCall(MarkAsWave(&recorder->run));
  solver->continuation.coarsest = solver->strategy.coarsest;
  PetscCall(FbClimb(&(FbClimbOrder){task, solver->comm, problem, *method, solver->prefix, solver->guess,
                                    &solver->continuation, &solver->store, course->uneventful},
                    newton, estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A trial leaves the solver's tangent and parameter as they were. */
static PetscErrorCode FollowBranch(Course *course, const FbMethod *method, FbRecorder *recorder, FbNewton **newton,
                                   FbEstimate *estimate)
{
  FbSolver                solver  = course->solver;
  FbContinuation          trial   = solver->continuation;
  FbProblem              *problem = solver->problem;
  const FbParameterValues first   = FbProblemGetValues(problem);
  const FbBranchStart     start   = {
            solver->newton, trial.tangent ? solver->guess : &solver->newton->system->patch, *method, &solver->store, {0}};

  PetscFunctionBeginUser;
  if (recorder == &solver->recorder) {
    PetscCall(FbContinue(&solver->continuation, start, recorder, newton, FbSolverEstimates(solver) ? estimate : NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(trial.tangent_count, &trial.tangent));
  if (solver->continuation.tangent)
    PetscCall(PetscArraycpy(trial.tangent, solver->continuation.tangent, trial.tangent_count));
  PetscCall(FbContinue(&trial, start, recorder, newton, estimate));
  PetscCall(PetscFree(trial.tangent));
  PetscCall(FbProblemSetValues(problem, &first));
  if (problem->reshapes) PetscCall(FbSingularPointsFindInCurve(problem));
  if (problem->reshapes) PetscCall(FbSingularPointsFindInData(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `trial` is zeroed, or holds an earlier one. */
static PetscErrorCode Try(Course *course, Follow *follow, const FbMethod *method, FbRecorder *trial,
                          FbEstimate *estimate)
{
  FbSolver      solver = course->solver;
  const FbStore before = solver->store;
  FbNewton     *newton;

  PetscFunctionBeginUser;
  PetscCall(FbInfo("Trying the path on %s elements\n", FbMeshDescribe(method->elements, " x ").text));
  PetscCall(FbRecorderBegin(trial, solver->comm, method));
  *estimate = (FbEstimate){0};
  FB_CALL_IN_STAGE(FB_STAGE_COARSER, follow(course, method, trial, &newton, estimate));
  const FbRun *run = &trial->run;

  if (run->converged && run->is_wave) {
    const PetscReal event = run->event_count ? run->events[0].point.parameter : run->wave.height;

    course->uneventful = event - PetscMin(margin * event, close_margin * event + PetscAbsReal(event - course->event));
    course->event      = event;
  }
  PetscCall(FbNewtonDestroy(&newton));
  PetscCall(FbStoreRelease(&solver->store, before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Halving the mesh gains at least a tenth of the factor that the order promises. */
static PetscReal Fall(const FbMethod *method)
{
  return PetscMin(1, 10 / ldexp(1, (int)FbMethodOrder(method)));
}

/* The relative error of the events of a branch. */
static PetscReal RelativeError(const FbRun *run, const FbRun *coarser, const FbMethod *method)
{
  PetscReal largest = 0;

  if (!coarser->converged || coarser->event_count != run->event_count) return 1;
  for (PetscInt k = 0; k < run->event_count; k++) {
    const PetscReal value = run->events[k].point.parameter, first = run->branch[0].parameter;

    largest = PetscMax(largest, PetscAbsReal(value - coarser->events[k].point.parameter) /
                                    PetscMax(PetscAbsReal(value), PetscAbsReal(value - first)));
  }
  return PetscMax(largest - (method->seams ? crossing_noise : event_noise), 0) * Fall(method);
}

/* A path that fails on one mesh is left to fail aloud. A wave whose next mesh should do gets no trial on that: the last
   trial is then `unconfirmed`, to be held against the run itself. */
static PetscErrorCode ChooseMesh(Course *course, Follow *follow, FbMethod *method, FbRecorder *unconfirmed)
{
  FbSolver       solver    = course->solver;
  const FbMethod coarser   = FbMethodCoarsened(*method, 1);
  FbRecorder     trials[2] = {0};
  FbEstimate     estimate;

  PetscFunctionBeginUser;
  PetscCall(Try(course, follow, &coarser, &trials[1], &estimate));
  for (int k = 0; !*course->obstacle; k = 1 - k) {
    const FbMethod finer = FbMethodCoarsened(*method, -1);

    PetscCall(Try(course, follow, method, &trials[k], &estimate));
    if (!trials[k].run.converged) break;
    const PetscReal error = RelativeError(&trials[k].run, &trials[1 - k].run, method);
    const PetscReal next  = ldexp(error / Fall(method), -2 * (int)FbMethodOrder(method));
    const PetscBool refines =
        (PetscBool)(solver->wave && PetscIsCloseAtTol(trials[k].run.wave.height, solver->wave->spec.height, 1e-9, 0));

    if ((refines || FbSolverMeetsTolerance(solver, &estimate)) && error <= RelativeTolerance(solver)) break;
    PetscCall(FindObstacle(solver, &estimate, &finer, course->obstacle));
    if (!*course->obstacle) *method = finer;
    if (*course->obstacle || !refines || next * trials[k].run.wave.height > solver->tolerance) continue;
    *unconfirmed = trials[k];
    trials[k]    = (FbRecorder){0};
    break;
  }
  for (int k = 0; k < 2; k++) PetscCall(FbRecorderFree(&trials[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Follows the path again on finer meshes, for as long as its events move by too much from those of `before`. */
static PetscErrorCode Confirm(Course *course, Follow *follow, FbMethod method, FbRecorder *before, FbNewton **last,
                              FbEstimate *estimate)
{
  FbSolver    solver   = course->solver;
  FbRecorder *recorder = &solver->recorder;
  FbRun      *run      = &recorder->run;

  PetscFunctionBeginUser;
  while (before->run.converged && run->converged &&
         RelativeError(run, &before->run, &method) > RelativeTolerance(solver)) {
    method = FbMethodCoarsened(method, -1);
    if (!*course->obstacle) PetscCall(FbSizeFindObstacle(solver, &method, course->obstacle, FB_REASON_LENGTH));
    if (*course->obstacle) break;
    PetscCall(FbSolverTell(solver, FB_NEWS_NOTE,
                           "The events have not settled; following the branch again on %s elements",
                           FbMeshDescribe(method.elements, " x ").text));
    PetscCall(FbRunFree(&before->run));
    before->run = *run;
    FbRunDisown(run);
    PetscCall(FbNewtonDestroy(last));
    PetscCall(follow(course, &method, recorder, last, estimate));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FbSolver solver, Follow *follow, FbMethod method)
{
  Course     course      = {.solver = solver};
  FbEstimate estimate    = {.error = NAN};
  FbRecorder unconfirmed = {0};
  FbNewton  *last;

  PetscFunctionBeginUser;
  /* A wave refines itself at the end of its climb, so only its events need a mesh to be chosen. */
  if (solver->tolerance > 0 && (!solver->wave || solver->wave->spec.crests > 1))
    PetscCall(ChooseMesh(&course, follow, &method, &unconfirmed));
  PetscCall(follow(&course, &method, &solver->recorder, &last, &estimate));
  PetscCall(Confirm(&course, follow, method, &unconfirmed, &last, &estimate));
  PetscCall(FbRecorderFree(&unconfirmed));
  if (solver->newton != solver->first) PetscCall(FbNewtonDestroy(&solver->newton));
  solver->newton       = last;
  solver->has_solution = PETSC_TRUE;
  FbRecorderSetEstimate(&solver->recorder, &estimate);
  if (*course.obstacle && solver->recorder.run.converged) PetscCall(FbSolverFallShort(solver, course.obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolveBranch(FbSolver solver)
{
  FbRun *run = &solver->recorder.run;

  PetscFunctionBeginUser;
  PetscCall(NameParameter(run, solver->parameter));
  if (solver->continuation.tangent) solver->newton = solver->first;
  else PetscCall(FbSolvePlain(solver, PETSC_FALSE));
  if (!solver->continuation.tangent && !run->converged) PetscFunctionReturn(PETSC_SUCCESS);
  solver->continuation.coarsest = solver->strategy.coarsest;
  solver->has_moved             = PETSC_TRUE;
  FB_CALL_IN_STAGE(FB_STAGE_FINAL, Solve(solver, FollowBranch, solver->newton->system->method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolveWave(FbSolver solver)
{
  FbRun *run = &solver->recorder.run;

  PetscFunctionBeginUser;
  PetscCall(MarkAsWave(run));
  if (solver->problem) FB_CALL_IN_STAGE(FB_STAGE_FINAL, Solve(solver, FollowWave, FbSolverRequestedMethod(solver)));
  else PetscCall(FbRecorderConclude(&solver->recorder, PETSC_FALSE, "%s", solver->wave->flow.flaw));
  PetscFunctionReturn(PETSC_SUCCESS);
}
