/* Smoothing fits to noisy points: within their noise, or within the user's tolerance if that is larger. */
#ifndef FB_OUTLINE_SMOOTH_H
#define FB_OUTLINE_SMOOTH_H

#include "outline/chain.h"
#include "outline/points.h"

/* Adds a line or a spline for each side. Open points keep the abscissae of their ends, unless the curve is steep
   there. */
PetscErrorCode FbSmoothOutline(FbPoints *points, FbChain *chain, FbJoined *joined);

/* Moves the points of a graph onto a spline over x, and gives the largest distance. That is 0 if the graph has
   corners. */
PetscErrorCode FbSmoothGraph(FbPoints *points, PetscReal *distance);

#endif
