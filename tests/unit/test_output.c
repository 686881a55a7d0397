/* Both ways to write, by rank 0 alone and by all ranks, give a whole file or leave the old one. */
#include "files.h"
#include "base/draft.h"
#include "base/output.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

static const char old[] = "what was there", fresh[] = "what takes its place\n";

static int old_survives_midway;

static void Print(FILE *stream, const void *context)
{
  (void)fputs(context, stream);
  (void)fflush(stream);
  old_survives_midway = Holds("file", old);
}

/* The ranks take the bytes in turn. */
static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const char *text = context;

  for (int64_t k = Rank(); k < (int64_t)strlen(text); k += Ranks()) FbOutputPut(output, k, text + k, 1);
  old_survives_midway = Holds("file", old);
  return PETSC_SUCCESS;
}

static PetscErrorCode Write(int together, const char path[])
{
  return together ? FbOutputFill(WORLD, "-test", path, sizeof fresh - 1, Fill, fresh)
                  : FbOutputPrint(WORLD, "-test", path, Print, fresh);
}

static PetscErrorCode ReplacesAndKeepsPermissions(void)
{
  struct stat status;

  PetscFunctionBeginUser;
  for (int together = 0; together < 2; together++) {
    ON_RANK_0(Store("file", old, strlen(old)) && !chmod("file", 0640));
    PetscCall(FbOutputCheck(WORLD, "-test", "file"));
    ON_RANK_0(Holds("file", old));
    PetscCall(Write(together, "file"));
    ON_RANK_0(old_survives_midway && Holds("file", fresh));
    ON_RANK_0(!stat("file", &status) && (status.st_mode & 0777) == 0640 && !unlink("file"));

    const mode_t mask = umask(002);
    PetscCall(FbOutputCheck(WORLD, "-test", "file"));
    ON_RANK_0(access("file", F_OK) != 0);
    PetscCall(Write(together, "file"));
    ON_RANK_0(!stat("file", &status) && (status.st_mode & 0777) == 0664 && SweepPartials() == 0);
    umask(mask);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int KillWhileWriting(void)
{
  const pid_t child = fork();
  FbDraft     draft;
  int         status;

  if (child == 0) {
    if (!FbDraftOpen("file", &draft) && write(draft.descriptor, fresh, 4) == 4) (void)raise(SIGKILL);
    _exit(1);
  }
  return child > 0 && waitpid(child, &status, 0) == child && WIFSIGNALED(status);
}

static PetscErrorCode SurvivesAKill(void)
{
  PetscFunctionBeginUser;
  ON_RANK_0(Store("file", old, strlen(old)) && KillWhileWriting() && Holds("file", old));
  PetscCall(Write(1, "file"));
  ON_RANK_0(Holds("file", fresh) && SweepPartials() == 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A limit on file size stands in for a full disk, on each rank in turn. */
static PetscErrorCode SurvivesAFullDisk(void)
{
  struct rlimit usual;

  PetscFunctionBeginUser;
  CHECK(!getrlimit(RLIMIT_FSIZE, &usual));
  ON_RANK_0(Store("file", old, strlen(old)));
  for (int victim = -1; victim < Ranks(); victim++) {
    if (Rank() == PetscMax(victim, 0)) CHECK(!setrlimit(RLIMIT_FSIZE, &(struct rlimit){8, usual.rlim_max}));
    CHECK_RAISES(Write(victim >= 0, "file"), PETSC_ERR_FILE_WRITE, "cannot write 'file'");
    CHECK(!setrlimit(RLIMIT_FSIZE, &usual));
    ON_RANK_0(Holds("file", old) && SweepPartials() == 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FailOnLastRank(FbOutput output, const void *context)
{
  PetscFunctionBeginUser;
  PetscCheck(Rank() < Ranks() - 1, PETSC_COMM_SELF, PETSC_ERR_FP, "-test: no part of 'file'");
  PetscCall(Fill(output, context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SurvivesAFailureOnOneRank(void)
{
  PetscFunctionBeginUser;
  ON_RANK_0(Store("file", old, strlen(old)));
  CHECK_RAISES(FbOutputFill(WORLD, "-test", "file", sizeof fresh - 1, FailOnLastRank, fresh), PETSC_ERR_FP, "'file'");
  ON_RANK_0(Holds("file", old) && SweepPartials() == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesBadPaths(void)
{
  char        endless[2 * PETSC_MAX_PATH_LEN] = "";
  const char *paths[] = {"", ".", "missing/file", "missing/", "file/file", "loop", endless, "file"};

  PetscFunctionBeginUser;
  memset(endless, 'x', sizeof endless - 1);
  ON_RANK_0(Store("file", old, strlen(old)) && !chmod("file", 0444) && !symlink("loop", "loop"));
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(paths) - (geteuid() == 0 /* root may write any file */); i++) {
    CHECK_RAISES(FbOutputCheck(WORLD, "-test", paths[i]), PETSC_ERR_FILE_OPEN, "cannot write");
    for (int together = 0; together < 2; together++)
      CHECK_RAISES(Write(together, paths[i]), PETSC_ERR_FILE_OPEN, "cannot write");
  }
  ON_RANK_0(Holds("file", old) && !unlink("file") && !unlink("loop") && SweepPartials() == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FollowsLinks(void)
{
  struct stat status;

  PetscFunctionBeginUser;
  ON_RANK_0(!mkdir("folder", 0777) && !symlink("folder/second", "first") && !symlink("../file", "folder/second"));
  for (int together = 0; together < 2; together++) {
    PetscCall(Write(together, "first")); /* which dangles */
    ON_RANK_0(Holds("file", fresh) && Store("file", old, strlen(old)));
    PetscCall(Write(together, "first"));
    ON_RANK_0(Holds("file", fresh) && !unlink("file") && !lstat("first", &status) && S_ISLNK(status.st_mode));
  }
  ON_RANK_0(!unlink("first") && !unlink("folder/second") && !rmdir("folder"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WritesToAPipe(void)
{
  int reader = -1;

  PetscFunctionBeginUser;
  ON_RANK_0(!mkfifo("pipe", 0600));
  PetscCall(FbOutputCheck(WORLD, "-test", "pipe")); /* with no reader yet */
  if (Rank() == 0) reader = open("pipe", O_RDONLY | O_NONBLOCK);
  for (int together = 0; together < 2; together++) {
    char text[64] = "";

    PetscCall(Write(together, "pipe"));
    ON_RANK_0(read(reader, text, sizeof text - 1) > 0 && !strcmp(text, fresh));
  }
  ON_RANK_0(!close(reader) && !unlink("pipe") && SweepPartials() == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepsOnlyItsOwnLeftovers(void)
{
  FbDraft own, other;

  PetscFunctionBeginUser;
  if (Rank() != 0) PetscFunctionReturn(PETSC_SUCCESS);
  CHECK(!FbDraftOpen("own", &own) && !close(own.descriptor) && !FbDraftOpen("other", &other));
  FbDraftSweep("./own");
  CHECK(access(own.temporary, F_OK) && !access(other.temporary, F_OK));
  FbDraftDiscard(&other);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* As in a batch job, whose standard output is a log that must not be replaced. */
static PetscErrorCode AppendsToTheStandardOutput(void)
{
  const int usual = dup(STDOUT_FILENO), log = open(Rank() ? "/dev/null" : "log", O_WRONLY | O_CREAT | O_TRUNC, 0600);
  char      expected[128];

  PetscFunctionBeginUser;
  CHECK(usual >= 0 && log >= 0 && dup2(log, STDOUT_FILENO) >= 0);
  (void)printf("before ");
  PetscCall(Write(0, "/dev/stdout"));
  PetscCall(Write(1, "/dev/stdout"));
  (void)printf("after");
  CHECK(!fflush(stdout) && dup2(usual, STDOUT_FILENO) >= 0 && !close(usual) && !close(log));
  (void)snprintf(expected, sizeof expected, "before %s%safter", fresh, fresh);
  ON_RANK_0(Holds("log", expected) && !unlink("log") && SweepPartials() == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(ReplacesAndKeepsPermissions, SurvivesAKill, SurvivesAFullDisk, SurvivesAFailureOnOneRank, RefusesBadPaths,
          FollowsLinks, WritesToAPipe, SweepsOnlyItsOwnLeftovers, AppendsToTheStandardOutput)
