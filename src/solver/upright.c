#include "solver/upright.h"

#include "solver/drift.h"
#include "spline/interpolate.h"

static PetscBool IsNearlyUpright(const FbPatch *patch, const FbRule *rule)
{
  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    PetscReal shift[3];

    FbAxisCombine(&patch->space.axis[0], point->element, &point->basis, patch->shift, shift);
    if (shift[1] < -patch->problem->span / 2 || shift[1] > patch->problem->span) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

PetscErrorCode FbSetUpright(FbSystem *system, Vec x, PetscBool *done)
{
  FbPatch        *patch = &system->patch;
  const FbRule   *rule  = &system->dirichlet.greville[0];
  const PetscReal span  = patch->problem->span;
  PetscReal      *height, *drift, *u;

  PetscFunctionBeginUser;
  *done = (PetscBool)(system->method.update == FB_UPDATE_NORMAL && IsNearlyUpright(patch, rule));
  if (!*done) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc2(rule->count, &height, system->u_count, &drift));
  for (PetscInt i = 0; i < rule->count; i++) {
    const PetscReal position = rule->points[i].position;

    height[i] = FbHeightAt(&patch->space.axis[0], patch->shift, patch->height, span, span * position, position);
  }
  PetscCall(FbInterpolateWhole(&patch->space.axis[0], rule, height));
  for (PetscInt i = 0; i < rule->count; i++) {
    system->direction[FB_ABSCISSA][i] = -patch->shift[i];
    system->direction[FB_HEIGHT][i]   = height[i] - patch->height[i];
  }
  PetscCall(FbDriftFind(system, drift));
  PetscCall(VecGetArray(x, &u));
  for (PetscInt k = 0; k < system->u_count; k++) u[k] += drift[k];
  PetscCall(VecRestoreArray(x, &u));
  PetscCall(PetscArrayzero(patch->shift, rule->count));
  PetscCall(PetscArraycpy(patch->height, height, rule->count));
  PetscCall(PetscFree2(height, drift));
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
