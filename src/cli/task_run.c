#include "cli/task_run.h"

#include "analysis/study.h"
#include "cli/startup.h"
#include "cli/task_files.h"
#include "cli/task_plan.h"
#include "cli/task_resume.h"

/* Bad input and files are refused on all ranks together. */
static PetscBool IsShared(PetscErrorCode error)
{
  return (PetscBool)(error == PETSC_ERR_USER_INPUT || error == PETSC_ERR_FILE_OPEN || error == PETSC_ERR_FILE_READ ||
                     error == PETSC_ERR_FILE_WRITE || error == PETSC_ERR_FILE_UNEXPECTED);
}

static PetscErrorCode Solve(FbSolver solver, const FbMethod *method)
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverSetScheme(solver, method->scheme));
  PetscCall(FbSolverSetMesh(solver, method->degree, method->elements[0], method->elements[1]));
  PetscCall(FbSolverSolve(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindSpectrum(FbTask *task, FbSpectrum *spectrum)
{
  FbRecorder *recorder = &task->solver->recorder;

  PetscFunctionBeginUser;
  PetscCall(FbSpectrumCompute(
      task->solver->newton,
      (FbSpectrumRequest){task->eigenvalues, task->solver->strategy.coarsest, FB_SPECTRUM_TOLERANCE, PETSC_FALSE},
      spectrum));
  for (PetscInt k = 0; k < spectrum->count; k++) PetscCall(FbRunAddEigenvalue(&recorder->run, spectrum->values[k]));
  PetscCall(FbRecorderUpdateSeconds(recorder));
  recorder->run.lacks_eigenvalues = (PetscBool)(spectrum->count < task->eigenvalues);
  if (recorder->run.lacks_eigenvalues)
    PetscCall(FbRecorderConclude(recorder, PETSC_FALSE,
                                 "the eigensolver found %" PetscInt_FMT " of %" PetscInt_FMT
                                 " eigenvalues; see -eps_monitor, and try a larger -eps_tol or -eps_max_it",
                                 spectrum->count, task->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes over a finished run. */
static PetscErrorCode Keep(FbTask *task, FbRun *run)
{
  PetscFunctionBeginUser;
  task->report.runs[task->report.run_count++] = *run;
  FbRunInitialize(run);
  PetscCall(FbTaskWriteReport(task, NULL));
  if (task->is_study)
    FbPrintRow(&task->progress, task->report.run_count == 1, &task->report.runs[task->report.run_count - 1],
               task->has_exact_curve);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An estimate needs the previous curve, which a report does not hold. */
static PetscErrorCode RecoverCurve(FbTask *task, const FbMethod *method, PetscInt elements_across,
                                   FbPreviousRun *previous)
{
  FbMethod before = *method;

  PetscFunctionBeginUser;
  if (!previous->elements || previous->curve.height || task->has_exact_curve) PetscFunctionReturn(PETSC_SUCCESS);
  before.elements[0] = previous->elements;
  before.elements[1] = elements_across;
  PetscCall(Solve(task->solver, &before));
  if (task->solver->recorder.run.converged)
    PetscCall(FbCurveCopy(&task->solver->newton->system->patch, &previous->curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunOne(FbTask *task, const FbMethod *method, FbPreviousRun *previous)
{
  FbSolver       solver   = task->solver;
  FbRun         *run      = &solver->recorder.run;
  FbSpectrum     spectrum = {0};
  PetscErrorCode error;

  PetscFunctionBeginUser;
  PetscCall(Solve(solver, method));
  if (run->converged && task->eigenvalues) PetscCall(FindSpectrum(task, &spectrum));
  if (run->converged && task->is_study)
    PetscCall(FbStudyCompare(previous, method, &solver->newton->system->patch, run));
  FbProgressClear(&task->progress);
  if (!task->is_study) PetscCall(FbSolverView(solver, NULL));
  error = FbTaskWriteResults(task, &spectrum);
  PetscCall(FbSpectrumDestroy(&spectrum));
  PetscCall(Keep(task, run)); /* even if another file could not be written */
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RunAll(FbTask *task, FbPreviousRun *previous)
{
  PetscInt elements_across = 0;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < FbTaskRunCount(task); k++) {
    const FbMethod method  = FbTaskMethod(task, k);
    FbRun         *earlier = FbTaskFindEarlier(task, &method);

    if (k % task->counts[FB_STUDY_MESHES] == 0) PetscCall(FbStudyForget(previous));
    if (earlier) {
      PetscCall(FbStudyCompare(previous, &method, NULL, earlier));
      PetscCall(Keep(task, earlier));
    } else {
      PetscCall(RecoverCurve(task, &method, elements_across, previous));
      PetscCall(RunOne(task, &method, previous));
    }
    if (task->report.runs[k].converged) elements_across = method.elements[1];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Work(FbTask *task, FbPreviousRun *previous, PetscBool *solved)
{
  PetscFunctionBeginUser;
  PetscCall(FbTaskPlan(task));
  *solved = task->checks;
  if (task->checks) PetscCall(PetscPrintf(task->solver->comm, "The input is valid. Nothing was solved.\n"));
  if (task->checks) PetscFunctionReturn(PETSC_SUCCESS);
  task->has_exact_curve           = FbDatumIsGiven(&task->solver->spec.data[FB_EXACT_CURVE]);
  task->solver->recorder.prepared = MPI_Wtime() - task->progress.start;
  task->solver->recorder.listener = FbTaskListener(task);
  PetscCall(RunAll(task, previous));
  *solved = FbPrintFailures(&task->progress, task->report.run_count, task->report.runs, task->is_study);
  if (*solved) PetscCall(FbOptionsWarnUnused());
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTaskRun(MPI_Comm comm, PetscBool *solved)
{
  FbTask        task     = {0};
  FbPreviousRun previous = {0};

  PetscFunctionBeginUser;
  PetscCall(FbProgressStart(comm, &task.progress));
  PetscCall(FbSolverCreate(comm, &task.solver));
  const PetscErrorCode error = Work(&task, &previous, solved);

  FbProgressClear(&task.progress);
  /* After an error that other ranks may not have seen, nothing collective is safe. */
  if (error && !IsShared(error)) PetscCall(error);
  PetscCall(FbStudyForget(&previous));
  for (PetscInt k = 0; k < task.report.run_count; k++) PetscCall(FbRunFree(&task.report.runs[k]));
  PetscCall(PetscFree(task.report.runs));
  PetscCall(FbReportFree(&task.earlier));
  PetscCall(PetscFree(task.iterates.values));
  PetscCall(FbSolverDestroy(&task.solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
