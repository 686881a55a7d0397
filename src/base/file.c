#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *Advice(int failure)
{
  switch (failure) {
  case ENOENT:
  case ENOTDIR: return "check the path, which all ranks must be able to reach";
  case EACCES:
  case EPERM: return "check the permissions of the file and its folder";
  case EISDIR:
  case ESPIPE: return "name an ordinary file";
  case EDQUOT:
  case ENOSPC: return "free some space, or use another disk";
  case EFBIG: return "raise the limit on file size (ulimit -f), or use another disk";
  default: return "try another path";
  }
}

static PetscErrorCode Agree(FbFile file, PetscErrorCode code, const char verb[], int failure)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failure, 1, MPI_INT, MPI_MAX, file.comm));
  PetscCheck(!failure, file.comm, code, "%s: cannot %s '%s': %s; %s", file.option, verb, file.path, strerror(failure),
             Advice(failure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFileAgreeOnReading(FbFile file, PetscErrorCode code, int failure)
{
  return Agree(file, code, "read", failure);
}

PetscErrorCode FbFileAgreeOnWriting(FbFile file, PetscErrorCode code, int failure)
{
  return Agree(file, code, "write", failure);
}

int FbFileOpen(const char path[], int *descriptor, int64_t *size)
{
  struct stat status;

  *descriptor = -1;
  if (stat(path, &status)) return errno;
  if (!S_ISREG(status.st_mode)) return S_ISDIR(status.st_mode) ? EISDIR : ESPIPE;
  *size       = status.st_size;
  *descriptor = open(path, O_RDONLY);
  return *descriptor < 0 ? errno : 0;
}

int FbFileReadAt(int descriptor, int64_t offset, void *data, size_t size)
{
  for (size_t done = 0; done < size;) {
    const ssize_t count = pread(descriptor, (char *)data + done, size - done, (off_t)offset + (off_t)done);

    if (count > 0) done += (size_t)count;
    else if (count == 0) return EIO; /* the file has shrunk */
    else if (errno != EINTR) return errno;
  }
  return 0;
}

PetscErrorCode FbFileReadStart(FbFile file, int64_t limit, void *data, int64_t *size)
{
  PetscMPIInt rank;
  int         descriptor = -1, failure = 0;
  char       *bytes;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(file.comm, &rank));
  if (rank == 0) failure = FbFileOpen(file.path, &descriptor, size);
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_FILE_OPEN, failure));
  PetscCallMPI(MPI_Bcast(size, 1, MPI_INT64_T, 0, file.comm));

  const size_t count = (size_t)PetscMin(limit, *size);
  PetscCall(PetscCalloc1(count + 1, &bytes));
  if (rank == 0) {
    failure = FbFileReadAt(descriptor, 0, bytes, count);
    (void)close(descriptor);
  }
  const PetscErrorCode error = FbFileAgreeOnReading(file, PETSC_ERR_FILE_READ, failure);
  if (error) PetscCall(PetscFree(bytes));
  PetscCall(error);
  PetscCallMPI(MPI_Bcast(bytes, (int)count, MPI_BYTE, 0, file.comm));
  memcpy(data, (const void *)&bytes, sizeof bytes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An array in a file may have more entries than a PetscInt can count. */
static int64_t Product(int axes, const PetscInt counts[])
{
  int64_t product = 1;

  for (int d = 0; d < axes; d++) product *= counts[d];
  return product;
}

PetscErrorCode FbFileCheckTiling(FbFile file, int axes, const PetscInt size[], PetscInt box_count, const FbBox boxes[])
{
  enum { COVERED, STRAY };
  int64_t total[2] = {0, 0};

  PetscFunctionBeginUser;
  PetscCheck(axes >= 1 && axes <= FB_MAX_AXES, file.comm, PETSC_ERR_ARG_OUTOFRANGE, "%s: an array cannot have %d axes",
             file.option, axes);
  for (PetscInt b = 0; b < box_count; b++) {
    const FbBox   box     = boxes[b];
    const int64_t entries = Product(axes, box.count);

    if (!entries) continue;
    total[COVERED] += entries;
    for (int d = 0; d < axes; d++)
      total[STRAY] += box.start[d] < 0 || box.count[d] < 0 || box.count[d] > size[d] - box.start[d];
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, total, 2, MPI_INT64_T, MPI_SUM, file.comm));
  PetscCheck(!total[STRAY] && total[COVERED] == Product(axes, size), file.comm, PETSC_ERR_ARG_WRONG,
             "%s: the ranks' boxes do not tile the array", file.option);
  PetscFunctionReturn(PETSC_SUCCESS);
}
