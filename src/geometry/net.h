/* A map for any outline: X = S + m c + η² (T - T₀). The spline S has its control points on a chart between the fixed
   curve B and a free curve, and ends in T₀. The misfit m = B - S(ξ, 0) makes the fixed curve exact, and the spline c
   lets it fade. A mesh for it must have the net's degree and breakpoints. */
#ifndef FB_GEOMETRY_NET_H
#define FB_GEOMETRY_NET_H

#include "geometry/map.h"
#include "problem/problem.h"
#include "spline/knots.h"

enum { FB_NET_X, FB_NET_Y, FB_NET_FADE, FB_NET_PARTS };

/* What belongs to one function along the curves. Those of a periodic axis run on to `elements + degree`. */
typedef struct {
  PetscReal t; /* on B */
  FbVec2    foot, top, direction;
} FbNetColumn;

typedef struct {
  FbMap        map;
  FbKnots      knots[2]; /* one element to a stretch */
  FbAxis       axis[2];
  FbNetColumn *columns;
  PetscReal (*pieces)[2]; /* for each element along, the range of t between the singular points round it */
  PetscReal *powers;      /* by column, element across, power of the fraction of that element, and part */
} FbNet;

/* Completes a net that has its axes and columns, from the control points of each column: by function across, and part.
 */
PetscErrorCode FbNetSetPoints(FbNet *net, const PetscReal points[]);
PetscErrorCode FbNetDestroy(FbNet **net);

#endif
