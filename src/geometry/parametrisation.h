/* A map for any outline: X = S + m c + η² (T - T₀). The spline S has its control points on a chart between the fixed
   curve B and a free curve, and ends in T₀. The misfit m = B - S(ξ, 0) makes the fixed curve exact, and the spline c
   lets it fade. A mesh for it must have the parametrisation's degree and breakpoints. */
#ifndef FB_GEOMETRY_PARAMETRISATION_H
#define FB_GEOMETRY_PARAMETRISATION_H

#include "geometry/map.h"
#include "problem/problem.h"
#include "spline/knots.h"

enum { FB_PARAMETRISATION_X, FB_PARAMETRISATION_Y, FB_PARAMETRISATION_FADE, FB_PARAMETRISATION_PARTS };

/* What belongs to one function along the curves. Those of a periodic axis run on to `elements + degree`. */
typedef struct {
  PetscReal t; /* on B */
  FbVec2    foot, top, direction;
} FbParametrisationColumn;

typedef struct {
  FbMap                    map;
  FbKnots                  knots[2]; /* one element to a stretch */
  FbAxis                   axis[2];
  FbParametrisationColumn *columns;
  PetscReal (*pieces)[2]; /* for each element along, the range of t between the singular points round it */
  PetscReal *powers;      /* by column, element across, power of the fraction of that element, and part */
} FbParametrisation;

/* Completes a parametrisation that has its axes and columns. The control points of each column are ordered by function
   across, and by part. */
PetscErrorCode FbParametrisationSetPoints(FbParametrisation *parametrisation, const PetscReal points[]);

/* Completes one that has its powers too. */
void FbParametrisationSetMap(FbParametrisation *parametrisation);

PetscErrorCode FbParametrisationDestroy(FbParametrisation **parametrisation);

#endif
