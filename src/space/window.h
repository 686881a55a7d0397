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
PetscErrorCode FbWindowFill(FbWindow *window, const PetscReal owned[]);

/* For two axes. */
static inline PetscReal *FbWindowAt(const FbWindow *window, PetscInt i, PetscInt j)
{
  return window->values + (i - window->box.start[0]) * window->box.count[1] + (j - window->box.start[1]);
}

#endif
