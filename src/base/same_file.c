#include "base/same_file.h"

#include <sys/stat.h>

/* A file that exists, or else a name in a folder. */
typedef struct {
  PetscBool   known;
  dev_t       device;
  ino_t       inode;
  const char *name;
} Identity;

/* Devices and pipes, such as /dev/null, can be shared, and get no identity. */
static Identity Identify(const char path[])
{
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
  char        folder[PETSC_MAX_PATH_LEN];
  struct stat status;

  if (!stat(path, &status)) return (Identity){(PetscBool)S_ISREG(status.st_mode), status.st_dev, status.st_ino, ""};
  (void)snprintf(folder, sizeof folder, "%.*s.", (int)(name - path), path);
  if (stat(folder, &status)) return (Identity){PETSC_FALSE, 0, 0, ""};
  return (Identity){PETSC_TRUE, status.st_dev, status.st_ino, name};
}

PetscErrorCode FbSameFile(MPI_Comm comm, const char path[], const char other[], PetscBool *same)
{
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  *same = PETSC_FALSE;
  if (!path || !other) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  int agree = 0;

  if (rank == 0) {
    const Identity a = Identify(path), b = Identify(other);

    agree = a.known && b.known && a.device == b.device && a.inode == b.inode && !strcmp(a.name, b.name);
  }
  PetscCallMPI(MPI_Bcast(&agree, 1, MPI_INT, 0, comm));
  *same = (PetscBool)agree;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRequireOtherFile(MPI_Comm comm, const char option[], const char path[], const char rival[],
                                  const char other[])
{
  PetscBool same;

  PetscFunctionBeginUser;
  PetscCall(FbSameFile(comm, path, other, &same));
  PetscCheck(!same, comm, PETSC_ERR_USER_INPUT,
             "%s: '%s' is also the file of %s, and would replace it; choose another name", option, path, rival);
  PetscFunctionReturn(PETSC_SUCCESS);
}
