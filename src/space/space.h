/* The tensor product of one to three spline axes, with its coefficients spread over a grid of ranks. A field has the
   two axes of the base, and then the one across. */
#ifndef FB_SPACE_SPACE_H
#define FB_SPACE_SPACE_H

#include "band/panel.h"
#include "base/box.h"
#include "base/pages.h"
#include "spline/rule.h"

#include <petscsf.h>

/* On a small mesh some ranks of the grid own nothing. A grid may also leave ranks out, but never the last: those are
   idle, with the place -1 and lines of their own. */
typedef struct {
  MPI_Comm    comm, line_comm[FB_MAX_AXES]; /* line_comm[d] joins the ranks that share the lines along axis d */
  int         axes;
  FbAxis      axis[FB_MAX_AXES];
  PetscMPIInt ranks[FB_MAX_AXES], place[FB_MAX_AXES];
  PetscMPIInt first_rank, rank_stride[FB_MAX_AXES]; /* give the rank at a place in the grid */
  FbBox       own;
  FbRule      greville[FB_MAX_AXES]; /* the points of this rank's functions */
} FbSpace;

/* Takes over the axes. */
PetscErrorCode FbSpaceCreate(MPI_Comm comm, int axes, const FbAxis axis[], FbSpace *space);
PetscErrorCode FbSpaceDestroy(FbSpace *space);

/* Keeps `ranks` places on each axis of the grid, the last ones, and shares the axes' functions among them. It leaves
   the lines and the points alone. */
void FbSpaceDistribute(FbSpace *space, const PetscMPIInt ranks[FB_MAX_AXES]);

/* The space on the face at end 0 or 1 of an open axis, of which one constant function is left. Its coefficients stay
   with the ranks that own the outermost ones of `space`; the box of any other rank is empty along that axis alone.
   It borrows from `space`, and is not destroyed. The surface is the last face across. */
FbSpace FbSpaceFace(const FbSpace *space, int axis, int end);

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

/* The integral of the function at a place in this rank's array. */
static inline PetscReal FbSpaceWeight(const FbSpace *space, PetscInt place)
{
  PetscInt  index[FB_MAX_AXES] = {0};
  PetscReal weight             = 1;

  FbBoxIndex(space->own, space->axes, place, index);
  for (int d = 0; d < space->axes; d++) weight *= space->greville[d].points[index[d] - space->own.start[d]].weight;
  return weight;
}

static inline PetscBool FbSpaceIsIdle(const FbSpace *space)
{
  return (PetscBool)(space->place[0] < 0);
}

/* The coefficients that this rank's equations read: those up to `degree` away from its own. */
static inline FbBox FbSpaceReach(const FbSpace *space)
{
  FbBox box = space->own;

  for (int d = 0; d < space->axes && !FbSpaceIsIdle(space); d++) {
    box.start[d] -= space->axis[d].degree;
    box.count[d] += 2 * space->axis[d].degree;
  }
  return box;
}

/* All the coefficients. */
static inline FbBox FbSpaceWhole(const FbSpace *space)
{
  FbBox box = {0};

  for (int d = 0; d < space->axes; d++) box.count[d] = space->axis[d].size;
  return box;
}

/* Whether a field varies along all three axes. */
static inline PetscBool FbSpaceIs3D(const FbSpace *space)
{
  return (PetscBool)(space->axis[FB_LATERAL].degree > 0);
}

/* Whether this rank's rows of a field end on the free boundary. */
static inline PetscBool FbSpaceAtSurface(const FbSpace *space)
{
  return (PetscBool)(space->place[space->axes - 1] == space->ranks[space->axes - 1] - 1);
}

#endif
