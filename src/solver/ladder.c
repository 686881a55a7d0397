#include "solver/ladder.h"

static PetscBool MayHalve(const FbLadder *ladder, FbMethod method, int axis)
{
  return (PetscBool)(method.elements[axis] >= 2 * ladder->least[axis]);
}

FbMethod FbLadderMethod(const FbLadder *ladder, PetscInt level)
{
  FbMethod method = ladder->finest;

  for (PetscInt k = 0; k < level; k++)
    for (int axis = 0; axis < 2; axis++)
      if (MayHalve(ladder, method, axis)) method.elements[axis] = (method.elements[axis] + 1) / 2;
  return method;
}

PetscInt FbLadderCoarsest(const FbLadder *ladder)
{
  for (PetscInt level = 0;; level++) {
    const FbMethod method = FbLadderMethod(ladder, level);

    if (!MayHalve(ladder, method, 0) && !MayHalve(ladder, method, 1)) return level;
  }
}
