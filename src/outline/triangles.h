/* A Delaunay triangulation of a polygon, with well-shaped triangles. */
#ifndef FB_OUTLINE_TRIANGLES_H
#define FB_OUTLINE_TRIANGLES_H

#include "outline/polygon.h"

typedef struct {
  FbVec2    point;
  PetscReal t, size; /* its parameter on the boundary, and the longest edge that its triangles may have */
  unsigned  sides;   /* a bit for each part of the boundary that it lies on */
} FbVertex;

/* Anticlockwise. Edge k runs from vertex k to the next, and has a neighbour, or -1, beyond it. */
typedef struct {
  PetscInt vertex[3], neighbour[3];
} FbTriangle;

typedef struct {
  PetscInt    vertex_count, count, room;
  FbVertex   *vertices;
  FbTriangle *triangles;
} FbTriangles;

/* The mesh starts zeroed. */
PetscErrorCode FbTrianglesAddVertex(FbTriangles *mesh, FbVertex vertex);
PetscErrorCode FbTrianglesDestroy(FbTriangles *mesh);

/* Fills the polygon of the first `outer` vertices, which run anticlockwise, less the hole of any others, which run
   clockwise. That fails if they cross. */
PetscErrorCode FbTrianglesFill(FbTriangles *mesh, PetscInt outer, PetscBool *filled);

/* Refines until the vertices' sizes hold and no triangle is needlessly thin, and then by a further factor. A new vertex
   on the boundary has the mean parameter of its neighbours, modulo 1 if they differ by `wrap` or more. */
PetscErrorCode FbTrianglesRefine(FbTriangles *mesh, PetscReal wrap, PetscReal factor);

/* The cotangent of the angle opposite an edge. */
PetscReal FbTriangleCotangent(const FbTriangles *mesh, PetscInt triangle, int edge);

#endif
