/* The tensor product of one to three spline axes, with its coefficients spread over a grid of ranks. A field has the
   axes of the base and the one across; a surface has those of the base alone. */
#ifndef FB_SPACE_SPACE_H
#define FB_SPACE_SPACE_H

#include "band/panel.h"
#include "base/box.h"
#include "spline/axis.h"

#include <petscsf.h>

/* The ranks are numbered as the entries of an array over their grid. On a small mesh some own nothing. */
typedef struct {
  MPI_Comm    comm, line_comm[FB_MAX_AXES]; /* line_comm[d] joins the ranks that share the lines along axis d */
  int         axes;
  FbAxis      axis[FB_MAX_AXES];
  PetscMPIInt ranks[FB_MAX_AXES], place[FB_MAX_AXES];
  FbBox       own;
} FbSpace;

/* Takes over the axes. */
PetscErrorCode FbSpaceCreate(MPI_Comm comm, int axes, const FbAxis axis[], FbSpace *space);
PetscErrorCode FbSpaceDestroy(FbSpace *space);

FbBox FbSpaceBox(const FbSpace *space, PetscMPIInt rank);

/* The rank that owns a coefficient, and its place in that rank's array. The index may be unwrapped. */
PetscSFNode FbSpaceOwner(const FbSpace *space, const PetscInt index[]);

/* The lines along one axis in this rank's array. Those along a middle axis are not evenly spaced: they come in
   FbSpaceSlabs() equal stretches of the array, and this describes the first. */
FbLines  FbSpaceLines(const FbSpace *space, int axis);
PetscInt FbSpaceSlabs(const FbSpace *space, int axis);

static inline PetscInt FbSpaceOwnedCount(const FbSpace *space)
{
  return FbBoxSize(space->own, 0, space->axes);
}

/* Whether this rank's rows of a field end on the free boundary. */
static inline PetscBool FbSpaceAtFreeCurve(const FbSpace *space)
{
  return (PetscBool)(space->place[space->axes - 1] == space->ranks[space->axes - 1] - 1);
}

#endif
