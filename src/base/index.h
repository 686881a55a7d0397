/* Index arithmetic. An index along a periodic axis is "unwrapped" when it may lie outside 0..size-1. */
#ifndef FB_BASE_INDEX_H
#define FB_BASE_INDEX_H

#include "base/compat.h"

static inline PetscInt FbWrap(PetscInt index, PetscInt size)
{
  if (index >= 0 && index < size) return index;
  return (index % size + size) % size;
}

static inline PetscInt FbRoundUp(PetscInt count, PetscInt multiple)
{
  return (count + multiple - 1) / multiple * multiple;
}

/* By bisection, the k with breaks[k] <= at < breaks[k + 1] among so many intervals, or else the nearer end's. The
   last break is not read. */
static inline PetscInt FbFindInterval(PetscInt intervals, const PetscReal breaks[], PetscReal at)
{
  PetscInt low = 0, high = intervals;

  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (at < breaks[middle]) high = middle;
    else low = middle;
  }
  return low;
}

/* Where part `part` of `parts` nearly equal ones starts. The last part is never empty. */
static inline PetscInt FbShareStart(PetscInt size, PetscInt parts, PetscInt part)
{
  return (PetscInt)((PetscInt64)size * part / parts);
}

static inline PetscInt FbShareCount(PetscInt size, PetscInt parts, PetscInt part)
{
  return FbShareStart(size, parts, part + 1) - FbShareStart(size, parts, part);
}

#endif
