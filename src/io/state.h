/* The saved state, whose format is in docs/files.md. See base/output.h for the first three arguments. */
#ifndef FB_IO_STATE_H
#define FB_IO_STATE_H

#include "base/box.h"
#include "io/state_header.h"

/* `values` is an array over `box`. The ranks' boxes tile the size[0] x size[1] coefficients, and may be empty. */
PetscErrorCode FbStateWrite(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                            FbBox box, const PetscReal values[]);

/* On failure there is nothing to free. */
PetscErrorCode FbStateReadHeader(MPI_Comm comm, const char option[], const char path[], FbStateHeader *header);

/* `header` is as it was read from this file. The boxes tile the coefficients, in any way. */
PetscErrorCode FbStateReadValues(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                                 FbBox box, PetscReal values[]);

#endif
