/* Ear clipping, Delaunay edge flips, and refinement by Rivara's longest-edge bisection. */
#include "outline/triangles.h"

enum { MOST_VERTICES = 200000 }; /* a thousand sharp corners want so many, and more get a coarser chart */

static const PetscReal straight = 1e-12; /* a sine or a cotangent below this counts as zero */
static const PetscReal thinnest = 2.3;   /* the cotangent of 23.5°: bisection reaches any angle up to 30° */
static const PetscReal finest   = 1e-3; /* of the least size or boundary edge: a sharp corner stays thin at any scale */

PetscErrorCode FbTrianglesAddVertex(FbTriangles *mesh, FbVertex vertex)
{
  PetscFunctionBeginUser;
  if (mesh->vertex_count == mesh->room) { /* there are fewer than two triangles to a vertex */
    mesh->room = 2 * mesh->room + 64;
    PetscCall(PetscRealloc((size_t)mesh->room * sizeof *mesh->vertices, &mesh->vertices));
    PetscCall(PetscRealloc(2 * (size_t)mesh->room * sizeof *mesh->triangles, &mesh->triangles));
  }
  mesh->vertices[mesh->vertex_count++] = vertex;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTrianglesDestroy(FbTriangles *mesh)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(mesh->vertices));
  PetscCall(PetscFree(mesh->triangles));
  *mesh = (FbTriangles){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbVec2 Between(const FbTriangles *mesh, PetscInt from, PetscInt to)
{
  return FbPlus(mesh->vertices[to].point, -1, mesh->vertices[from].point);
}

static PetscReal Length(const FbTriangles *mesh, PetscInt triangle, int edge)
{
  const PetscInt *vertex = mesh->triangles[triangle].vertex;

  return FbNorm(Between(mesh, vertex[edge], vertex[(edge + 1) % 3]));
}

PetscReal FbTriangleCotangent(const FbTriangles *mesh, PetscInt triangle, int edge)
{
  const PetscInt *vertex = mesh->triangles[triangle].vertex, apex = vertex[(edge + 2) % 3];
  const FbVec2    a = Between(mesh, apex, vertex[edge]), b = Between(mesh, apex, vertex[(edge + 1) % 3]);

  return FbDot(a, b) / PetscMax(FbCross(a, b), straight * PetscAbsReal(FbDot(a, b)));
}

static int EdgeFrom(const FbTriangles *mesh, PetscInt triangle, PetscInt vertex)
{
  const PetscInt *corners = mesh->triangles[triangle].vertex;

  return corners[0] == vertex ? 0 : corners[1] == vertex ? 1 : 2;
}

/* Stores a triangle, and links back to it from each neighbour that already has the shared edge. */
static void Put(FbTriangles *mesh, PetscInt at, FbTriangle triangle)
{
  mesh->triangles[at] = triangle;
  for (int k = 0; k < 3; k++) {
    const PetscInt other = triangle.neighbour[k], end = triangle.vertex[(k + 1) % 3];

    if (other < 0 || other >= mesh->count) continue;
    FbTriangle *beyond = &mesh->triangles[other];
    const int   edge   = EdgeFrom(mesh, other, end);

    if (beyond->vertex[edge] == end && beyond->vertex[(edge + 1) % 3] == triangle.vertex[k])
      beyond->neighbour[edge] = at;
  }
}

/* The same triangle, with that edge first. */
static FbTriangle Turned(const FbTriangles *mesh, PetscInt triangle, int edge)
{
  FbTriangle turned;

  for (int k = 0; k < 3; k++) {
    turned.vertex[k]    = mesh->triangles[triangle].vertex[(edge + k) % 3];
    turned.neighbour[k] = mesh->triangles[triangle].neighbour[(edge + k) % 3];
  }
  return turned;
}

/* Flips an edge whose opposite angles exceed π. Both new triangles then start with an edge of the former neighbour. */
static PetscBool Flip(FbTriangles *mesh, PetscInt here, int edge)
{
  const FbTriangle a     = Turned(mesh, here, edge);
  const PetscInt   there = a.neighbour[0];

  if (there < 0) return PETSC_FALSE;
  const int        twin = EdgeFrom(mesh, there, a.vertex[1]);
  const FbTriangle b    = Turned(mesh, there, twin);
  const PetscReal  one = FbTriangleCotangent(mesh, here, edge), other = FbTriangleCotangent(mesh, there, twin);

  if (one + other >= -1e-6 * (1 + PetscAbsReal(one))) return PETSC_FALSE; /* four points on a circle stay as they are */
  Put(mesh, here, (FbTriangle){{a.vertex[0], b.vertex[2], a.vertex[2]}, {b.neighbour[1], there, a.neighbour[2]}});
  Put(mesh, there, (FbTriangle){{b.vertex[2], a.vertex[1], a.vertex[2]}, {b.neighbour[2], a.neighbour[1], here}});
  return PETSC_TRUE;
}

/* Restores Delaunay's property beyond the first edge of a triangle whose last vertex is new. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as that vertex gets neighbours */
static void Legalize(FbTriangles *mesh, PetscInt triangle)
{
  const PetscInt other = mesh->triangles[triangle].neighbour[0];

  if (!Flip(mesh, triangle, 0)) return;
  Legalize(mesh, triangle);
  Legalize(mesh, other);
}

/* A corner of the polygon that is still to be filled, and the triangle beyond the edge that starts there. */
typedef struct {
  PetscInt vertex, before, after, beyond;
} Corner;

static PetscBool IsEar(const FbTriangles *mesh, const Corner corners[], PetscInt at)
{
  const PetscInt v[3]     = {corners[corners[at].before].vertex, corners[at].vertex, corners[corners[at].after].vertex};
  const FbVec2   edges[3] = {Between(mesh, v[0], v[1]), Between(mesh, v[1], v[2]), Between(mesh, v[2], v[0])};

  if (FbCross(edges[0], edges[1]) <= straight * FbNorm(edges[0]) * FbNorm(edges[1])) return PETSC_FALSE;
  for (PetscInt k = corners[corners[at].after].after; k != corners[at].before; k = corners[k].after) {
    const PetscInt other  = corners[k].vertex;
    int            inside = other != v[0] && other != v[1] && other != v[2];

    for (int e = 0; e < 3 && inside; e++)
      inside = FbCross(edges[e], Between(mesh, v[e], other)) >= -straight * FbDot(edges[e], edges[e]);
    if (inside) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscBool ClipEars(FbTriangles *mesh, PetscInt count, Corner corners[])
{
  for (PetscInt at = 0, tried = 0; count > 2; at = corners[corners[at].after].after) {
    if (!IsEar(mesh, corners, at)) {
      if (++tried > count) return PETSC_FALSE;
      at = corners[at].before; /* so that the loop goes on with the very next one */
      continue;
    }
    Corner *before = &corners[corners[at].before], *after = &corners[corners[at].after];

    Put(mesh, mesh->count,
        (FbTriangle){{before->vertex, corners[at].vertex, after->vertex},
                     {before->beyond, corners[at].beyond, count == 3 ? after->beyond : -1}});
    before->beyond = mesh->count++;
    before->after  = corners[at].after;
    after->before  = corners[at].before;
    tried          = 0;
    count--;
  }
  return PETSC_TRUE;
}

/* The rightmost vertex of the hole, and the nearest outer one that it sees to its right, or -1. */
static void FindBridge(const FbTriangles *mesh, PetscInt outer, PetscInt ends[2])
{
  const FbVertex *v       = mesh->vertices;
  PetscReal       nearest = PETSC_MAX_REAL;

  ends[0] = outer;
  ends[1] = -1;
  for (PetscInt k = outer; k < mesh->vertex_count; k++)
    if (v[k].point.x > v[ends[0]].point.x) ends[0] = k;
  for (PetscInt k = 0; k < outer; k++) {
    const FbVec2 bridge = Between(mesh, ends[0], k);
    int          seen   = bridge.x > 0 && FbNorm(bridge) < nearest;

    for (PetscInt e = 0; e < outer && seen; e++)
      seen = e == k || (e + 1) % outer == k ||
             !FbSegmentsMeet(v[ends[0]].point, v[k].point, v[e].point, v[(e + 1) % outer].point);
    if (!seen) continue;
    nearest = FbNorm(bridge);
    ends[1] = k;
  }
}

/* Makes neighbours of the triangles on the two sides of the bridge. */
static void CloseBridge(FbTriangles *mesh, const PetscInt ends[2])
{
  PetscInt sides[2] = {0, 0};

  for (PetscInt t = 0; t < mesh->count; t++)
    for (int k = 0; k < 6; k++)
      if (mesh->triangles[t].vertex[k % 3] == ends[k / 3] && mesh->triangles[t].vertex[(k + 1) % 3] == ends[1 - k / 3])
        sides[k / 3] = t;
  for (int k = 0; k < 2; k++) mesh->triangles[sides[k]].neighbour[EdgeFrom(mesh, sides[k], ends[k])] = sides[1 - k];
}

PetscErrorCode FbTrianglesFill(FbTriangles *mesh, PetscInt outer, PetscBool *filled)
{
  const PetscInt hole = mesh->vertex_count - outer, count = mesh->vertex_count + (hole ? 2 : 0);
  PetscInt       bridge[2] = {0, 0};
  Corner        *corners;

  PetscFunctionBeginUser;
  if (hole) FindBridge(mesh, outer, bridge);
  *filled = (PetscBool)(bridge[1] >= 0);
  if (!*filled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(count, &corners));
  for (PetscInt k = 0; k < count; k++) /* once round the outside from the bridge, and then round the hole */
    corners[k] = (Corner){k <= outer ? (bridge[1] + k) % outer : outer + (bridge[0] - outer + k - outer - 1) % hole,
                          (k + count - 1) % count, (k + 1) % count, -1};
  *filled = ClipEars(mesh, count, corners);
  PetscCall(PetscFree(corners));
  if (*filled && hole) CloseBridge(mesh, bridge);
  for (PetscBool flipped = *filled; flipped;) {
    flipped = PETSC_FALSE;
    for (PetscInt k = 0; k < 3 * mesh->count; k++)
      if (Flip(mesh, k / 3, (int)(k % 3))) flipped = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int LongestEdge(const FbTriangles *mesh, PetscInt triangle)
{
  int longest = 0;

  for (int k = 1; k < 3; k++)
    if (Length(mesh, triangle, k) > Length(mesh, triangle, longest)) longest = k;
  return longest;
}

typedef struct {
  PetscReal wrap, shortest;
  PetscBool inherits; /* a new vertex takes a size from its neighbours */
} Rules;

static FbVertex Midpoint(FbVertex a, FbVertex b, PetscBool on_boundary, Rules rules)
{
  FbVertex middle = {FbScaled(0.5, FbPlus(a.point, 1, b.point)), (a.t + b.t) / 2,
                     rules.inherits ? (a.size + b.size) / 2 : PETSC_MAX_REAL, on_boundary ? a.sides & b.sides : 0};

  if (PetscAbsReal(a.t - b.t) >= rules.wrap) middle.t += middle.t < 0.5 ? 0.5 : -0.5;
  return middle;
}

/* Two triangles that share their longest edge make a convex quadrilateral, and its centroid is the new vertex. The
   edge's midpoint may lie close to a third vertex, and set off ever smaller copies of the same triangles. */
static PetscErrorCode Bisect(FbTriangles *mesh, PetscInt here, int edge, Rules rules)
{
  const FbTriangle a     = Turned(mesh, here, edge);
  const PetscInt   there = a.neighbour[0], m = mesh->vertex_count, here2 = mesh->count,
                 there2 = there < 0 ? -1 : here2 + 1;
  const FbTriangle b    = there < 0 ? a : Turned(mesh, there, EdgeFrom(mesh, there, a.vertex[1]));

  FbVertex middle = Midpoint(mesh->vertices[a.vertex[0]], mesh->vertices[a.vertex[1]], (PetscBool)(there < 0), rules);

  PetscFunctionBeginUser;
  if (there >= 0)
    middle.point = FbPlus(FbScaled(0.5, middle.point), 0.25,
                          FbPlus(mesh->vertices[a.vertex[2]].point, 1, mesh->vertices[b.vertex[2]].point));
  PetscCall(FbTrianglesAddVertex(mesh, middle));
  Put(mesh, here, (FbTriangle){{a.vertex[2], a.vertex[0], m}, {a.neighbour[2], there2, here2}});
  Put(mesh, here2, (FbTriangle){{a.vertex[1], a.vertex[2], m}, {a.neighbour[1], here, there}});
  if (there >= 0) {
    Put(mesh, there, (FbTriangle){{b.vertex[2], b.vertex[0], m}, {b.neighbour[2], here2, there2}});
    Put(mesh, there2, (FbTriangle){{b.vertex[1], b.vertex[2], m}, {b.neighbour[1], there, here}});
  }
  mesh->count += there < 0 ? 1 : 2;
  const PetscInt made[4] = {here, here2, there, there2};

  for (int k = 0; k < 4 && made[k] >= 0; k++) Legalize(mesh, made[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An angle between two edges of the boundary cannot be widened. */
static PetscBool IsBad(const FbTriangles *mesh, PetscInt t, Rules rules)
{
  const FbTriangle *triangle = &mesh->triangles[t];
  const PetscReal   longest  = Length(mesh, t, LongestEdge(mesh, t));

  for (int k = 0; k < 3; k++) {
    const PetscBool cornered =
        (PetscBool)(triangle->neighbour[(k + 1) % 3] < 0 && triangle->neighbour[(k + 2) % 3] < 0);

    if (longest > mesh->vertices[triangle->vertex[k]].size) return PETSC_TRUE;
    if (!cornered && Length(mesh, t, k) > rules.shortest && FbTriangleCotangent(mesh, t, k) > thinnest)
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* From each bad triangle, follows the longest-edge propagation path and bisects its last edge. */
static PetscErrorCode Improve(FbTriangles *mesh, Rules rules)
{
  PetscFunctionBeginUser;
  for (PetscInt before = 0; before != mesh->count;) {
    before = mesh->count;
    for (PetscInt t = 0; t < mesh->count; t++)
      while (mesh->vertex_count < MOST_VERTICES && IsBad(mesh, t, rules)) {
        PetscInt last = t, next;
        int      edge = LongestEdge(mesh, t);

        while ((next = mesh->triangles[last].neighbour[edge]) >= 0 &&
               Length(mesh, next, LongestEdge(mesh, next)) > Length(mesh, last, edge)) {
          last = next;
          edge = LongestEdge(mesh, last);
        }
        PetscCall(Bisect(mesh, last, edge, rules));
      }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTrianglesRefine(FbTriangles *mesh, PetscReal wrap, PetscReal factor)
{
  Rules rules = {wrap, PETSC_MAX_REAL, PETSC_FALSE};

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < 3 * mesh->count; k++)
    rules.shortest = PetscMin(rules.shortest, finest * Length(mesh, k / 3, (int)(k % 3)));
  for (PetscInt v = 0; v < mesh->vertex_count; v++)
    rules.shortest = PetscMin(rules.shortest, finest * mesh->vertices[v].size);
  PetscCall(Improve(mesh, rules));
  for (PetscInt v = 0; v < mesh->vertex_count; v++) mesh->vertices[v].size = 0;
  for (PetscInt k = 0; k < 3 * mesh->count; k++) {
    FbVertex *vertex = &mesh->vertices[mesh->triangles[k / 3].vertex[k % 3]];

    vertex->size = PetscMax(vertex->size, Length(mesh, k / 3, LongestEdge(mesh, k / 3)) / factor);
  }
  rules.inherits = PETSC_TRUE;
  PetscCall(Improve(mesh, rules));
  PetscFunctionReturn(PETSC_SUCCESS);
}
