/* The job that the options ask for, which the library does. */
#ifndef FB_CLI_JOB_H
#define FB_CLI_JOB_H

#include "cli/errors.h"

/* If the job is not solved, prints the reason on the standard error. */
PetscErrorCode FbJobRun(MPI_Comm comm, FbExitCode *code);

#endif
