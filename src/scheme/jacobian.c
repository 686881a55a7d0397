#include "scheme/jacobian.h"

#include "base/events.h"
#include "base/traps.h"
#include "scheme/residual.h"

PetscErrorCode FbJacobianCreate(FbSystem *system, FbJacobianKind kind, FbJacobian **created)
{
  FbJacobian *jacobian;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&jacobian));
  *created         = jacobian;
  jacobian->system = system;
  jacobian->kind   = kind;
  PetscCall(FbVolumeJacobianCreate(system, kind, &jacobian->volume));
  PetscCall(FbEdgeJacobianCreate(system, &jacobian->edge));
  PetscCall(FbWindowDuplicate(&system->patch.u, &jacobian->u));
  PetscCall(PetscMalloc1(system->tail_size, &jacobian->tail));
  for (PetscInt k = 0; k < system->border.count; k++) PetscCall(FbSystemCreateVector(system, &jacobian->columns[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianDestroy(FbJacobian **jacobian)
{
  PetscFunctionBeginUser;
  if (!*jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbVolumeJacobianDestroy(&(*jacobian)->volume));
  PetscCall(FbEdgeJacobianDestroy(&(*jacobian)->edge));
  PetscCall(FbWindowDestroy(&(*jacobian)->u));
  PetscCall(PetscFree((*jacobian)->tail));
  for (int k = 0; k < FB_MAX_SCALARS; k++) PetscCall(VecDestroy(&(*jacobian)->columns[k]));
  PetscCall(PetscFree(*jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A parameter may enter any datum and the geometry, so its column comes from central differences. */
static PetscErrorCode UpdateColumn(FbSystem *system, Vec x, PetscInt scalar, Vec column, FbFault *fault)
{
  const PetscReal size  = PetscAbsReal(system->tail[system->tail_size - system->border.count + scalar]);
  const PetscReal step  = 2e-6 * PetscMax(size, 1e-2) * system->scalar_weight;
  const PetscInt  first = system->u_count + system->curve_count;
  PetscReal      *entries;
  Vec             moved, behind;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(x, &moved));
  PetscCall(VecDuplicate(x, &behind));
  for (int side = -1; side <= 1 && !fault->kind; side += 2) {
    PetscCall(VecCopy(x, moved));
    PetscCall(VecGetArray(moved, &entries));
    if (system->scalar_count) entries[first + scalar] += side * step;
    PetscCall(VecRestoreArray(moved, &entries));
    PetscCall(FbSystemResidual(system, moved, side < 0 ? behind : column, fault));
  }
  PetscCall(VecAXPBY(column, -0.5 / step, 0.5 / step, behind));
  PetscCall(VecGetArray(column, &entries));
  for (PetscInt k = 0; k < system->scalar_count; k++) entries[first + k] = 0;
  PetscCall(VecRestoreArray(column, &entries));
  PetscCall(VecDestroy(&moved));
  PetscCall(VecDestroy(&behind));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Update(FbJacobian *jacobian, Vec x, FbFault *fault)
{
  FbSystem *system = jacobian->system;

  PetscFunctionBeginUser;
  *fault = (FbFault){0};
  for (PetscInt k = 0; k < system->border.count; k++)
    PetscCall(UpdateColumn(system, x, k, jacobian->columns[k], fault));
  PetscCall(FbLogBegin(FB_LOG_LINEARIZE));
  PetscCall(FbSystemUnpack(system, x));
  PetscCall(FbSystemTurnDirections(system));
  PetscCall(FbVolumeLinearize(system, &jacobian->volume, fault));
  PetscCall(FbEdgeLinearize(system, jacobian->kind, &jacobian->edge, fault));
  PetscCall(FbFaultAgree(FbSystemComm(system), fault));
  PetscCall(FbLogEnd(FB_LOG_LINEARIZE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianUpdate(FbJacobian *jacobian, Vec x, FbFault *fault)
{
  PetscFunctionBeginUser;
  FB_CALL_UNTRAPPED(Update(jacobian, x, fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(Mat shell, Vec x, Vec y)
{
  const PetscReal *unknowns;
  PetscReal       *equations;
  FbJacobian      *jacobian;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &jacobian));
  const FbSystem *system = jacobian->system;

  PetscCall(FbLogBegin(FB_LOG_OPERATOR));
  PetscCall(VecGetArrayRead(x, &unknowns));
  PetscCall(VecGetArrayWrite(y, &equations));
  PetscCall(FbSystemGatherTail(system, unknowns, jacobian->tail));
  PetscCall(FbWindowFill(&jacobian->u, unknowns));
  FbGivenSet(&system->dirichlet.window, NULL, jacobian->u.values);
  FbGivenSet(&system->dirichlet.curve, NULL, jacobian->tail);
  PetscCall(FbVolumeApply(system, &jacobian->volume, &jacobian->u, jacobian->tail, equations));
  FbEdgeApply(system, &jacobian->edge, &jacobian->u, jacobian->tail, equations);
  FbBorderApply(system, jacobian->tail, NULL, equations);
  FbGivenCopy(&system->dirichlet.rows, unknowns, equations);
  PetscCall(VecRestoreArrayWrite(y, &equations));
  PetscCall(VecRestoreArrayRead(x, &unknowns));
  for (PetscInt k = 0; k < system->border.count; k++)
    PetscCall(
        VecAXPY(y, system->scalar_weight * jacobian->tail[system->patch.space.axis[0].size + k], jacobian->columns[k]));
  PetscCall(FbLogEnd(FB_LOG_OPERATOR));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianCreateShell(FbJacobian *jacobian, Mat *shell)
{
  const FbSystem *system = jacobian->system;
  const PetscInt  local  = FbSystemLocalSize(system);

  PetscFunctionBeginUser;
  PetscCall(MatCreateShell(FbSystemComm(system), local, local, system->size, system->size, jacobian, shell));
  PetscCall(MatShellSetOperation(*shell, MATOP_MULT, (void (*)(void))Multiply));
  PetscFunctionReturn(PETSC_SUCCESS);
}
