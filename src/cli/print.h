/* What the program prints as it works. Only rank 0 prints, and nothing here is collective. */
#ifndef FB_CLI_PRINT_H
#define FB_CLI_PRINT_H

#include "api/size.h"

/* Long work shows a live line on a terminal, and a plain line now and then in a log. */
typedef struct {
  PetscBool speaks, terminal, showing;
  double    start, last; /* when work began, and when a line was last printed */
} FbProgress;

PetscErrorCode FbProgressStart(MPI_Comm comm, FbProgress *progress);
void FbProgressShow(FbProgress *progress, PetscInt run, PetscInt runs, const FbMethod *method, PetscReal residual);
void FbProgressClear(FbProgress *progress);

/* A line that stays. */
void FbProgressPrint(FbProgress *progress, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

/* A row of a study, and the latest point of a branch. The first of each brings its heading. */
void FbPrintRow(FbProgress *progress, PetscBool first, const FbRun *run, PetscBool has_exact_curve);
void FbPrintPoint(FbProgress *progress, const FbRun *run, PetscBool is_event);
void FbPrintSize(FbProgress *progress, const FbMethod *method, FbSize size);

/* Says on the standard error why runs failed, and returns whether none did. */
PetscBool FbPrintFailures(FbProgress *progress, PetscInt count, const FbRun runs[], PetscBool is_study);

#endif
