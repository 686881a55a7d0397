/* The curve that CAD programs draw through a SPLINE's fit points: the cubic spline with a knot at each, by the length
   of the chords. */
#ifndef FB_IO_CAD_DXF_FIT_H
#define FB_IO_CAD_DXF_FIT_H

#include "outline/chain.h"
#include "outline/points.h"

/* The spline is periodic if the points are closed. Otherwise each end has its tangent, or is natural if that tangent is
   zero. Needs 2 points, or 3 if closed, and neighbours must differ. */
PetscErrorCode FbChainAddFitPoints(FbChain *chain, const FbPoints *points, const FbVec2 tangents[2]);

#endif
