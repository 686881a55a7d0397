/* A closed polygon as the set where a function is not negative. */
#ifndef FB_OUTLINE_LEVEL_H
#define FB_OUTLINE_LEVEL_H

#include "outline/polygon.h"
#include "outline/shape.h"

/* A polygon with all the corners of a shape, and within `distance` of its curves. */
PetscErrorCode FbShapeSample(const FbShape *shape, PetscReal distance, FbPolygon *polygon);

/* The value and the gradient of a function that is smooth but at the vertices, and next to an edge is the signed
   distance from it. The polygon runs anticlockwise. */
void FbPolygonLevel(const void *polygon, double x, double y, double jet[3]);

#endif
