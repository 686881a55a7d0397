/* The saved state, whose format is in docs/files.md. See io/output.h for the first three arguments. */
#ifndef FB_IO_STATE_H
#define FB_IO_STATE_H

#include "analysis/run.h"
#include "base/box.h"

#include <freebound.h>

typedef struct {
  char      name[FB_NAME_LENGTH];
  PetscReal value;
} FbStateParameter;

/* Everything but the coefficients of u. It is the same on all ranks, and all its reals are finite. */
typedef struct {
  FbDomain          domain;
  FbSides           sides;
  PetscInt          degree, elements[2];
  PetscReal         length;
  PetscReal        *breakpoints[2]; /* elements + 1 each, increasing from 0 to 1 */
  PetscReal        *shift, *height; /* the free curve's coefficients, size[0] each */
  PetscInt          parameter_count, tangent_count;
  FbStateParameter *parameters;
  PetscReal        *tangent; /* of a branch */
} FbStateHeader;

/* The number of coefficients on each axis: elements + degree, or elements along an annulus or a periodic strip. */
void FbStateGetSize(const FbStateHeader *header, PetscInt size[2]);

/* `values` is an array over `box`. The ranks' boxes tile the size[0] x size[1] coefficients, and may be empty. */
PetscErrorCode FbStateWrite(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                            FbBox box, const PetscReal values[]);

/* On failure there is nothing to free. */
PetscErrorCode FbStateReadHeader(MPI_Comm comm, const char option[], const char path[], FbStateHeader *header);

/* `header` is as it was read from this file. The boxes tile the coefficients, in any way. */
PetscErrorCode FbStateReadValues(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                                 FbBox box, PetscReal values[]);

/* Calls PetscFree() on each array. */
PetscErrorCode FbStateHeaderFree(FbStateHeader *header);

#endif
