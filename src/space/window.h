/* A rank's copy of a box of coefficients, wherever they are owned. */
#ifndef FB_SPACE_WINDOW_H
#define FB_SPACE_WINDOW_H

#include "space/space.h"

/* The box is unwrapped along a periodic axis. Beyond an open end it holds zeros. */
typedef struct {
  int        axes;
  FbBox      box, own;
  PetscReal *values;
  PetscSF    others; /* brings what a plain copy of `own` does not */
} FbWindow;

/* Collective. Only `needed`, which lies within `box`, is ever filled; the rest of the box is padding. */
PetscErrorCode FbWindowCreate(const FbSpace *space, FbBox box, FbBox needed, FbWindow *window);
PetscErrorCode FbWindowDuplicate(const FbWindow *window, FbWindow *twin); /* without its values */
PetscErrorCode FbWindowDestroy(FbWindow *window);

/* From the ranks' arrays over their own boxes, which is collective; and back, if the window covers its rank's. */
PetscErrorCode FbWindowFill(FbWindow *window, const PetscReal owned[]);
void           FbWindowGetOwned(const FbWindow *window, PetscReal owned[]);

static inline PetscInt FbWindowSize(const FbWindow *window)
{
  return FbBoxSize(window->box, 0, window->axes);
}

/* For three axes. On the surface k is zero, and in the plane j is. */
static inline PetscReal *FbWindowAt(const FbWindow *window, PetscInt i, PetscInt j, PetscInt k)
{
  const FbBox *box = &window->box;

  return window->values + ((i - box->start[0]) * box->count[1] + (j - box->start[1])) * box->count[2] +
         (k - box->start[2]);
}

#endif
