/* Approximate conformal coordinates between two curves, by linear finite elements: η is harmonic, 0 on the fixed curve
   and 1 on the free one, and ξ is its harmonic conjugate, from 0 to 1 along them. Positive edge weights give both a
   discrete maximum principle, so their level lines keep their order even deep in a hollow. */
#ifndef FB_OUTLINE_CHART_H
#define FB_OUTLINE_CHART_H

#include "outline/polygon.h"

/* In radians: a larger turn between two edges is a corner, toward which the triangles are graded. */
#define FB_SHARP_TURN 0.25

/* Half a ring has the x axis for its walls. */
typedef enum { FB_CHART_WALLS, FB_CHART_PERIODIC, FB_CHART_RING, FB_CHART_HALF_RING } FbChartKind;

/* One of the two curves. The parameter of its polygon is ξ. */
typedef struct {
  FbPolygon  polygon;
  PetscReal *share; /* of the curve's length, up to each point */
} FbChartSide;

typedef struct {
  PetscReal xi[2], eta[2];
  FbVec2    point[2];
} FbChartEdge;

typedef struct {
  FbChartKind  kind;
  PetscReal    modulus; /* the width of the conformal rectangle of height 1 */
  FbChartSide  side[2]; /* fixed and free */
  PetscInt     edge_count;
  FbChartEdge *edges;
  PetscInt     bin_count;
  PetscInt    *bin_starts, *binned; /* the edges that reach each of these equal intervals of ξ */
} FbChart;

/* The curves run the same way, and are parametrised by relative arc length. On a ring they are closed and
   anticlockwise, and ξ = 0 at the fixed curve's start. `depth` is their typical distance. If they cross, the chart has
   no edges. */
PetscErrorCode FbChartCreate(FbChartKind kind, const FbPolygon *fixed, const FbPolygon *free, PetscReal depth,
                             FbChart *chart);
PetscErrorCode FbChartDestroy(FbChart *chart);

/* The angle of a ring or half a ring. */
static inline PetscReal FbChartAngle(const FbChart *chart)
{
  return (chart->kind == FB_CHART_RING ? 2 : 1) * PETSC_PI;
}

/* The level line of a ξ in [0, 1], parametrised by η. `line` is zeroed, or holds an earlier line. */
PetscErrorCode FbChartTrace(const FbChart *chart, PetscReal xi, FbPolygon *line);

#endif
