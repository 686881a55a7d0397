/* The runs of a study, in turn. */
#include "analysis/error/orders.h"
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

  PetscFunctionBeginUser;
  if (!previous->elements || FbImprintExists(&previous->imprint) ||
      FbDatumIsGiven(&study->solver->spec.data[FB_EXACT_CURVE]))
    PetscFunctionReturn(PETSC_SUCCESS);

  study->solver->eigenvalues = 0;
  const PetscErrorCode error = Solve(study, before);

  study->solver->eigenvalues = eigenvalues;
  PetscCall(error);
  if (study->solver->recorder.run.converged)
    PetscCall(FbImprintTake(&study->solver->newton->system->patch.surface, &previous->imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunOne(FbStudy study, PetscInt k, const FbMethod *method, FbPreviousRun *previous)
{
  FbSolver       solver = study->solver;
  FbRun         *run    = &solver->recorder.run;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  PetscCall(Solve(study, k));
  if (run->converged && FbStudyHasLists(study))
    FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS, FbOrdersCompare(previous, method, &solver->newton->system->patch, run));
  if (!FbStudyHasLists(study)) PetscCall(FbSolverTell(solver, FB_NEWS_SOLVED, "%s", ""));
  error = FbStudyWriteResults(study);
  PetscCall(Keep(study, run)); /* even if another file could not be written */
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
