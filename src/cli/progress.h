/* -fb_progress: long work shows a live line on a terminal, and if asked a plain line now and then in a log. Only rank 0
   prints. */
#ifndef FB_CLI_PROGRESS_H
#define FB_CLI_PROGRESS_H

#include "base/compat.h"

#include <pthread.h>

typedef struct {
  PetscBool speaks;      /* it is rank 0 */
  PetscBool draws, logs; /* the live line, and the plain lines where there is no live one */
  double    start;       /* of the work, in seconds */
  char      warning[25]; /* the start of the last warning */

  /* A thread prints the latest text, since one factorisation may take minutes. It runs from FbProgressShow() to
     FbProgressClear(), and calls neither MPI nor PETSc. */
  pthread_t       thread;
  pthread_mutex_t lock; /* for the rest */
  pthread_cond_t  cleared;
  PetscBool       is_running;
  char            text[256];
  FILE           *drawn; /* the stream that shows a live line, or NULL */
  double          due;   /* the seconds after the start for the next plain line */
} FbProgress;

PetscErrorCode FbProgressStart(MPI_Comm comm, FbProgress *progress);
void           FbProgressShow(FbProgress *progress, const char text[]);

/* Must come before any other output, and before `progress` goes out of scope. */
void FbProgressClear(FbProgress *progress);

/* Prints a permanent line. */
void FbProgressPrint(FbProgress *progress, const char text[]);

/* Prints on the standard error. A warning that starts as the previous one did is left out, since every mesh of a
   sequence and every point of a branch would repeat it. */
void FbProgressWarn(FbProgress *progress, const char text[]);

/* Why the job is not solved. */
void FbProgressFail(FbProgress *progress, const char reason[]);

#endif
