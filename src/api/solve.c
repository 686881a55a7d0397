/* A solve, and its results. */
#include "analysis/probe.h"
#include "api/checkpoint.h"
#include "api/size.h"
#include "wave/climb.h"

static PetscErrorCode SetUp(FbSolver solver, FbSize *size)
{
  FbSystem *system;

  PetscFunctionBeginUser;
  PetscCall(FbSolverSetUpProblem(solver));
  PetscCall(FbSizeEstimate(solver, &solver->method, size));
  PetscCall(FbSizeCheckMemory(solver, &solver->method, *size));
  if (solver->newton || solver->wave) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemCreate(solver->comm, solver->problem, &solver->method, NULL, 0, &system));
  const PetscErrorCode error = FbNewtonCreate(system, solver->prefix, &solver->newton);

  if (error) PetscCall(FbSolverResetMesh(solver));
  PetscCall(error);
  solver->newton->observer = FbRecorderObserver(&solver->recorder);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverGetSNES(FbSolver solver, SNES *snes)
{
  FbSize size;

  PetscFunctionBeginUser;
  PetscCheck(!solver->wave && !*solver->parameter, solver->comm, PETSC_ERR_USER_INPUT,
             "A wave or a branch has no one SNES; tune its solvers with options");
  PetscCall(SetUp(solver, &size));
  *snes                = solver->newton->user.snes;
  solver->newton->lent = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveProblem(FbSolver solver)
{
  FbRecorder *recorder = &solver->recorder;
  FbOutcome   outcome;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonReset(solver->newton));
  FbRecorderRestart(recorder, solver->newton);
  PetscCall(FbSequenceSolve(solver->newton, &solver->strategy, solver->guess, &outcome));
  solver->has_solution         = outcome.reached_finest;
  recorder->run.homotopy_steps = outcome.homotopy_steps;
  if (outcome.reached_finest) PetscCall(FbRecorderMeasure(recorder, solver->newton));
  PetscCall(FbRecorderConclude(recorder, outcome.converged, "%s", outcome.reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Continue(FbSolver solver)
{
  FbRun *run = &solver->recorder.run;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(run->parameter, solver->parameter, sizeof run->parameter));
  if (!solver->continuation.tangent) PetscCall(SolveProblem(solver));
  if (!solver->continuation.tangent && !run->converged) PetscFunctionReturn(PETSC_SUCCESS);
  solver->continuation.coarsest = solver->strategy.coarsest;
  solver->has_moved             = PETSC_TRUE;
  PetscCall(FbContinue(&solver->continuation, solver->guess, &solver->recorder, &solver->newton));
  solver->has_solution = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveWave(FbSolver solver)
{
  FbRun *run = &solver->recorder.run;

  PetscFunctionBeginUser;
  run->is_wave = PETSC_TRUE;
  PetscCall(PetscStrncpy(run->parameter, "height", sizeof run->parameter));
  PetscCall(FbSolverResetMesh(solver));
  if (!solver->problem) {
    PetscCall(FbRecorderConclude(&solver->recorder, PETSC_FALSE,
                                 "no flat flow with this vorticity and a forward surface gives rise to waves of this "
                                 "length; check -fb_wave_vorticity"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  for (int k = FB_WAVE_FLUX; k <= FB_WAVE_HEAD && solver->guess; k++)
    *solver->problem->parameters[k] = *FbCheckpointParameter(&solver->saved, FbWaveParameterNames[k]);
  PetscCall(FbClimb(solver->wave, solver->comm, solver->problem, &solver->method, solver->prefix, solver->guess,
                    &solver->recorder, &solver->newton));
  solver->has_solution = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSpectrum(FbSolver solver)
{
  FbRecorder *recorder = &solver->recorder;
  FbSpectrum *spectrum = &solver->spectrum;

  PetscFunctionBeginUser;
  PetscCall(FbSpectrumCompute(
      solver->newton,
      (FbSpectrumRequest){solver->eigenvalues, solver->strategy.coarsest, FB_SPECTRUM_TOLERANCE, PETSC_FALSE},
      spectrum));
  for (PetscInt k = 0; k < spectrum->count; k++) PetscCall(FbRunAddEigenvalue(&recorder->run, spectrum->values[k]));
  PetscCall(FbRecorderUpdateSeconds(recorder));
  recorder->run.lacks_eigenvalues = (PetscBool)(spectrum->count < solver->eigenvalues);
  if (recorder->run.lacks_eigenvalues)
    PetscCall(FbRecorderConclude(recorder, PETSC_FALSE,
                                 "the eigensolver found %" PetscInt_FMT " of %" PetscInt_FMT
                                 " eigenvalues; see -eps_monitor, and try a larger -eps_tol or -eps_max_it",
                                 spectrum->count, solver->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A callback's error only shortens a step, so the solve may have failed later for another reason. */
static PetscErrorCode BlameCallback(FbSolver solver)
{
  FbRun  *run   = &solver->recorder.run;
  FbFault fault = {0};
  char    text[200], reason[FB_REASON_LENGTH];

  PetscFunctionBeginUser;
  for (int datum = 0; datum < FB_DATUM_COUNT && solver->problem; datum++)
    if (solver->problem->fields[datum]) FbFieldTakeFailure(solver->problem->fields[datum], &fault);
  PetscCall(FbFaultAgree(solver->comm, &fault));
  if (run->converged || !fault.kind || strstr(run->reason, "the callback for")) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbFaultDescribe(&fault, text, sizeof text));
  PetscCall(PetscStrncpy(reason, run->reason, sizeof reason));
  PetscCall(FbRecorderConclude(&solver->recorder, PETSC_FALSE, "%s, and then %s", text, reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSolve(FbSolver solver)
{
  FbSize size;

  PetscFunctionBeginUser;
  solver->has_solution = PETSC_FALSE;
  PetscCall(FbSpectrumDestroy(&solver->spectrum));
  PetscCall(FbRecorderBegin(&solver->recorder, solver->comm, &solver->method));
  PetscCall(SetUp(solver, &size));
  solver->recorder.run.unknowns = (PetscInt)size.unknowns;
  if (solver->wave) PetscCall(SolveWave(solver));
  else if (*solver->parameter) PetscCall(Continue(solver));
  else PetscCall(SolveProblem(solver));
  if (solver->has_solution) PetscCall(FbCurveGather(&solver->newton->system->patch.surface, &solver->curve));
  PetscCall(BlameCallback(solver));
  if (solver->recorder.run.converged && solver->eigenvalues) PetscCall(FindSpectrum(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverGetConverged(FbSolver solver, PetscBool *converged, const char *reason[])
{
  PetscFunctionBeginUser;
  *converged = solver->recorder.run.converged;
  if (reason) *reason = *solver->recorder.run.reason ? solver->recorder.run.reason : "nothing has been solved";
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetPatch(FbSolver solver, const FbPatch **patch)
{
  PetscFunctionBeginUser;
  PetscCheck(
      solver->has_solution, PETSC_COMM_SELF, PETSC_ERR_ORDER,
      "There is no solution to evaluate: call FbSolverSolve() after the last change, and see FbSolverGetConverged()");
  *patch = &solver->newton->system->patch;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateCurve(FbSolver solver, PetscInt n, const PetscReal t[], PetscReal x[], PetscReal y[])
{
  const FbPatch *patch = NULL;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, &patch));
  for (PetscInt k = 0; k < n; k++) {
    FbRuling ruling;

    PetscCheck(t[k] >= 0 && t[k] <= 1, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
               "The curve's parameter is %g, outside [0, 1]", (double)t[k]);
    PetscCall(FbCurveRulings(patch, &solver->curve, 1, &t[k], &ruling));
    x[k] = ruling.free.value.x;
    y[k] = ruling.free.value.y;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverEvaluateSolution(FbSolver solver, PetscInt n, const PetscReal x[], const PetscReal y[],
                                        PetscReal u[])
{
  const FbPatch *patch = NULL;

  PetscFunctionBeginUser;
  PetscCall(GetPatch(solver, &patch));
  PetscCall(FbProbeSolution(patch, &solver->curve, n, x, y, u));
  PetscFunctionReturn(PETSC_SUCCESS);
}
