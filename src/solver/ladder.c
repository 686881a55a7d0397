#include "solver/ladder.h"

/* Knots keep an element to each stretch, and a mesh that has hardly fewer is not worth a visit. */
static PetscBool MayHalve(const FbLadder *ladder, FbMethod method, int axis)
{
  return (PetscBool)(method.elements[axis] >= 2 * ladder->least[axis] &&
                     FbMethodHalved(method, axis, 1).elements[axis] <= (3 * method.elements[axis] + 1) / 4);
}

FbMethod FbLadderMethod(const FbLadder *ladder, PetscInt level)
{
  FbMethod method = ladder->finest;

  for (PetscInt k = 0; k < level; k++)
    for (int axis = 0; axis < 2; axis++)
      if (MayHalve(ladder, method, axis)) method = FbMethodHalved(method, axis, 1);
  return method;
}

PetscInt FbLadderCoarsest(const FbLadder *ladder)
{
  for (PetscInt level = 0;; level++) {
    const FbMethod method = FbLadderMethod(ladder, level);

    if (!MayHalve(ladder, method, 0) && !MayHalve(ladder, method, 1)) return level;
  }
}

PetscErrorCode FbTrailAdd(FbTrail *trail, const FbSystem *system)
{
  const PetscInt *elements = system->method.elements;

  PetscFunctionBeginUser;
  *trail = (FbTrail){{{elements[0], elements[1]}, {trail->elements[0][0], trail->elements[0][1]}},
                     {trail->curves[1], trail->curves[0]}};
  PetscCall(FbCurveGather(&system->patch.surface, &trail->curves[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTrailDestroy(FbTrail *trail)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FbCurveDestroy(&trail->curves[k]));
  *trail = (FbTrail){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FbCurve *FbTrailFind(const FbTrail *trail, const FbMethod *method)
{
  for (int k = 0; k < 2; k++)
    if (trail->elements[k][0] == method->elements[0] && trail->elements[k][1] == method->elements[1])
      return &trail->curves[k];
  return NULL;
}
