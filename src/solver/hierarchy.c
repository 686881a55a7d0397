#include "solver/hierarchy.h"

#include "scheme/levels.h"

/* The levels of a 3D mesh cost a third of the finest in all, even if only one axis is long enough to be halved. */
static FbMethod Coarser(const FbHierarchy *hierarchy, FbMethod fine)
{
  const FbMethod coarse = FbLevelsCoarser(fine, hierarchy->least);
  int            halved = 0;

  for (int d = 0; d < FB_MAX_AXES; d++) halved += coarse.elements[d] != fine.elements[d];
  return halved < FbMeshDimension(fine.elements) - 1 ? FbLevelsCoarser(coarse, hierarchy->least) : coarse;
}

FbMethod FbHierarchyMethod(const FbHierarchy *hierarchy, PetscInt level)
{
  FbMethod method = hierarchy->finest;

  for (PetscInt k = 0; k < level; k++) method = Coarser(hierarchy, method);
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
  PetscCall(PetscArraycpy(stored->parameters, system->patch.problem->parameters, FB_MAX_PARAMETERS));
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
