/* The runs of a study, in turn. */
#include "analysis/error/orders.h"
#include "api/restart.h"
#include "api/study/files.h"
#include "api/study/news.h"
#include "api/study/resume.h"
#include "base/events.h"

static PetscErrorCode Solve(FbStudy study, PetscInt run)
{
  FbSolver        solver = study->solver;
  const FbMethod  method = FbStudyGivenMethod(study, run);
  const PetscInt *n      = method.elements;

  PetscFunctionBeginUser;
  PetscCall(FbSolverSetScheme(solver, method.scheme));
  if (n[FB_LATERAL]) PetscCall(FbSolverSetSolidMesh(solver, method.degree, n[FB_ALONG], n[FB_LATERAL], n[FB_ACROSS]));
  else PetscCall(FbSolverSetMesh(solver, method.degree, n[FB_ALONG], n[FB_ACROSS]));
  PetscCall(FbSolverSolve(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes over a finished run. The solver keeps its numbers, which it needs to write and evaluate its solution. */
static PetscErrorCode Keep(FbStudy study, FbRun *run)
{
  PetscFunctionBeginUser;
  study->report.runs[study->report.run_count++] = *run;
  FbRunDisown(run);
  PetscCall(FbStudyWriteReport(study, NULL));
  if (FbStudyHasLists(study)) PetscCall(FbStudyTellRow(study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An estimate needs the previous curve, which a report does not hold. */
static PetscErrorCode RecoverCurve(FbStudy study, PetscInt before, FbPreviousRun *previous)
{
  const PetscInt eigenvalues = study->solver->eigenvalues;
  FbListener    *listener    = &study->solver->recorder.listener;

  PetscFunctionBeginUser;
  if (!previous->elements || FbImprintExists(&previous->imprint) ||
      FbDatumIsGiven(&study->solver->spec.data[FB_EXACT_CURVE]))
    PetscFunctionReturn(PETSC_SUCCESS);

  study->solver->eigenvalues = 0;
  listener->checkpoint       = NULL;
  const PetscErrorCode error = Solve(study, before);

  study->solver->eigenvalues = eigenvalues;
  *listener                  = FbStudyListener(study);
  PetscCall(error);
  if (study->solver->recorder.run.converged)
    PetscCall(FbImprintTake(&study->solver->newton->system->patch.surface, &previous->imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The results take a time that no poll can cut short. A job that has not got it leaves them to the next. */
static PetscErrorCode StopBeforeResults(FbStudy study)
{
  enum { GRID_OVER_STATE = 7 }; /* a point of the .vts file has that many numbers, and the state one */
  FbSolver  solver = study->solver;
  PetscBool writes = PETSC_FALSE, aborted;

  PetscFunctionBeginUser;
  for (int kind = 0; kind < FB_FILE_COUNT; kind++)
    if (study->paths[kind] && kind != FB_FILE_STATE && FbFileIsOfSolution((FbFileKind)kind)) writes = PETSC_TRUE;
  if (!writes || !FbSolverHasResult(solver)) PetscFunctionReturn(PETSC_SUCCESS);
  if (study->paths[FB_FILE_SOLUTION]) solver->interrupt.output *= 1 + GRID_OVER_STATE;
  PetscCall(FbInterruptPoll(solver->comm, &solver->interrupt, &aborted));
  if (aborted) PetscCall(FbSolverConcludeIfAborted(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A checkpoint gives way to the result only once the report has that, so that a kill in between loses nothing. The
   report is written even if another file could not be. */
static PetscErrorCode WriteFiles(FbStudy study, FbRun *run)
{
  const PetscBool state_waits = (PetscBool)(study->has_checkpoint && !run->stopped);
  PetscErrorCode  error       = state_waits ? PETSC_SUCCESS : FbStudyWriteState(study, run);

  PetscFunctionBeginUser;
  if (!error) error = FbStudyWriteResults(study);
  if (!run->stopped) study->has_advanced = PETSC_TRUE;
  run->idle_jobs = study->has_advanced ? 0 : study->idle_jobs + 1;
  PetscCall(Keep(study, run));
  PetscCall(error);
  if (state_waits) PetscCall(FbStudyWriteState(study, &study->report.runs[study->report.run_count - 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveAndWrite(FbStudy study, PetscInt k, const FbMethod *method, FbPreviousRun *previous)
{
  FbSolver solver = study->solver;
  FbRun   *run    = &solver->recorder.run;

  PetscFunctionBeginUser;
  if (solver->saved_run) PetscCall(FbStudyTellResumption(study, solver->saved_run->report.runs));
  PetscCall(Solve(study, k));
  PetscCall(StopBeforeResults(study));
  if (run->converged && FbStudyHasLists(study))
    FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS, FbOrdersCompare(previous, method, &solver->newton->system->patch, run));
  if (!FbStudyHasLists(study) && !run->stopped) PetscCall(FbSolverTell(solver, FB_NEWS_SOLVED, "%s", ""));
  PetscCall(WriteFiles(study, run));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Checkpoints have a memo if there are both files for -fb_resume. */
static PetscErrorCode RunOne(FbStudy study, PetscInt k, const FbMethod *method, FbPreviousRun *previous)
{
  FbSolver solver = study->solver;

  PetscFunctionBeginUser;
  solver->saved_run     = FbStudyFindCheckpoint(study, method);
  study->has_checkpoint = (PetscBool)(solver->saved_run != NULL);
  if (study->paths[FB_FILE_STATE] && study->paths[FB_FILE_REPORT])
    PetscCall(FbMemoCreate(solver->saved_run ? &solver->saved_run->memo : NULL, &solver->recorder.memo));
  const PetscErrorCode error = SolveAndWrite(study, k, method, previous);

  solver->saved_run = NULL;
  PetscCall(FbMemoDestroy(&solver->recorder.memo));
  PetscCall(FbSavedRunClose(&study->saved)); /* which any run may have overwritten */
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunAll(FbStudy study, FbPreviousRun *previous)
{
  PetscInt before = 0; /* the last run that converged */

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < FbStudyPlannedRuns(study); k++) {
    const FbMethod method  = FbStudyMethod(study, k);
    FbRun         *earlier = FbStudyFindEarlier(study, &method);

    if (k % PetscMax(study->counts[FB_STUDY_MESHES], 1) == 0) PetscCall(FbOrdersForget(previous));
    if (earlier) {
      PetscCall(FbOrdersCompare(previous, &method, NULL, earlier));
      FbRun taken = *earlier;

      FbRunInitialize(earlier); /* or the report would list it again, as one still to come */
      PetscCall(Keep(study, &taken));
      if (!FbStudyHasLists(study))
        PetscCall(FbSolverTell(study->solver, FB_NEWS_NOTE, "%s has the finished run, so nothing was solved.",
                               study->paths[FB_FILE_REPORT]));
    } else {
      PetscCall(RecoverCurve(study, before, previous));
      PetscCall(RunOne(study, k, &method, previous));
    }
    if (study->report.runs[k].converged) before = k;
    if (!earlier && study->solver->interrupt.is_aborted) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyRun(FbStudy study)
{
  FbRecorder      *recorder = &study->solver->recorder;
  const FbListener plain    = recorder->listener;
  FbPreviousRun    previous = {0};
  PetscReal        bytes;

  PetscFunctionBeginUser;
  PetscCall(FbStudyForgetRuns(study));
  PetscCall(FbStudySetUp(study));
  if (!study->fits) PetscCall(FbStudyCheckMemory(study, &bytes));
  PetscCall(FbStudyWarnOfSuffixes(study));
  if (study->resumes) PetscCall(FbStudySweep(study));
  FbInterruptBegin(&study->solver->interrupt, PETSC_FALSE);
  if (study->paths[FB_FILE_OUTLINE])
    PetscCall(FbFileWrite(study->solver, FB_FILE_OUTLINE, study->paths[FB_FILE_OUTLINE], 0));
  PetscCall(PetscMalloc1(FbStudyPlannedRuns(study) + study->earlier.run_count + 1, &study->report.runs));
  recorder->prepared         = study->setup_seconds;
  recorder->listener         = FbStudyListener(study);
  study->solver->in_series   = FbStudyHasLists(study);
  study->setup_seconds       = 0;
  study->is_set_up           = PETSC_FALSE; /* the runs change the files */
  const PetscErrorCode error = RunAll(study, &previous);

  recorder->listener       = plain;
  study->solver->in_series = PETSC_FALSE;
  PetscCall(FbOrdersForget(&previous));
  PetscCall(error);
  FbStudyConclude(study);
  if (FbStudyHasLists(study)) PetscCall(FbStudyWarnOfDoubt(study));
  PetscFunctionReturn(PETSC_SUCCESS);
}
