#include "api/solve_path.h"

#include "api/checkpoint.h"
#include "api/size.h"
#include "api/solve_plain.h"
#include "problem/joints.h"
#include "wave/climb.h"

/* Follows the path on one mesh, and leaves the problem's parameters at its end. */
typedef PetscErrorCode Follow(FbSolver solver, const FbMethod *method, FbRecorder *recorder, FbNewton **newton,
                              FbEstimate *estimate);

static PetscErrorCode FollowWave(FbSolver solver, const FbMethod *method, FbRecorder *recorder, FbNewton **newton,
                                 FbEstimate *estimate)
{
  PetscFunctionBeginUser;
  for (int k = FB_WAVE_FLUX; k <= FB_WAVE_HEAD && solver->guess; k++)
    *solver->problem->parameters[k] = *FbCheckpointParameter(&solver->saved, FbWaveParameterNames[k]);
  FbRecorderSetMesh(recorder, method);
  PetscCall(FbClimb(solver->wave, solver->comm, solver->problem, method, solver->prefix, solver->guess, recorder,
                    newton, estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A trial leaves the solver's tangent and parameter as they were. */
static PetscErrorCode FollowBranch(FbSolver solver, const FbMethod *method, FbRecorder *recorder, FbNewton **newton,
                                   FbEstimate *estimate)
{
  FbContinuation          trial   = solver->continuation;
  FbProblem              *problem = solver->problem;
  const FbParameterValues first   = FbProblemGetValues(problem);
  const FbBranchStart start = {solver->newton, trial.tangent ? solver->guess : &solver->newton->system->patch, *method,
                               &solver->store};

  PetscFunctionBeginUser;
  if (recorder == &solver->recorder) {
    PetscCall(FbContinue(&solver->continuation, start, recorder, newton, FbSolverEstimates(solver) ? estimate : NULL));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(trial.tangent_count, &trial.tangent));
  PetscCall(PetscArraycpy(trial.tangent, solver->continuation.tangent, trial.tangent_count));
  PetscCall(FbContinue(&trial, start, recorder, newton, estimate));
  PetscCall(PetscFree(trial.tangent));
  PetscCall(FbProblemSetValues(problem, &first));
  if (problem->reshapes) PetscCall(FbJointsFindInCurve(problem));
  if (problem->reshapes) PetscCall(FbJointsFindInData(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbMethod Halved(const FbMethod *method, int times)
{
  return FbMethodHalved(FbMethodHalved(*method, 0, times), 1, times);
}

/* `trial` is zeroed, or holds an earlier one. */
static PetscErrorCode Try(FbSolver solver, Follow *follow, const FbMethod *method, FbRecorder *trial,
                          FbEstimate *estimate)
{
  const FbStore before = solver->store;
  FbNewton     *newton;

  PetscFunctionBeginUser;
  PetscCall(FbInfo("Trying the path on %" PetscInt_FMT " x %" PetscInt_FMT " elements\n", method->elements[0],
                   method->elements[1]));
  PetscCall(FbRecorderBegin(trial, solver->comm, method));
  *estimate = (FbEstimate){0};
  PetscCall(follow(solver, method, trial, &newton, estimate));
  PetscCall(FbNewtonDestroy(&newton));
  PetscCall(FbStoreRelease(&solver->store, before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The relative error of a wave's numbers, or of the events of a branch. Those change from the coarser mesh by at least
   a tenth of the factor that the order promises. */
static PetscReal RelativeError(const FbRun *run, const FbRun *coarser, const FbMethod *method)
{
  PetscReal largest = 0;

  if (!PetscIsNanReal(run->wave.flux)) return PetscIsNanReal(run->wave.error_estimate) ? 1 : run->wave.error_estimate;
  if (!coarser->converged || coarser->event_count != run->event_count) return 1;
  for (PetscInt k = 0; k < run->event_count; k++) {
    const PetscReal value = run->events[k].point.parameter, first = run->branch[0].parameter;

    largest = PetscMax(largest, PetscAbsReal(value - coarser->events[k].point.parameter) /
                                    PetscMax(PetscAbsReal(value), PetscAbsReal(value - first)));
  }
  return largest * PetscMin(1, 10 / ldexp(1, (int)FbMethodOrder(method)));
}

/* A path that fails on one mesh is left to fail aloud. */
static PetscErrorCode ChooseMesh(FbSolver solver, Follow *follow, FbMethod *method, char obstacle[], size_t size)
{
  const PetscReal length =
      solver->wave ? PetscMin(solver->wave->spec.depth, solver->wave->spec.length) : solver->problem->depth;
  const FbMethod coarser   = Halved(method, 1);
  FbRecorder     trials[2] = {0};
  FbEstimate     estimate;

  PetscFunctionBeginUser;
  if (!solver->wave) PetscCall(Try(solver, follow, &coarser, &trials[1], &estimate));
  for (int k = 0; !*obstacle; k = 1 - k) {
    const FbMethod finer = Halved(method, -1);

    PetscCall(Try(solver, follow, method, &trials[k], &estimate));
    if (!trials[k].run.converged) break;
    if (FbSolverMeetsTolerance(solver, &estimate) &&
        RelativeError(&trials[k].run, &trials[1 - k].run, method) <= solver->tolerance / length)
      break;
    if (estimate.spot.is_lasting) PetscCall(PetscStrncpy(obstacle, estimate.doubt, size));
    else if (estimate.is_noise && estimate.error > solver->tolerance)
      PetscCall(PetscStrncpy(obstacle, "that is as small as rounding allows", size));
    else PetscCall(FbSizeFindObstacle(solver, &finer, obstacle, size));
    if (!*obstacle) *method = finer;
  }
  for (int k = 0; k < 2; k++) PetscCall(FbRecorderFree(&trials[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FbSolver solver, Follow *follow, FbMethod method)
{
  char       obstacle[FB_REASON_LENGTH] = "";
  FbEstimate estimate                   = {.error = NAN};
  FbNewton  *last;

  PetscFunctionBeginUser;
  if (solver->tolerance > 0) PetscCall(ChooseMesh(solver, follow, &method, obstacle, sizeof obstacle));
  PetscCall(follow(solver, &method, &solver->recorder, &last, &estimate));
  if (solver->newton != solver->first) PetscCall(FbNewtonDestroy(&solver->newton));
  solver->newton       = last;
  solver->has_solution = PETSC_TRUE;
  FbRecorderSetEstimate(&solver->recorder, &estimate);
  if (*obstacle && solver->recorder.run.converged) PetscCall(FbSolverFallShort(solver, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolveBranch(FbSolver solver)
{
  FbRun *run = &solver->recorder.run;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(run->parameter, solver->parameter, sizeof run->parameter));
  if (solver->continuation.tangent) solver->newton = solver->first;
  else PetscCall(FbSolvePlain(solver, PETSC_FALSE));
  if (!solver->continuation.tangent && !run->converged) PetscFunctionReturn(PETSC_SUCCESS);
  solver->continuation.coarsest = solver->strategy.coarsest;
  solver->has_moved             = PETSC_TRUE;
  PetscCall(Solve(solver, FollowBranch, solver->newton->system->method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolveWave(FbSolver solver)
{
  FbRun *run = &solver->recorder.run;

  PetscFunctionBeginUser;
  run->is_wave = PETSC_TRUE;
  PetscCall(PetscStrncpy(run->parameter, "height", sizeof run->parameter));
  if (solver->problem) PetscCall(Solve(solver, FollowWave, FbSolverWish(solver)));
  else
    PetscCall(FbRecorderConclude(&solver->recorder, PETSC_FALSE,
                                 "no flat flow with this vorticity and a forward surface gives rise to waves of this "
                                 "length; check -fb_wave_vorticity"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
