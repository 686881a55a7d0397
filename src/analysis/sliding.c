#include "analysis/sliding.h"

#include "problem/survey.h"

PetscErrorCode FbSlidingFind(const FbSystem *system, PetscReal slide[], PetscBool *slides)
{
  const FbPatch *patch  = &system->patch;
  const FbRule  *rule   = &system->dirichlet.greville[0];
  PetscReal      square = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < rule->count; i++) {
    PetscReal height[3];

    FbAxisCombine(&patch->space.axis[0], rule->points[i].element, &rule->points[i].basis, patch->height, height);
    slide[i] = height[1] / patch->problem->depth;
    square += rule->points[i].weight * PetscSqr(slide[i]);
  }
  PetscCall(FbSurveySliding(patch->problem, slides));
  *slides = (PetscBool)(*slides && square > 1e-8);
  for (PetscInt i = 0; i < rule->count; i++) slide[i] = *slides ? slide[i] / PetscSqrtReal(square) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSlidingHold(FbSystem *system)
{
  FbBorder      *border = &system->border;
  const FbRule  *rule   = &system->dirichlet.greville[0];
  const PetscInt last   = border->count - 1;
  PetscBool      slides;

  PetscFunctionBeginUser;
  PetscCall(FbSlidingFind(system, border->force, &slides));
  border->target[last]                         = 0;
  border->weights[last][system->tail_size - 1] = slides ? 0 : 1;
  for (PetscInt i = 0; i < rule->count; i++) {
    border->force[i] *= rule->points[i].weight;
    border->weights[last][i] = border->force[i];
    border->target[last] += border->force[i] * system->tail[i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
