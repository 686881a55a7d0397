#include "api/study/study.h"

#include "api/options/declarations.h"
#include "api/restart.h"

PetscErrorCode FbStudyCreate(FbSolver solver, FbStudy *study)
{
  PetscFunctionBeginUser;
  PetscCall(PetscNew(study));
  (*study)->solver = solver;
  PetscCall(FbDeclarationsSetDefaults(FB_HOME_STUDY, *study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyForgetRuns(FbStudy study)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < study->report.run_count; k++) PetscCall(FbRunFree(&study->report.runs[k]));
  PetscCall(PetscFree(study->report.runs));
  study->report.run_count = 0;
  PetscCall(PetscFree(study->iterates.values));
  study->iterates  = (FbCurveTable){0};
  study->converged = study->stopped = study->has_advanced = PETSC_FALSE;
  study->reason[0]                                        = '\0';
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyDestroy(FbStudy *destroyed)
{
  FbStudy study = *destroyed;

  PetscFunctionBeginUser;
  if (!study) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbStudyForgetRuns(study));
  PetscCall(FbReportFree(&study->report));
  PetscCall(FbReportFree(&study->earlier));
  PetscCall(FbSavedRunClose(&study->saved));
  for (int kind = 0; kind < FB_FILE_COUNT; kind++) PetscCall(FbSolverSetText(&study->paths[kind], NULL));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetList(FbStudy study, size_t list, PetscInt count, const PetscInt values[])
{
  PetscFunctionBeginUser;
  PetscCall(FbRequireList(study->solver->comm, FbDeclarationOf(FB_SLOT_LIST, list), count, values));
  PetscCall(PetscArraycpy(study->lists[list], values, count));
  study->counts[list] = count;
  study->is_set_up    = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetSchemes(FbStudy study, PetscInt count, const FbScheme schemes[])
{
  PetscInt values[FB_MAX_STUDY] = {0};

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < PetscMin(count, FB_MAX_STUDY); k++) values[k] = (PetscInt)schemes[k];
  PetscCall(FbStudySetList(study, FB_STUDY_SCHEMES, count, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetDegrees(FbStudy study, PetscInt count, const PetscInt degrees[])
{
  PetscFunctionBeginUser;
  PetscCall(FbStudySetList(study, FB_STUDY_DEGREES, count, degrees));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetMeshes(FbStudy study, PetscInt count, const PetscInt elements_along[])
{
  PetscFunctionBeginUser;
  PetscCall(FbStudySetList(study, FB_STUDY_MESHES, count, elements_along));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetFile(FbStudy study, FbFileKind kind, const char path[])
{
  PetscFunctionBeginUser;
  PetscCall(FbFileRequireKind(study->solver, kind));
  PetscCall(FbSolverSetText(&study->paths[kind], path));
  study->is_set_up = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudySetResume(FbStudy study, PetscBool resumes)
{
  PetscFunctionBeginUser;
  study->resumes   = resumes;
  study->is_set_up = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyRecordOption(FbStudy study, const char name[], const char value[])
{
  const FbDeclaration *option = FbDeclarationFind(name);

  PetscFunctionBeginUser;
  PetscCheck(name, study->solver->comm, PETSC_ERR_USER_INPUT, "An option needs a name");
  PetscCall(FbReportListSet(&study->report.options, name, value));
  if (value && option && option->kind == FB_OPTION_NAME) /* its case makes no other problem */
    PetscCall(PetscStrtolower((char *)FbReportListFind(&study->report.options, name)->value));
  study->is_set_up = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FbStudyHasLists(FbStudy study)
{
  return (PetscBool)(study->counts[FB_STUDY_SCHEMES] || study->counts[FB_STUDY_DEGREES] ||
                     study->counts[FB_STUDY_MESHES]);
}

PetscInt FbStudyPlannedRuns(FbStudy study)
{
  PetscInt runs = 1;

  for (int list = 0; list < FB_STUDY_LISTS; list++) runs *= PetscMax(study->counts[list], 1);
  return runs;
}

/* The mesh changes fastest, and keeps the ratios of its axes. */
FbMethod FbStudyGivenMethod(FbStudy study, PetscInt run)
{
  FbMethod method                 = study->method;
  PetscInt values[FB_STUDY_LISTS] = {(PetscInt)method.scheme, method.degree, method.elements[0]};

  for (int list = FB_STUDY_LISTS - 1; list >= 0; list--) {
    if (!study->counts[list]) continue;
    values[list] = study->lists[list][run % study->counts[list]];
    run /= study->counts[list];
  }
  method.scheme = (FbScheme)values[FB_STUDY_SCHEMES];
  method.degree = values[FB_STUDY_DEGREES];
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const double ratio = (double)study->method.elements[d] / (double)study->method.elements[FB_ALONG];

    if (ratio > 0)
      method.elements[d] = (PetscInt)PetscMin(PetscMax(round(ratio * (double)values[FB_STUDY_MESHES]), 1), 1e9);
  }
  return method;
}

PetscErrorCode FbStudyGetRunCount(FbStudy study, PetscInt *count)
{
  PetscFunctionBeginUser;
  *count = study->report.run_count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyGetResult(FbStudy study, PetscInt run, FbResult *result)
{
  PetscFunctionBeginUser;
  PetscCheck(run >= 0 && run < study->report.run_count, study->solver->comm, PETSC_ERR_USER_INPUT,
             "The study has finished %" PetscInt_FMT " runs, and none with the index %" PetscInt_FMT,
             study->report.run_count, run);
  *result = &study->report.runs[run];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyGetStopped(FbStudy study, PetscBool *stopped)
{
  PetscFunctionBeginUser;
  *stopped = study->stopped;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyGetConverged(FbStudy study, PetscBool *converged, const char *reason[])
{
  PetscFunctionBeginUser;
  *converged = study->converged;
  if (reason) *reason = *study->reason ? study->reason : "the study has not run to its end";
  PetscFunctionReturn(PETSC_SUCCESS);
}
