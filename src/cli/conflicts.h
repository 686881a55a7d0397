/* Options that make sense alone but not together. Both calls are collective on PETSC_COMM_WORLD. */
#ifndef FB_CLI_CONFLICTS_H
#define FB_CLI_CONFLICTS_H

#include "cli/settings.h"

PetscErrorCode FbRefuseContradictions(FbSettings *settings);

/* Every output, those of PETSc's viewers included, must be writable and must not replace another file of the run. */
PetscErrorCode FbRefuseBadOutputs(FbSettings *settings);

#endif
