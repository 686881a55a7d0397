/* The results that the program prints as it works. Nothing here is collective. */
#ifndef FB_CLI_PRINT_H
#define FB_CLI_PRINT_H

#include "api/size.h"
#include "cli/progress.h"

/* A row of a study, and the latest point of a branch. The first of each brings its heading. */
void FbPrintRow(FbProgress *progress, PetscBool first, const FbRun *run, PetscBool has_exact_curve);
void FbPrintPoint(FbProgress *progress, const FbRun *run, PetscBool is_event);
void FbPrintSize(FbProgress *progress, const FbMethod *method, FbSize size);

/* Says on the standard error why runs failed, and returns whether none did. */
PetscBool FbPrintFailures(FbProgress *progress, PetscInt count, const FbRun runs[], PetscBool is_study);

#endif
