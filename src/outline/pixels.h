/* Outlines that were traced from an image, and so are staircases. */
#ifndef FB_OUTLINE_PIXELS_H
#define FB_OUTLINE_PIXELS_H

#include "outline/points.h"

/* The side of a pixel, or 0 if the points are no staircase. `ragged` means that the staircase often reverses, as a
   speckled edge or a comb does, and the image of a smooth curve does not. */
PetscReal FbPixelPitch(const FbPoints *points, PetscBool *ragged);

/* A copy with a point at every pixel, for tracers that give only the ends of straight runs. The caller frees its
   `at`. */
PetscErrorCode FbPixelsFillIn(const FbPoints *points, FbPoints *filled);

#endif
