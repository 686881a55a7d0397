/* The saved state, whose format is in docs/files.md. See base/output.h for the first three arguments. */
#ifndef FB_IO_STATE_H
#define FB_IO_STATE_H

#include "base/box.h"
#include "io/state_header.h"

/* A rank's part of the arrays that the file has. The boxes tile the coefficients of u, in any way, and may be empty.
   The surface goes with the last coefficients across. */
typedef struct {
  FbBox      box;
  PetscReal *values[FB_STATE_ARRAYS], *secant[FB_STATE_SECANT_ARRAYS];
  FbBox      shares[FB_MEMO_VECTORS]; /* of the memo's vectors, on one axis */
  PetscReal *vectors[FB_MEMO_VECTORS];
} FbStateBody;

PetscErrorCode FbStateWrite(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                            const FbStateBody *body);

/* On failure there is nothing to free. */
PetscErrorCode FbStateReadHeader(MPI_Comm comm, const char option[], const char path[], FbStateHeader *header);

/* `header` is as it was read from this file.  */
PetscErrorCode FbStateReadValues(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                                 const FbStateBody *body);

#endif
