#include "solver/hierarchy.h"

/* Knots keep an element to each stretch, and a mesh that has hardly fewer is not worth a visit. */
static PetscBool MayHalve(const FbHierarchy *hierarchy, FbMethod method, int axis)
{
  return (PetscBool)(method.elements[axis] >= 2 * hierarchy->least[axis] &&
                     FbMethodHalved(method, axis, 1).elements[axis] <= (3 * method.elements[axis] + 1) / 4);
}

FbMethod FbHierarchyMethod(const FbHierarchy *hierarchy, PetscInt level)
{
  FbMethod method = hierarchy->finest;

  for (PetscInt k = 0; k < level; k++)
    for (int axis = 0; axis < FB_MAX_AXES; axis++)
      if (MayHalve(hierarchy, method, axis)) method = FbMethodHalved(method, axis, 1);
  return method;
}

PetscInt FbHierarchyCoarsest(const FbHierarchy *hierarchy)
{
  for (PetscInt level = 0;; level++) {
    const FbMethod method = FbHierarchyMethod(hierarchy, level), next = FbHierarchyMethod(hierarchy, level + 1);

    if (FbMeshesAgree(method.elements, next.elements)) return level;
  }
}

PetscErrorCode FbLevelSet(FbLevel *stored, const FbNewton *solution)
{
  const FbSystem *system = solution->system;

  PetscFunctionBeginUser;
  stored->goal = solution->goal;
  PetscCall(PetscArraycpy(stored->elements, system->method.elements, FB_MAX_AXES));
  stored->parameters = FbProblemGetValues(system->patch.problem);
  PetscCall(FbImprintTake(&system->patch.surface, &stored->imprint));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelsAdd(FbCoarseLevels *coarse_levels, const FbNewton *solution)
{
  PetscFunctionBeginUser;
  *coarse_levels = (FbCoarseLevels){{coarse_levels->levels[1], coarse_levels->levels[0]}};
  PetscCall(FbLevelSet(&coarse_levels->levels[0], solution));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCoarseLevelsDestroy(FbCoarseLevels *coarse_levels)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FbImprintDestroy(&coarse_levels->levels[k].imprint));
  *coarse_levels = (FbCoarseLevels){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

const FbLevel *FbCoarseLevelsFind(const FbCoarseLevels *coarse_levels, const FbMethod *method)
{
  for (const FbLevel *stored = coarse_levels->levels; stored < coarse_levels->levels + 2; stored++)
    if (FbMeshesAgree(stored->elements, method->elements)) return stored;
  return NULL;
}
