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
    for (int axis = 0; axis < FB_MAX_AXES; axis++)
      if (MayHalve(ladder, method, axis)) method = FbMethodHalved(method, axis, 1);
  return method;
}

PetscInt FbLadderCoarsest(const FbLadder *ladder)
{
  for (PetscInt level = 0;; level++) {
    const FbMethod method = FbLadderMethod(ladder, level), next = FbLadderMethod(ladder, level + 1);

    if (FbMeshesAgree(method.elements, next.elements)) return level;
  }
}

PetscErrorCode FbRungSet(FbRung *rung, const FbNewton *solution)
{
  const FbSystem *system = solution->system;

  PetscFunctionBeginUser;
  rung->goal = solution->goal;
  PetscCall(PetscArraycpy(rung->elements, system->method.elements, FB_MAX_AXES));
  rung->parameters = FbProblemGetValues(system->patch.problem);
  PetscCall(FbImprintTake(&system->patch.surface, &rung->imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTrailAdd(FbTrail *trail, const FbNewton *solution)
{
  PetscFunctionBeginUser;
  *trail = (FbTrail){{trail->rungs[1], trail->rungs[0]}};
  PetscCall(FbRungSet(&trail->rungs[0], solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTrailDestroy(FbTrail *trail)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FbImprintDestroy(&trail->rungs[k].imprint));
  *trail = (FbTrail){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FbRung *FbTrailFind(const FbTrail *trail, const FbMethod *method)
{
  for (const FbRung *rung = trail->rungs; rung < trail->rungs + 2; rung++)
    if (FbMeshesAgree(rung->elements, method->elements)) return rung;
  return NULL;
}
