/* A rectangle of indices. Axis 0 runs along the free curve, axis 1 across it. */
#ifndef FB_BASE_BOX_H
#define FB_BASE_BOX_H

#include "base/compat.h"

/* An array over a box stores (i, j) at (i - start[0]) * count[1] + (j - start[1]). A box may be empty. */
typedef struct {
  PetscInt start[2], count[2];
} FbBox;

static inline PetscBool FbBoxHas(FbBox box, int axis, PetscInt index)
{
  return (PetscBool)(index >= box.start[axis] && index < box.start[axis] + box.count[axis]);
}

#endif
