/* Curves through points whose noise has been found: within that noise, or the user's tolerance if that is more. */
#ifndef FB_OUTLINE_SMOOTH_H
#define FB_OUTLINE_SMOOTH_H

#include "outline/chain.h"
#include "outline/points.h"

/* Adds a line or a spline for each side. Open points keep the abscissae of their ends, unless the curve is steep there.
 */
PetscErrorCode FbSmoothOutline(FbPoints *points, FbChain *chain, FbJoined *joined);

/* Moves the points of a graph onto a spline over x, and gives the distance; or 0 if it has corners, and is no use then.
 */
PetscErrorCode FbSmoothGraph(FbPoints *points, PetscReal *distance);

#endif
