/* Carries out the job that the options ask for. */
#ifndef FB_CLI_TASK_RUN_H
#define FB_CLI_TASK_RUN_H

#include "base/compat.h"

PetscErrorCode FbTaskRun(MPI_Comm comm, PetscBool *solved);

#endif
