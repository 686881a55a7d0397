#include "cli/task_files.h"

#include "api/checkpoint.h"
#include "io/csv.h"
#include "cli/task_plan.h"

/* Earlier runs that have not had their turn, or that this study leaves out, stay in the report. */
PetscErrorCode FbTaskWriteReport(FbTask *task, const FbRun *unfinished)
{
  FbReport report = task->report;
  MPI_Comm comm   = task->solver->comm;

  PetscFunctionBeginUser;
  if (unfinished) report.runs[report.run_count++] = *unfinished;
  for (PetscInt k = 0; k < task->earlier.run_count; k++)
    if (task->earlier.runs[k].converged) report.runs[report.run_count++] = task->earlier.runs[k];
  if (task->paths[FB_FILE_REPORT]) PetscCall(FbReportWrite(comm, "-fb_report", task->paths[FB_FILE_REPORT], &report));
  if (task->paths[FB_FILE_TABLE])
    PetscCall(FbCsvWriteStudy(comm, "-fb_study_table", task->paths[FB_FILE_TABLE], report.run_count, report.runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTaskWriteResults(FbTask *task, const FbSpectrum *spectrum)
{
  FbSolver           solver = task->solver;
  const char *const *paths  = task->paths;

  PetscFunctionBeginUser;
  if (paths[FB_FILE_ITERATES] && solver->recorder.run.history_count)
    PetscCall(FbExportIterates(solver, paths[FB_FILE_ITERATES], &task->iterates));
  if (!solver->recorder.run.converged) PetscFunctionReturn(PETSC_SUCCESS);
  if (paths[FB_FILE_STATE]) PetscCall(FbCheckpointSave(solver, solver->newton->system, paths[FB_FILE_STATE]));
  if (paths[FB_FILE_CURVE])
    PetscCall(FbExportCurve(solver, "-fb_view_curve", paths[FB_FILE_CURVE], task->samples, NULL));
  if (paths[FB_FILE_MODES])
    PetscCall(FbExportCurve(solver, "-fb_view_modes", paths[FB_FILE_MODES], task->samples, spectrum));
  if (paths[FB_FILE_POINTS]) PetscCall(FbExportPoints(solver, paths[FB_FILE_POINTS]));
  if (paths[FB_FILE_SOLUTION]) PetscCall(FbExportField(solver, paths[FB_FILE_SOLUTION], task->samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OnIterate(const FbSystem *system, PetscInt entry, FbIterate iterate, void *context)
{
  FbTask *task = context;

  PetscFunctionBeginUser;
  if (entry >= 0 && task->paths[FB_FILE_ITERATES])
    PetscCall(FbExportAddIterate(task->solver, &system->patch, task->samples, entry, &task->iterates));
  if (!task->solver->recorder.monitor)
    FbProgressShow(&task->progress, task->report.run_count + 1, FbTaskRunCount(task), &system->method,
                   iterate.residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OnNote(PetscBool is_warning, const char text[], void *context)
{
  FbTask *task = context;

  PetscFunctionBeginUser;
  if (is_warning) FbProgressWarn(&task->progress, "%s", text);
  else FbProgressPrint(&task->progress, "%s", text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A job that is killed keeps its branch so far. A wave's climb is over in moments, and is not worth saving. */
static PetscErrorCode OnPoint(const FbSystem *system, PetscBool is_event, void *context)
{
  FbTask      *task = context;
  const FbRun *run  = &task->solver->recorder.run;

  PetscFunctionBeginUser;
  if (!task->solver->wave) {
    if (task->paths[FB_FILE_STATE]) PetscCall(FbCheckpointSave(task->solver, system, task->paths[FB_FILE_STATE]));
    PetscCall(FbTaskWriteReport(task, run));
  }
  if (!task->is_study) FbPrintPoint(&task->progress, run, is_event);
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbListener FbTaskListener(FbTask *task)
{
  return (FbListener){OnIterate, OnNote, OnPoint, task};
}
