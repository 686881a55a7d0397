/* Ranks write with pwrite(), not MPI-IO. In Open MPI 4.1 a collective write reports success when the data did not fit,
   which would put a cut file in the place of a good one, and opening a path of a few hundred characters aborts. */
#include "base/output.h"

#include "base/draft.h"
#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

struct FbOutputData {
  int descriptor, failure;
};

PetscErrorCode FbOutputCheck(MPI_Comm comm, const char option[], const char path[])
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(FbFileAgreeOnWriting((FbFile){comm, option, path}, PETSC_ERR_FILE_OPEN, rank ? 0 : FbDraftTry(path)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Opens rank 0's draft on every rank. */
static PetscErrorCode OpenTogether(FbFile file, FbDraft *draft, int *descriptor, int *failure)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Bcast(draft->temporary, sizeof draft->temporary, MPI_CHAR, 0, file.comm));
  *descriptor = open(draft->temporary, O_WRONLY);
  *failure    = *descriptor < 0 ? errno : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What goes to a stream is put together in a scratch file first. */
static int OpenForAll(const char path[], FbDraft *draft)
{
  return FbPathIsStream(path) ? FbDraftOpenScratch(draft) : FbDraftOpen(path, draft);
}

PetscErrorCode FbOutputCheckShared(MPI_Comm comm, const char option[], const char path[])
{
  const FbFile file  = {comm, option, path};
  FbDraft      draft = {.descriptor = -1};
  PetscMPIInt  rank;
  int          descriptor = -1, failure = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_OPEN, rank ? 0 : OpenForAll(path, &draft)));
  PetscCall(OpenTogether(file, &draft, &descriptor, &failure));
  if (descriptor >= 0) (void)close(descriptor);
  int stranger = failure ? rank : -1;

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &stranger, 1, MPI_INT, MPI_MAX, comm));
  if (rank == 0) FbDraftDiscard(&draft);
  PetscCheck(stranger < 0, comm, PETSC_ERR_FILE_OPEN,
             "%s: all ranks write '%s', but rank %d does not share its folder; name one on a shared file system",
             option, path, stranger);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A limit on file size should fail a write, as a full disk does, and not kill the process. */
static void SurviveSizeLimit(void)
{
  (void)signal(SIGXFSZ, SIG_IGN);
}

/* Commits the draft unless there was a failure. */
static int Finish(FbDraft *draft, int failure)
{
  if (!failure) return FbDraftCommit(draft);
  FbDraftDiscard(draft);
  return failure;
}

static int Print(const FbDraft *draft, FbPrinter *print, const void *context)
{
  const int descriptor = dup(draft->descriptor);
  FILE     *stream     = descriptor < 0 ? NULL : fdopen(descriptor, "w");

  if (!stream) return errno;
  print(stream, context);
  const int failure = !ferror(stream) ? 0 : errno ? errno : EIO;
  return fclose(stream) ? errno : failure;
}

PetscErrorCode FbOutputPrint(MPI_Comm comm, const char option[], const char path[], FbPrinter *print,
                             const void *context)
{
  const FbFile file = {comm, option, path};
  PetscMPIInt  rank;
  FbDraft      draft;

  PetscFunctionBeginUser;
  SurviveSizeLimit();
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_OPEN, rank ? 0 : FbDraftOpen(path, &draft)));
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_WRITE, rank ? 0 : Finish(&draft, Print(&draft, print, context))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbOutputPut(FbOutput output, int64_t offset, const void *data, size_t size)
{
  for (size_t done = 0; done < size && !output->failure;) {
    const ssize_t count =
        pwrite(output->descriptor, (const char *)data + done, size - done, (off_t)offset + (off_t)done);

    if (count >= 0) done += (size_t)count;
    else if (errno != EINTR) output->failure = errno;
  }
}

/* The file has its full size before the ranks open it, and they only write, so an NFS client sends back no more than
   the bytes that it was given. */
static PetscErrorCode FillTogether(FbFile file, FbDraft *draft, int64_t size, FbFiller *fill, const void *context)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(file.comm, &rank));
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_WRITE,
                                 rank == 0 && ftruncate(draft->descriptor, (off_t)size) ? errno : 0));

  struct FbOutputData output = {.descriptor = -1};
  PetscErrorCode      error  = PETSC_SUCCESS;
  PetscCall(OpenTogether(file, draft, &output.descriptor, &output.failure));
  if (!output.failure) {
    error = fill(&output, context);
    if (fsync(output.descriptor) && !output.failure) output.failure = errno;
    if (close(output.descriptor) && !output.failure) output.failure = errno;
  }
  int worst = (int)error;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, file.comm));
  PetscCall(error);
  PetscCheck(!worst, PETSC_COMM_SELF, (PetscErrorCode)worst, "%s: another rank could not compute its part of '%s'",
             file.option, file.path);
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_WRITE, output.failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ends the scratch draft, after sending its contents down a stream. */
static int Forward(FbDraft *scratch, int64_t size, const char path[])
{
  FbDraft stream;
  char    block[1 << 16];
  int     failure;

  (void)unlink(scratch->temporary); /* now, since a pipe may keep us waiting until we are killed */
  if (!(failure = FbDraftOpen(path, &stream))) {
    for (int64_t done = 0; done < size && !failure;) {
      const size_t wanted = (size_t)PetscMin(size - done, (int64_t)sizeof block);

      if ((failure = FbFileReadAt(scratch->descriptor, done, block, wanted))) break;
      const ssize_t count = write(stream.descriptor, block, wanted);
      if (count >= 0) done += count;
      else if (errno != EINTR) failure = errno;
    }
    failure = Finish(&stream, failure);
  }
  (void)close(scratch->descriptor);
  return failure;
}

PetscErrorCode FbOutputFill(MPI_Comm comm, const char option[], const char path[], int64_t size, FbFiller *fill,
                            const void *context)
{
  const FbFile file  = {comm, option, path};
  FbDraft      draft = {.descriptor = -1};
  PetscMPIInt  rank;
  int          failure = 0;

  PetscFunctionBeginUser;
  SurviveSizeLimit();
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  const PetscBool is_stream = rank == 0 ? FbPathIsStream(path) : PETSC_FALSE;
  if (rank == 0) failure = OpenForAll(path, &draft);
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_OPEN, failure));

  const PetscErrorCode error = FillTogether(file, &draft, size, fill, context);
  if (error && rank == 0) FbDraftDiscard(&draft);
  PetscCall(error);

  if (rank == 0) failure = is_stream ? Forward(&draft, size, path) : FbDraftCommit(&draft);
  PetscCall(FbFileAgreeOnWriting(file, PETSC_ERR_FILE_WRITE, failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}
