/* What the formats share: reading at an offset, and failures that all ranks agree on. */
#ifndef FB_BASE_FILE_H
#define FB_BASE_FILE_H

#include "base/box.h"

#include <stdint.h>

typedef struct {
  MPI_Comm    comm;
  const char *option, *path;
} FbFile;

/* `failure` is this rank's errno, or 0. If any rank has one, all raise it. */
PetscErrorCode FbFileAgreeOnReading(FbFile file, PetscErrorCode code, int failure);
PetscErrorCode FbFileAgreeOnWriting(FbFile file, PetscErrorCode code, int failure);

/* Not collective; each returns an errno or 0. Only a regular file is opened. */
int FbFileOpen(const char path[], int *descriptor, int64_t *size);
int FbFileReadAt(int descriptor, int64_t offset, void *data, size_t size);

/* Rank 0 reads the first `limit` <= INT_MAX bytes, or all if there are fewer, and every rank gets them, followed by a
   zero, with the size of the whole file. The caller frees `data`. */
PetscErrorCode FbFileReadStart(FbFile file, int64_t limit, void *data, int64_t *size);

/* The ranks' boxes must lie in the array and add up to its size, or a file would have holes. */
PetscErrorCode FbFileCheckTiling(FbFile file, int axes, const PetscInt size[], PetscInt box_count, const FbBox boxes[]);

#endif
