/* The points at which a table's curve is not smooth. */
#ifndef FB_OUTLINE_CORNERS_H
#define FB_OUTLINE_CORNERS_H

#include "outline/points.h"

/* Marks the corners, and both ends of each long gap. Where many points sample a curve and miss one of its corners, the
   nearest is moved onto it. Neighbours must differ. */
PetscErrorCode FbCornersMark(FbPoints *points, PetscBool marks[]);

#endif
