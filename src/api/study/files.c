#include "api/study/files.h"

#include "api/checkpoint.h"
#include "api/export/series.h"
#include "api/study/news.h"
#include "base/events.h"
#include "io/csv.h"

/* Earlier runs that have not had their turn, or that this study leaves out, stay in the report. */
PetscErrorCode FbStudyWriteReport(FbStudy study, const FbRun *unfinished)
{
  FbReport report = study->report;
  MPI_Comm comm   = study->solver->comm;

  PetscFunctionBeginUser;
  if (unfinished) report.runs[report.run_count++] = *unfinished;
  for (PetscInt k = 0; k < study->earlier.run_count; k++)
    if (study->earlier.runs[k].converged) report.runs[report.run_count++] = study->earlier.runs[k];
  if (study->paths[FB_FILE_REPORT])
    FB_CALL_IN_STAGE(FB_STAGE_OUTPUT, FbReportWrite(comm, "-fb_report", study->paths[FB_FILE_REPORT], &report));
  if (study->paths[FB_FILE_TABLE])
    FB_CALL_IN_STAGE(FB_STAGE_OUTPUT, FbCsvWriteStudy(comm, "-fb_study_table", study->paths[FB_FILE_TABLE],
                                                      report.run_count, report.runs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyWriteResults(FbStudy study)
{
  FbSolver           solver = study->solver;
  const char *const *paths  = study->paths;

  PetscFunctionBeginUser;
  if (paths[FB_FILE_ITERATES] && solver->recorder.run.history_count)
    FB_CALL_IN_STAGE(FB_STAGE_OUTPUT, FbExportIterates(solver, paths[FB_FILE_ITERATES], &study->iterates));
  if (!FbSolverHasResult(solver)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int kind = 0; kind < FB_FILE_COUNT; kind++)
    if (paths[kind] && FbFileIsOfSolution((FbFileKind)kind) && (kind != FB_FILE_MODES || solver->spectrum.count))
      PetscCall(FbFileWrite(solver, (FbFileKind)kind, paths[kind], study->samples));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OnIterate(const FbSystem *system, PetscInt entry, FbIterate iterate, void *context)
{
  FbStudy study = context;

  PetscFunctionBeginUser;
  if (entry >= 0 && study->paths[FB_FILE_ITERATES])
    FB_CALL_IN_STAGE(FB_STAGE_OUTPUT,
                     FbExportAddIterate(study->solver, &system->patch, study->samples, entry, &study->iterates));
  if (!study->solver->recorder.monitor) PetscCall(FbStudyTellProgress(study, &system->method, iterate.residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OnNote(PetscBool is_warning, const char text[], void *context)
{
  FbStudy study = context;

  PetscFunctionBeginUser;
  PetscCall(FbSolverTellNote(is_warning, text, study->solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A job that is killed keeps its branch so far. A wave's climb is over in moments, and is not worth saving. */
static PetscErrorCode OnPoint(const FbSystem *system, PetscBool is_event, void *context)
{
  FbStudy      study = context;
  const FbRun *run   = &study->solver->recorder.run;

  PetscFunctionBeginUser;
  if (study->paths[FB_FILE_SERIES])
    PetscCall(FbSeriesAdd(study->solver, system, is_event, study->paths[FB_FILE_SERIES], study->samples));
  if (!study->solver->wave) {
    if (study->paths[FB_FILE_STATE])
      FB_CALL_IN_STAGE(FB_STAGE_OUTPUT, FbCheckpointSave(study->solver, system, study->paths[FB_FILE_STATE]));
    PetscCall(FbStudyWriteReport(study, run));
  }
  if (!FbStudyHasLists(study)) PetscCall(FbStudyTellPoint(study, is_event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FbListener FbStudyListener(FbStudy study)
{
  return (FbListener){.iterate = OnIterate, .note = OnNote, .point = OnPoint, .context = study};
}
