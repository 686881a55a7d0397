/* A launcher that does not speak this MPI's protocol starts each process as a job of one rank. */
#ifndef FB_CLI_LAUNCH_H
#define FB_CLI_LAUNCH_H

#include "base/compat.h"

/* Only warns, since a script may well start many small jobs that way. */
PetscErrorCode FbLaunchCheck(void);

#endif
