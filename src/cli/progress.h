/* Long work shows a live line on a terminal, and a plain line now and then in a log. Only rank 0 prints. */
#ifndef FB_CLI_PROGRESS_H
#define FB_CLI_PROGRESS_H

#include "base/compat.h"

typedef struct {
  PetscBool speaks, terminal, showing;
  double    start, last; /* when work began, and when a line was last printed */
  char      warning[25]; /* the start of the last warning */
} FbProgress;

PetscErrorCode FbProgressStart(MPI_Comm comm, FbProgress *progress);
void           FbProgressShow(FbProgress *progress, const char text[]);
void           FbProgressClear(FbProgress *progress);

/* Prints a permanent line. */
void FbProgressPrint(FbProgress *progress, const char text[]);

/* Prints on the standard error. A warning that starts as the previous one did is left out, since every mesh of a
   sequence and every point of a branch would repeat it. */
void FbProgressWarn(FbProgress *progress, const char text[]);

/* Why the job is not solved. */
void FbProgressFail(FbProgress *progress, const char reason[]);

#endif
