/* Between a system's vectors and its patch. */
#include "scheme/system.h"

PetscErrorCode FbSystemGatherTail(const FbSystem *system, const PetscReal local[], PetscReal tail[])
{
  const PetscMPIInt count = (PetscMPIInt)(system->curve_count + system->scalar_count);

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allgatherv(count ? local + system->u_count : NULL, count, MPIU_REAL, tail, system->tail_counts,
                              system->tail_starts, MPIU_REAL, FbSystemComm(system)));
  for (PetscInt k = system->patch.space.axis[0].size; k < system->tail_size; k++) tail[k] /= system->scalar_weight;
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbSystemPutTail(const FbSystem *system, const PetscReal tail[], PetscReal local[])
{
  for (PetscInt k = 0; k < system->curve_count + system->scalar_count; k++)
    local[system->u_count + k] =
        (k < system->curve_count ? 1 : system->scalar_weight) * tail[system->patch.space.own.start[0] + k];
}

static PetscErrorCode UnpackTail(FbSystem *system)
{
  FbPatch       *patch = &system->patch;
  const PetscInt n     = patch->space.axis[0].size;

  PetscFunctionBeginUser;
  if (system->border.count) {
    for (PetscInt k = 0; k < FbBorderParameters(&system->border); k++)
      *patch->problem->parameters[k] = system->border.scale[k] * system->tail[n + k];
    PetscCall(FbProblemRefresh(patch->problem));
    PetscCall(FbDirichletUpdate(patch, &system->dirichlet));
  }
  FbGivenSet(&system->dirichlet.curve, system->dirichlet.values, system->tail);
  for (PetscInt i = 0; i < n; i++) {
    patch->shift[i]  = system->base[FB_ABSCISSA][i] + system->tail[i] * system->direction[FB_ABSCISSA][i];
    patch->height[i] = system->base[FB_HEIGHT][i] + system->tail[i] * system->direction[FB_HEIGHT][i];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemUnpack(FbSystem *system, Vec x)
{
  FbWindow        *u     = &system->patch.u;
  const PetscReal  scale = system->patch.problem->value_scale;
  const PetscInt   count = u->box.count[0] * u->box.count[1];
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(x, &local));
  PetscCall(FbSystemGatherTail(system, local, system->tail));
  PetscCall(FbWindowFill(u, local));
  PetscCall(VecRestoreArrayRead(x, &local));
  PetscCall(UnpackTail(system));
  FbGivenSet(&system->dirichlet.window, system->dirichlet.values, u->values);
  for (PetscInt k = 0; k < count; k++) u->values[k] *= scale;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemPack(FbSystem *system, Vec x)
{
  const FbPatch *patch = &system->patch;
  const PetscInt n     = patch->space.axis[0].size;
  PetscReal     *local;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < n; i++) {
    system->base[FB_ABSCISSA][i]      = patch->shift[i];
    system->base[FB_HEIGHT][i]        = 0;
    system->direction[FB_ABSCISSA][i] = 0;
    system->direction[FB_HEIGHT][i]   = patch->problem->depth;
    system->tail[i]                   = patch->height[i] / patch->problem->depth;
  }
  for (PetscInt k = 0; k < FbBorderParameters(&system->border); k++)
    system->tail[n + k] = *patch->problem->parameters[k] / system->border.scale[k];
  PetscCall(FbDirichletUpdate(patch, &system->dirichlet));
  PetscCall(VecGetArray(x, &local));
  FbSystemPutTail(system, system->tail, local);
  FbGivenSet(&system->dirichlet.rows, system->dirichlet.values, local);
  PetscCall(VecRestoreArray(x, &local));
  PetscCall(FbSystemUnpack(system, x));
  PetscCall(FbSystemTurnDirections(system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemTurnDirections(FbSystem *system)
{
  const FbPatch   *patch   = &system->patch;
  const FbProblem *problem = patch->problem;
  const FbRule    *rule    = &system->dirichlet.greville[0];
  const PetscInt   margin  = patch->space.axis[0].periodic ? 0 : 1; /* the ends stay on the sides */
  FbFault          ignored = {0};
  FbRuling        *rulings;

  PetscFunctionBeginUser;
  if (system->method.update != FB_UPDATE_NORMAL || system->frozen) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(rule->count, &rulings));
  PetscCall(FbPatchRulings(patch, rule, rulings, &ignored));
  for (PetscInt i = margin; i < rule->count - margin; i++) {
    const FbVec2 normal =
        FbScaled(problem->side * problem->depth, FbCurveNormal(rulings[i].free, FbProblemOrientation(problem)));

    for (int c = 0; c < 2; c++) {
      const FbVec2 motion = rulings[i].motion[c].value;

      system->direction[c][i] = FbDot(normal, motion) / FbDot(motion, motion);
      system->base[c][i] =
          (c == FB_HEIGHT ? patch->height : patch->shift)[i] - system->tail[i] * system->direction[c][i];
    }
  }
  PetscCall(PetscFree(rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
