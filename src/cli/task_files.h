/* The files that a job leaves. */
#ifndef FB_CLI_TASK_FILES_H
#define FB_CLI_TASK_FILES_H

#include "cli/task.h"

/* Writes the report and the table, with the run in progress if there is one. */
PetscErrorCode FbTaskWriteReport(FbTask *task, const FbRun *unfinished);

/* Writes the files of the solver's last run. One that failed leaves its iterates alone. */
PetscErrorCode FbTaskWriteResults(FbTask *task, const FbSpectrum *spectrum);
FbListener     FbTaskListener(FbTask *task);

#endif
