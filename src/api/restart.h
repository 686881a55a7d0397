/* Between a checkpoint and its file, which is a state with a memo. The memo includes the report of the run so far, so a
   resumed run depends on that one file, and no kill can leave it half old and half new. */
#ifndef FB_API_RESTART_H
#define FB_API_RESTART_H

#include "api/solver.h"

/* The report has one run. Without a memo in the recorder, this writes a plain state. */
PetscErrorCode FbRestartSave(FbSolver solver, FbCheckpoint checkpoint, const FbReport *report, const char path[]);

/* Reads all but the fields. A plain state leaves the report with no run. The caller closes it whatever the outcome. */
PetscErrorCode FbSavedRunOpen(FbFile file, FbSavedRun *saved);
PetscErrorCode FbSavedRunClose(FbSavedRun *saved);

/* Moves the saved run to the recorder, and gives that the restart. The caller destroys it whatever the outcome. */
PetscErrorCode FbRestartLoad(FbSolver solver, FbSavedRun *saved, FbRestart *restart);
PetscErrorCode FbRestartDestroy(FbRestart *restart);

#endif
