/* A chain of points on a curve. A closed one ends with its first point again. */
#ifndef FB_OUTLINE_POLYGON_H
#define FB_OUTLINE_POLYGON_H

#include "base/vec2.h"

typedef struct {
  PetscInt   count, room;
  FbVec2    *points;
  PetscReal *t; /* the curve's parameter, ascending from 0 to 1 */
} FbPolygon;

/* A polygon starts zeroed. */
PetscErrorCode FbPolygonAdd(FbPolygon *polygon, PetscReal t, FbVec2 point);
PetscErrorCode FbPolygonDestroy(FbPolygon *polygon);

/* The edge that holds a parameter, and the point there. */
PetscInt FbPolygonEdge(const FbPolygon *polygon, PetscReal t);
FbVec2   FbPolygonPoint(const FbPolygon *polygon, PetscReal t);

PetscReal FbPolygonLength(const FbPolygon *polygon);

/* The centre of the bounding box. */
FbVec2 FbPolygonCentre(const FbPolygon *polygon);

/* The area between the polygon and the level of its first point: that inside a closed one, positive if
   anticlockwise. */
PetscReal FbPolygonArea(const FbPolygon *polygon);

/* The distance to the nearest point. */
PetscReal FbPolygonDistance(const FbPolygon *polygon, FbVec2 point);

/* For closed polygons. */
PetscBool FbPolygonContains(const FbPolygon *polygon, FbVec2 point);
FbVec2    FbPolygonInnerPoint(const FbPolygon *polygon);

/* Whether two chains cross or touch, and where. They may be the same. */
PetscErrorCode FbPolygonsMeet(const FbPolygon *one, const FbPolygon *other, PetscBool *meet, FbVec2 *where);
PetscBool      FbSegmentsMeet(FbVec2 a, FbVec2 b, FbVec2 c, FbVec2 d);

/* The same points, parametrised by relative arc length. */
PetscErrorCode FbPolygonByLength(const FbPolygon *polygon, FbPolygon *measured);

/* Keeps the fewest points whose edges stay within an angle and a distance of the edges that they replace. */
PetscErrorCode FbPolygonThin(const FbPolygon *dense, PetscReal angle, PetscReal distance, FbPolygon *thin);

/* Smooths a curve over a few tenths of its local distance from an obstacle. The ends of an open one stay. */
PetscErrorCode FbPolygonSmooth(FbPolygon *polygon, const FbPolygon *obstacle);

/* The angle from one direction to another, to the left. */
static inline PetscReal FbAngle(FbVec2 from, FbVec2 to)
{
  return PetscAtan2Real(FbCross(from, to), FbDot(from, to));
}

/* Piecewise linear interpolation of (keys[k], values[k]), with ascending keys, and constant beyond them. */
PetscReal FbInterpolateTable(PetscInt count, const PetscReal keys[], const PetscReal values[], PetscReal at);

#endif
