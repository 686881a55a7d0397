#include "cli/job.h"

#include "cli/progress.h"
#include "cli/startup.h"

typedef struct {
  FbSolver   solver;
  FbStudy    study;
  FbProgress progress;
} Job;

/* Bad input and files are refused on all ranks together. */
static PetscBool IsShared(PetscErrorCode error)
{
  return (PetscBool)(error == PETSC_ERR_USER_INPUT || error == PETSC_ERR_FILE_OPEN || error == PETSC_ERR_FILE_READ ||
                     error == PETSC_ERR_FILE_WRITE || error == PETSC_ERR_FILE_UNEXPECTED);
}

static PetscErrorCode Print(FbNews kind, const char text[], void *context)
{
  Job *job = context;

  PetscFunctionBeginUser;
  if (kind == FB_NEWS_WARNING) FbProgressWarn(&job->progress, text);
  if (kind == FB_NEWS_NOTE) FbProgressPrint(&job->progress, text);
  if (kind == FB_NEWS_PROGRESS) FbProgressShow(&job->progress, text);
  if (kind == FB_NEWS_SOLVED) {
    FbProgressClear(&job->progress);
    PetscCall(FbSolverView(job->solver, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(Job *job, PetscBool *solved)
{
  const char *reason;
  PetscReal   bytes;

  PetscFunctionBeginUser;
  PetscCall(FbStudyCheckMemory(job->study, &bytes));

  PetscCall(FbStudyRun(job->study));
  PetscCall(FbStudyGetConverged(job->study, solved, &reason));
  if (*solved) PetscCall(FbOptionsWarnUnused());
  else FbProgressFail(&job->progress, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Work(Job *job, PetscBool *solved)
{
  PetscBool checks = PETSC_FALSE, help;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetBool(NULL, NULL, "-fb_check", &checks, NULL));
  /* The program has listed our options already, and the library would do it again. */
  PetscCall(PetscOptionsHasHelp(NULL, &help));
  if (help) PetscCall(PetscOptionsClearValue(NULL, "-help"));
  PetscCall(FbStudySetFromOptions(job->study));
  if (help) PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
  PetscCall(FbOptionsRecord(job->study));
  PetscCall(FbStudySetUp(job->study));
  PetscCall(FbOptionsRefuseUnusedDefinitions());
  if (checks) {
    PetscCall(FbStudyPreview(job->study));
    FbProgressPrint(&job->progress, "The input is valid. Nothing was solved.");
    *solved = PETSC_TRUE;
  } else PetscCall(Solve(job, solved));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJobRun(MPI_Comm comm, PetscBool *solved)
{
  Job job = {0};

  PetscFunctionBeginUser;
  PetscCall(FbProgressStart(comm, &job.progress));
  PetscCall(FbSolverCreate(comm, &job.solver));
  PetscCall(FbSolverSetMonitor(job.solver, Print, &job));
  PetscCall(FbStudyCreate(job.solver, &job.study));
  const PetscErrorCode error = Work(&job, solved);

  FbProgressClear(&job.progress);
  /* After an error that other ranks may not have seen, nothing collective is safe. */
  if (error && !IsShared(error)) PetscCall(error);
  PetscCall(FbStudyDestroy(&job.study));
  PetscCall(FbSolverDestroy(&job.solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
