/* Files that appear whole or not at all. The contents go to a temporary file beside the target, which is flushed to the
   disk and then renamed. A symbolic link is followed and an existing file's permissions are kept. A device, a pipe or
   the standard output is written to, never replaced.

   Here and in every format built on this, a call is collective, `option` is the name that starts a message, such as
   "-fb_report", and a failure is raised on all ranks. */
#ifndef FB_BASE_OUTPUT_H
#define FB_BASE_OUTPUT_H

#include "base/compat.h"

#include <stdint.h>

/* Raises PETSC_ERR_FILE_OPEN if the path cannot be written. Leaves no trace. */
PetscErrorCode FbOutputCheck(MPI_Comm comm, const char option[], const char path[]);

/* The same for a file that every rank is to fill, whose folder they must share. */
PetscErrorCode FbOutputCheckShared(MPI_Comm comm, const char option[], const char path[]);

/* Rank 0 alone calls `print`, which need not check its writes. */
typedef void   FbPrinter(FILE *stream, const void *context);
PetscErrorCode FbOutputPrint(MPI_Comm comm, const char option[], const char path[], FbPrinter *print,
                             const void *context);

/* Every rank calls `fill`, which puts that rank's parts of a file of `size` bytes, and need not check its writes. */
typedef struct FbOutputData *FbOutput;
typedef PetscErrorCode       FbFiller(FbOutput output, const void *context);
PetscErrorCode FbOutputFill(MPI_Comm comm, const char option[], const char path[], int64_t size, FbFiller *fill,
                            const void *context);
void           FbOutputPut(FbOutput output, int64_t offset, const void *data, size_t size);

#endif
