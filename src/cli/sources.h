/* Where options come from. */
#ifndef FB_CLI_SOURCES_H
#define FB_CLI_SOURCES_H

#include "cli/settings.h"

/* Reads all that PETSc would, in its order: the rc files, the values of PETSC_OPTIONS and PETSC_OPTIONS_YAML on rank
   0, which may be NULL, and the arguments after the program's name. */
PetscErrorCode FbReadAll(FbSettings *settings, const char *const environment[2], int count, char *const arguments[]);

extern const char *const FbEnvironmentNames[2];

#endif
