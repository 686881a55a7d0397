#include "scheme/residual.h"

#include "base/events.h"
#include "base/traps.h"
#include "scheme/edge.h"
#include "scheme/volume.h"

void FbBorderApply(const FbSystem *system, const PetscReal tail[], const PetscReal targets[], PetscReal equations[])
{
  for (PetscInt k = 0; k < system->scalar_count; k++) {
    PetscReal sum = targets ? -targets[k] : 0;

    for (PetscInt i = 0; i < system->tail_size; i++) sum += system->border.weights[k][i] * tail[i];
    equations[system->u_count + system->curve_count + k] = system->scalar_weight * sum;
  }
}

static PetscErrorCode Evaluate(FbSystem *system, Vec x, Vec residual, FbFault *fault)
{
  const FbGivenList *given = &system->dirichlet.rows;
  const PetscReal   *unknowns;
  PetscReal         *equations;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_RESIDUAL));
  PetscCall(FbSystemUnpack(system, x));
  *fault = system->dirichlet.fault;
  PetscCall(VecGetArrayRead(x, &unknowns));
  PetscCall(VecGetArrayWrite(residual, &equations));
  PetscCall(FbVolumeResidual(system, equations, fault));
  PetscCall(FbEdgeResidual(system, equations, fault));
  for (PetscInt row = 0; row < system->curve_count && system->border.force; row++)
    equations[FbSystemTopEntry(system, row)] +=
        system->tail[system->tail_size - 1] * system->border.force[system->patch.space.own.start[0] + row];
  FbBorderApply(system, system->tail, system->border.target, equations);
  for (PetscInt k = 0; k < given->count; k++)
    equations[given->at[k]] = unknowns[given->at[k]] - system->dirichlet.values[given->datum[k]];
  PetscCall(VecRestoreArrayWrite(residual, &equations));
  PetscCall(VecRestoreArrayRead(x, &unknowns));
  PetscCall(FbFaultAgree(FbSystemComm(system), fault));
  if (fault->kind) PetscCall(VecSet(residual, INFINITY));
  PetscCall(FbLogEnd(FB_LOG_RESIDUAL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSystemResidual(FbSystem *system, Vec x, Vec residual, FbFault *fault)
{
  PetscFunctionBeginUser;
  FB_CALL_UNTRAPPED(Evaluate(system, x, residual, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}
