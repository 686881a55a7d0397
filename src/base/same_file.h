/* Whether two paths lead to one file, which need not exist yet. */
#ifndef FB_BASE_SAME_FILE_H
#define FB_BASE_SAME_FILE_H

#include "base/compat.h"

/* Collective: rank 0 looks. A path that is NULL leads to no file. */
PetscErrorCode FbSameFile(MPI_Comm comm, const char path[], const char other[], PetscBool *same);

/* Refuses an output that would replace the file of the option `rival`. */
PetscErrorCode FbRequireOtherFile(MPI_Comm comm, const char option[], const char path[], const char rival[],
                                  const char other[]);

#endif
