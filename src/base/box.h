/* A box of indices. The axes along the free boundary come first, and the one across it last. */
#ifndef FB_BASE_BOX_H
#define FB_BASE_BOX_H

#include "base/compat.h"

/* The axes of a domain. In the plane the lateral one has a single function, which is constant. */
enum { FB_ALONG, FB_LATERAL, FB_ACROSS, FB_MAX_AXES };

/* A mesh in the plane has no lateral elements. */
static inline int FbMeshDimension(const PetscInt elements[FB_MAX_AXES])
{
  return elements[FB_LATERAL] > 0 ? 3 : 2;
}

/* The kth of the axes that users see in this dimension, of which the last is always the one across. */
static inline int FbVisibleAxis(int dimension, int k)
{
  return k == dimension - 1 ? FB_ACROSS : k;
}

/* In an array over a box the last axis in use runs fastest, and a run along it is a row. A box may be empty. */
typedef struct {
  PetscInt start[FB_MAX_AXES], count[FB_MAX_AXES];
} FbBox;

static inline PetscBool FbBoxHas(FbBox box, int axis, PetscInt index)
{
  return (PetscBool)(index >= box.start[axis] && index < box.start[axis] + box.count[axis]);
}

/* The product of the counts of the axes from `first` to before `end`. */
static inline PetscInt FbBoxSize(FbBox box, int first, int end)
{
  PetscInt size = 1;

  for (int d = first; d < end; d++) size *= box.count[d];
  return size;
}

/* Inverses of each other: the offset of an index in an array over the box, and the index at an offset. */
static inline PetscInt FbBoxPlace(FbBox box, int axes, const PetscInt index[])
{
  PetscInt place = 0;

  for (int d = 0; d < axes; d++) place = place * box.count[d] + index[d] - box.start[d];
  return place;
}

static inline void FbBoxIndex(FbBox box, int axes, PetscInt place, PetscInt index[])
{
  for (int d = axes - 1; d > 0; d--) {
    index[d] = box.start[d] + place % box.count[d];
    place /= box.count[d];
  }
  index[0] = box.start[0] + place;
}

#endif
