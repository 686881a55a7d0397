/* A user's request to end a solve early. Unwinding from an error would leak memory, so instead every later iteration
   fails at once, and the solve ends without a solution. */
#ifndef FB_BASE_INTERRUPT_H
#define FB_BASE_INTERRUPT_H

#include "base/compat.h"

#include <freebound.h>

typedef struct {
  FbAbortTest *test; /* or NULL, which costs no messages */
  void        *context;
  PetscBool    is_aborted; /* the same on all ranks */
} FbInterrupt;

/* Whether any rank has asked to abort, now or before. The interrupt may be NULL. */
PetscErrorCode FbInterruptPoll(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted);

#endif
