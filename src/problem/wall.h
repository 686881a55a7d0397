/* A side of a strip that need not be upright. It is a chain of smooth segments, each with a parameter h: the height,
   or on one that hardly rises the length. */
#ifndef FB_PROBLEM_WALL_H
#define FB_PROBLEM_WALL_H

#include "outline/shape.h"

enum { FB_MOST_WALL_SEGMENTS = 64 };

typedef struct {
  PetscReal range[2]; /* of h, which is infinite at the ends of a formula */
  PetscReal t[2];     /* of a shape */
  PetscBool is_straight;
  PetscReal eta; /* at which it starts on the side of the mesh, if it is wet */
} FbWallSegment;

typedef struct {
  const FbShape *shape; /* without it and without a field, the wall is x = position */
  PetscReal      position;
  int            count;
  FbWallSegment  segments[FB_MOST_WALL_SEGMENTS];

  int       first, last; /* the segments of the foot and of the free curve's end. Those from one to the other are wet */
  PetscReal foot;        /* its h */
  FbVec2    foot_point;
  PetscReal foot_angle; /* with the fixed curve, through the domain */
  PetscBool fans;       /* that is nearly straight, so the rulings fan out from the foot, as radii do */
  FbJet     line;       /* the last segment at h = 0, if it is straight */
  PetscReal shift;      /* of the first guess's h, which puts its end on that segment */

  /* Beside a pinned end, whose h is the pivot, the free curve moves this much more for a unit of h. */
  FbVec2    lean;
  PetscReal pivot;

  /* It is a seepage face that covers the domain. The curve is pinned at the water level, and may touch it above. */
  PetscBool is_obstacle;
} FbWall;

#endif
