/* The job that the options ask for, which the library does. */
#ifndef FB_CLI_JOB_H
#define FB_CLI_JOB_H

#include "base/compat.h"

/* Says on the standard error why it is not solved. */
PetscErrorCode FbJobRun(MPI_Comm comm, PetscBool *solved);

#endif
