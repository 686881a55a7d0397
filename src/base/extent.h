/* Bounding boxes in the plane. */
#ifndef FB_BASE_EXTENT_H
#define FB_BASE_EXTENT_H

#include "base/vec2.h"

typedef struct {
  FbVec2 low, high;
} FbExtent;

static inline FbExtent FbExtentUnion(FbExtent a, FbExtent b)
{
  return (FbExtent){{PetscMin(a.low.x, b.low.x), PetscMin(a.low.y, b.low.y)},
                    {PetscMax(a.high.x, b.high.x), PetscMax(a.high.y, b.high.y)}};
}

/* Needs at least one point. */
static inline FbExtent FbExtentOf(PetscInt count, const FbVec2 points[])
{
  FbExtent box = {points[0], points[0]};

  for (PetscInt k = 1; k < count; k++) box = FbExtentUnion(box, (FbExtent){points[k], points[k]});
  return box;
}

/* The longer side. */
static inline PetscReal FbExtentSize(FbExtent box)
{
  return PetscMax(box.high.x - box.low.x, box.high.y - box.low.y);
}

#endif
