/* Roughly conformal coordinates between two curves, from linear elements on triangles: η is harmonic, from 0 on the
   fixed curve to 1 on the free one, and ξ is its conjugate, from 0 to 1 along them. Positive weights give both a
   maximum principle, so their lines keep their order even deep in a hollow. */
#ifndef FB_OUTLINE_CHART_H
#define FB_OUTLINE_CHART_H

#include "outline/polygon.h"

/* A turn that no two edges along a smooth curve make. The triangles are graded toward such a corner. */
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

/* The curves run the same way, and their parameter is the share of their length. On a ring they are closed and
   anticlockwise, and ξ is 0 at the fixed one's start. `depth` is their usual distance. Leaves the chart without edges
   if they cross. */
PetscErrorCode FbChartCreate(FbChartKind kind, const FbPolygon *fixed, const FbPolygon *free, PetscReal depth,
                             FbChart *chart);
PetscErrorCode FbChartDestroy(FbChart *chart);

/* Through which a ring or half a ring turns. */
static inline PetscReal FbChartAngle(const FbChart *chart)
{
  return (chart->kind == FB_CHART_RING ? 2 : 1) * PETSC_PI;
}

/* The line of a ξ from 0 to 1, with η as its parameter. `line` is zeroed, or holds an earlier one. */
PetscErrorCode FbChartTrace(const FbChart *chart, PetscReal xi, FbPolygon *line);

#endif
