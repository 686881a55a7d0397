/* Ends a solve early: on a user's request, or before its wall time runs out. Unwinding from an error would leak memory,
   so instead every later iteration fails at once, and the solve ends without a solution. A stop is an abort after which
   the last iterate is saved. */
#ifndef FB_BASE_INTERRUPT_H
#define FB_BASE_INTERRUPT_H

#include "base/compat.h"

#include <freebound.h>

typedef struct {
  FbAbortTest *test; /* or NULL */
  void        *context;
} FbRequestTest;

/* With no test and no wall time, a poll costs no messages. Times are in seconds, and each rank has its own. */
typedef struct {
  FbRequestTest abort, stop;
  PetscReal     wall_time; /* or zero */
  double        start;     /* the MPI_Wtime() from which the wall time counts */

  /* The same on all ranks. Each flag implies those before it. */
  PetscBool is_aborted, is_stopped, is_late;
  int       skipped; /* polls since the last reduction */
  double    size;    /* the unknowns of the largest mesh so far */

  double polled;  /* the time of the last reduction */
  double longest; /* between two reductions, since the mesh of that size was reached */
  double scaled;  /* the same from the mesh before, times the growth in size */
  double output;  /* for the last checkpoint, scaled likewise */
} FbInterrupt;

/* Starts a solve. An earlier stop stays in force if `keeps_stop`. */
void FbInterruptBegin(FbInterrupt *interrupt, PetscBool keeps_stop);

/* Announces work on a mesh with so many unknowns, which is foreseen to take longer in proportion. Not collective. */
void FbInterruptExpect(FbInterrupt *interrupt, double unknowns);

/* Whether any rank has asked to end the solve, now or before. Here the interrupt may be NULL. */
PetscErrorCode FbInterruptPoll(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted);

/* The same for an inner loop. On several ranks, most calls send no message and repeat the last answer. */
PetscErrorCode FbInterruptPollSeldom(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted);

/* The same, but only the abort test is asked: work that is complete need not be stopped. */
PetscErrorCode FbInterruptPollAbort(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted);

/* The answer of the last poll. Not collective. */
static inline PetscBool FbInterruptIsAborted(const FbInterrupt *interrupt)
{
  return (PetscBool)(interrupt && interrupt->is_aborted);
}

#endif
