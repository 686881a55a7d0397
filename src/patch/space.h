/* The tensor product of two spline axes, with its coefficients spread over a grid of ranks. */
#ifndef FB_PATCH_SPACE_H
#define FB_PATCH_SPACE_H

#include "band/panel.h"
#include "base/box.h"
#include "spline/axis.h"

#include <petscsf.h>

/* Rank (a, b) of the grid is a * ranks[1] + b. On a small mesh some ranks own nothing. */
typedef struct {
  MPI_Comm    comm, line_comm[2]; /* line_comm[d] joins the ranks that share the lines along axis d */
  FbAxis      axis[2];
  PetscMPIInt ranks[2], place[2];
  FbBox       own;
} FbSpace;

/* Takes over the axes. */
PetscErrorCode FbSpaceCreate(MPI_Comm comm, const FbAxis axis[2], FbSpace *space);
PetscErrorCode FbSpaceDestroy(FbSpace *space);

FbBox FbSpaceBox(const FbSpace *space, PetscMPIInt rank);

/* The rank that owns coefficient (i, j), and its place in that rank's array. Index i may be unwrapped. */
PetscSFNode FbSpaceOwner(const FbSpace *space, PetscInt i, PetscInt j);

/* The lines along one axis in this rank's array. */
FbLines FbSpaceLines(const FbSpace *space, int axis);

static inline PetscInt FbSpaceOwnedCount(const FbSpace *space)
{
  return space->own.count[0] * space->own.count[1];
}

/* Whether this rank's rows end on the free curve. */
static inline PetscBool FbSpaceAtFreeCurve(const FbSpace *space)
{
  return (PetscBool)(space->place[1] == space->ranks[1] - 1);
}

#endif
