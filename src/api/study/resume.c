#include "api/study/resume.h"

#include "api/restart.h"
#include "api/study/identity.h"
#include "base/draft.h"
#include "base/same_file.h"

#include <unistd.h>

static PetscBool HasMethod(const FbRun *run, const FbMethod *method)
{
  return (PetscBool)(run->degree == method->degree && FbMeshesAgree(run->elements_asked, method->elements) &&
                     !strcmp(run->scheme, FbSchemeNames[method->scheme]) &&
                     !strcmp(run->jacobian, FbJacobianNames[method->jacobian]));
}

/* A stream holds nothing to go on from. */
static PetscErrorCode Exists(FbFile file, int *exists)
{
  PetscFunctionBeginUser;
  *exists = file.path && !access(file.path, F_OK) && !FbPathIsStream(file.path);
  PetscCallMPI(MPI_Bcast(exists, 1, MPI_INT, 0, file.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireFiles(FbStudy study, FbFile state)
{
  PetscBool overwrites;

  PetscFunctionBeginUser;
  PetscCheck(state.path || FbStudyHasLists(study), state.comm, PETSC_ERR_USER_INPUT,
             "-fb_resume: it needs -fb_save; name the state to go on from");
  PetscCall(FbSameFile(state.comm, study->solver->load_path, state.path, &overwrites));
  PetscCheck(!overwrites, state.comm, PETSC_ERR_USER_INPUT,
             "-fb_resume: every job reads the file of -fb_load, so give -fb_save another name");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only lists leave room for runs of another method. */
static PetscErrorCode RequireSameRuns(FbStudy study, FbFile file, const FbReport *earlier)
{
  const FbMethod method = FbStudyMethod(study, 0);

  PetscFunctionBeginUser;
  PetscCall(FbStudyRequireSameProblem(study, file, earlier));
  for (PetscInt k = 0; k < earlier->run_count && study->resumes && !FbStudyHasLists(study); k++)
    PetscCheck(
        HasMethod(&earlier->runs[k], &method), file.comm, PETSC_ERR_USER_INPUT,
        "%s: %s was made with another -fb_elements, -fb_degree, -fb_scheme or -fb_jacobian; restore that option, "
        "or name a new file",
        file.option, file.path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A run's last state is written after its report, so a run whose checkpoint is still there has yet to write it. An
   unfinished report is written after a checkpoint, so a state that is none has been put in its place. */
static PetscErrorCode Reconcile(FbStudy study, FbFile state, int has_state)
{
  const FbRun *saved = study->saved.report.runs;

  PetscFunctionBeginUser;
  for (FbRun *run = study->earlier.runs; run && run < study->earlier.runs + study->earlier.run_count; run++) {
    const PetscBool is_saved =
        (PetscBool)(saved && run->degree == saved->degree && !strcmp(run->scheme, saved->scheme) &&
                    FbMeshesAgree(run->elements_asked, saved->elements_asked));

    study->idle_jobs = PetscMax(study->idle_jobs, run->idle_jobs);
    PetscCheck(FbStudyHasLists(study) || !has_state || !FbRunIsUnfinished(run) || (saved && !saved->converged),
               state.comm, PETSC_ERR_USER_INPUT,
               "-fb_resume: %s is not the checkpoint that goes with %s; restore it, or remove it to start afresh",
               state.path, study->paths[FB_FILE_REPORT]);
    if (run->converged && (is_saved ? !saved->converged : !has_state && !FbStudyHasLists(study)))
      PetscCall(FbRunFree(run));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStudyReadEarlier(FbStudy study)
{
  MPI_Comm     comm   = study->solver->comm;
  const char  *option = study->resumes ? "-fb_resume" : "-fb_study_resume";
  const FbFile report = {comm, option, study->paths[FB_FILE_REPORT]},
               state  = {comm, option, study->paths[FB_FILE_STATE]};
  int exists;

  PetscFunctionBeginUser;
  PetscCall(FbReportFree(&study->earlier));
  PetscCall(FbSavedRunClose(&study->saved));
  study->idle_jobs = 0;
  if (!study->resumes && !study->reuses_runs) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(report.path && study->report.options.count, comm, PETSC_ERR_USER_INPUT,
             "%s: it needs a report, and the problem's options through FbStudyRecordOption()", option);
  if (study->resumes) PetscCall(RequireFiles(study, state));
  PetscCall(Exists(report, &exists));
  if (exists) PetscCall(FbReportRead(comm, option, report.path, &study->earlier));
  if (exists) PetscCall(RequireSameRuns(study, report, &study->earlier));
  if (!study->resumes) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(Exists(state, &exists));
  if (exists) PetscCall(FbSavedRunOpen(state, &study->saved));
  if (study->saved.report.run_count) PetscCall(RequireSameRuns(study, state, &study->saved.report));
  PetscCall(Reconcile(study, state, exists));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A chain of jobs that repeated its failures might never get past them. */
PetscBool FbStudyKeepsEarlier(FbStudy study, const FbRun *run)
{
  return (PetscBool)(run->converged ||
                     (study->resumes && FbStudyHasLists(study) && run->degree && !FbRunIsUnfinished(run)));
}

FbRun *FbStudyFindEarlier(FbStudy study, const FbMethod *method)
{
  for (PetscInt k = 0; k < study->earlier.run_count; k++) {
    FbRun *run = &study->earlier.runs[k];

    if (FbStudyKeepsEarlier(study, run) && HasMethod(run, method)) return run;
  }
  return NULL;
}

FbSavedRun *FbStudyFindCheckpoint(FbStudy study, const FbMethod *method)
{
  FbSavedRun *saved = &study->saved;

  return saved->report.run_count && *saved->stage && HasMethod(saved->report.runs, method) ? saved : NULL;
}
