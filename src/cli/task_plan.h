/* Which runs a job has, and which files. */
#ifndef FB_CLI_TASK_PLAN_H
#define FB_CLI_TASK_PLAN_H

#include "cli/task.h"

/* Reads the options, and refuses all that can be refused before the first solve. */
PetscErrorCode FbTaskPlan(FbTask *task);
PetscInt       FbTaskRunCount(const FbTask *task);
FbMethod       FbTaskMethod(const FbTask *task, PetscInt run);

#endif
