#include "cli/job.h"

#include "cli/progress.h"
#include "cli/signals.h"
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

static PetscErrorCode Solve(Job *job, FbExitCode *code)
{
  const char *reason;
  PetscReal   bytes;
  PetscBool   solved, stopped;

  PetscFunctionBeginUser;
  PetscCall(FbStudyCheckMemory(job->study, &bytes));

  PetscCall(FbStudyRun(job->study));
  PetscCall(FbStudyGetConverged(job->study, &solved, &reason));
  PetscCall(FbStudyGetStopped(job->study, &stopped));
  *code = solved ? FB_EXIT_SOLVED : stopped ? FB_EXIT_STOPPED : FB_EXIT_UNSOLVED;
  if (solved) PetscCall(FbOptionsWarnUnused());
  else FbProgressFail(&job->progress, reason);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Work(Job *job, FbExitCode *code)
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
    *code = FB_EXIT_SOLVED;
  } else PetscCall(Solve(job, code));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJobRun(MPI_Comm comm, FbExitCode *code)
{
  Job job = {0};

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(comm, &job.solver));
  PetscCall(FbSolverSetMonitor(job.solver, Print, &job));
  PetscCall(FbSolverSetStopTest(job.solver, FbSignalsAskToStop, NULL));
  PetscCall(FbSolverResetClock(job.solver, FbStartupElapsed()));
  PetscCall(FbStudyCreate(job.solver, &job.study));
  PetscCall(FbProgressStart(comm, &job.progress));
  const PetscErrorCode error = Work(&job, code);

  FbProgressClear(&job.progress);
  /* After an error that other ranks may not have seen, nothing collective is safe. */
  if (error && !IsShared(error)) PetscCall(error);
  PetscCall(FbStudyDestroy(&job.study));
  PetscCall(FbSolverDestroy(&job.solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
