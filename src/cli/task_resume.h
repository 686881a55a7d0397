/* The runs that a job need not repeat. */
#ifndef FB_CLI_TASK_RESUME_H
#define FB_CLI_TASK_RESUME_H

#include "cli/task.h"

/* Reads the report that is to be resumed, and refuses one of another problem. */
PetscErrorCode FbTaskReadEarlier(FbTask *task);

/* The earlier run with that method, if it converged, or NULL. */
FbRun *FbTaskFindEarlier(const FbTask *task, const FbMethod *method);

#endif
