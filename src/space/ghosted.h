/* A rank's copy of a box of coefficients, wherever they are owned. */
#ifndef FB_SPACE_GHOSTED_H
#define FB_SPACE_GHOSTED_H

#include "space/space.h"

/* The box is unwrapped along a periodic axis. Beyond an open end it holds zeros. */
typedef struct {
  int        axes;
  FbBox      box, own;
  PetscReal *values;
  PetscSF    others; /* brings what a plain copy of `own` does not */
  MPI_Comm   group;  /* of ranks with the same box, of which the last fetches it for all */
} FbGhosted;

/* Collective. Only `needed`, which lies within `box`, is ever filled; the rest of the box is padding. */
PetscErrorCode FbGhostedCreate(const FbSpace *space, FbBox box, FbBox needed, FbGhosted *ghosted);
PetscErrorCode FbGhostedDuplicate(const FbGhosted *ghosted, FbGhosted *twin); /* without its values */
PetscErrorCode FbGhostedDestroy(FbGhosted *ghosted);

/* For a box that all the ranks of `group` want. A broadcast then spares its owners a message to each. The group must
   last as long as the array is filled. */
PetscErrorCode FbGhostedCreateShared(const FbSpace *space, FbBox box, MPI_Comm group, FbGhosted *ghosted);

/* Fills the array from the ranks' own boxes, collectively; and copies out this rank's box, which it must cover. */
PetscErrorCode FbGhostedFill(FbGhosted *ghosted, const PetscReal owned[]);
PetscErrorCode FbGhostedFetch(FbGhosted *ghosted, const PetscReal owned[]); /* on the last rank of each group alone */
void           FbGhostedGetOwned(const FbGhosted *ghosted, PetscReal owned[]);

/* The transpose of a fetch: each owner gets the sum of all the ranks' entries for its coefficient. Collective. */
PetscErrorCode FbGhostedSum(const FbGhosted *ghosted, PetscReal owned[]);

static inline PetscInt FbGhostedSize(const FbGhosted *ghosted)
{
  return FbBoxSize(ghosted->box, 0, ghosted->axes);
}

/* For three axes. On the surface k is zero, and in the plane j is. */
static inline PetscReal *FbGhostedAt(const FbGhosted *ghosted, PetscInt i, PetscInt j, PetscInt k)
{
  const FbBox *box = &ghosted->box;

  return ghosted->values + ((i - box->start[0]) * box->count[1] + (j - box->start[1])) * box->count[2] +
         (k - box->start[2]);
}

#endif
