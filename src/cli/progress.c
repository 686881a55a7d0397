#include "cli/progress.h"

#include <unistd.h>

static const double live_after = 0.5, live_every = 0.1, log_every = 5; /* seconds */

/* Open MPI gives a rank a terminal even when its own output goes to a file, so there it is the parent that counts. */
static PetscBool WritesToTerminal(void)
{
  char path[64], target[16] = "";

  if (!isatty(STDOUT_FILENO)) return PETSC_FALSE;
  if (!getenv("OMPI_COMM_WORLD_RANK")) return PETSC_TRUE;
  (void)snprintf(path, sizeof path, "/proc/%ld/fd/1", (long)getppid());
  return (PetscBool)(readlink(path, target, sizeof target - 1) > 0 &&
                     (!strncmp(target, "/dev/pts/", 9) || !strncmp(target, "/dev/tty", 8)));
}

/* PETSc's monitors print lines of their own, which a live line would run into. */
PetscErrorCode FbProgressStart(MPI_Comm comm, FbProgress *progress)
{
  PetscMPIInt rank;
  char       *options;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(PetscOptionsGetAll(NULL, &options));
  progress->speaks = (PetscBool)(rank == 0);
  progress->terminal =
      (PetscBool)(WritesToTerminal() && !strstr(options, "_monitor") && !strstr(options, "_converged_reason"));
  progress->start = progress->last = MPI_Wtime();
  PetscCall(PetscFree(options));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbProgressClear(FbProgress *progress)
{
  if (!progress->showing) return;
  progress->showing = PETSC_FALSE;
  (void)fputs("\r\033[K", stdout);
  (void)fflush(stdout);
}

void FbProgressShow(FbProgress *progress, const char text[])
{
  const double now = MPI_Wtime();

  if (!progress->speaks || now - progress->start < live_after ||
      now - progress->last < (progress->terminal ? live_every : log_every))
    return;
  FbProgressClear(progress);
  (void)printf("[%.0f s] %s%s", now - progress->start, text, progress->terminal ? "" : "\n");
  (void)fflush(stdout);
  progress->showing = progress->terminal;
  progress->last    = now;
}

void FbProgressPrint(FbProgress *progress, const char text[])
{
  if (!progress->speaks) return;
  FbProgressClear(progress);
  (void)puts(text);
  (void)fflush(stdout);
  progress->last = MPI_Wtime();
}

static void Complain(FbProgress *progress, const char kind[], const char text[])
{
  if (!progress->speaks) return;
  FbProgressClear(progress);
  (void)fflush(stdout);
  (void)fprintf(stderr, "freebound: %s%s\n", kind, text);
}

void FbProgressWarn(FbProgress *progress, const char text[])
{
  if (!strncmp(text, progress->warning, sizeof progress->warning - 1)) return;
  (void)snprintf(progress->warning, sizeof progress->warning, "%s", text);
  Complain(progress, "warning: ", text);
}

void FbProgressFail(FbProgress *progress, const char reason[])
{
  Complain(progress, "", reason);
}
