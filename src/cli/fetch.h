/* Finding and reading the files that options name. Calls are collective on PETSC_COMM_WORLD. */
#ifndef FB_CLI_FETCH_H
#define FB_CLI_FETCH_H

#include "cli/settings.h"

enum { FB_MAX_DEPTH = 8 }; /* of files within files */

/* Rank 0 looks, and all ranks get its answer. */
PetscErrorCode FbFileExists(const char path[], int *exists);

/* Gives the text of a file, which belongs to the settings, and its true path in the request. With `search`, the path
   goes through FbLocateInput(). */
PetscErrorCode FbFetchFile(FbSettings *settings, int depth, FbSetting *request, PetscBool search, char *text[]);

/* Changes the value to a path beside the options file that gives it, if only that one exists. */
PetscErrorCode FbLocateInput(FbSettings *settings, FbSetting *setting);

#endif
