/* Finds the corners of noisy points, where the turn at a single point means nothing. */
#ifndef FB_OUTLINE_SIDES_H
#define FB_OUTLINE_SIDES_H

#include "outline/points.h"

/* The points from <= i <= to, which lie between two corners. */
typedef struct {
  PetscInt from, to;
} FbSide;

/* Lists the sides in their order. A corner lies between the last point of one and the first of the next, and a long gap
   is a side of two points, which it shares. Closed points without corners have no sides. The caller frees the list. */
PetscErrorCode FbSidesFind(const FbPoints *points, PetscInt *count, FbSide *sides[]);

#endif
