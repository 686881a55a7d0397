#include "analysis/branch.h"

#include "analysis/pencil.h"
#include "solver/drift.h"

PetscErrorCode FbNodeCreate(const FbBranch *branch, FbNode *node)
{
  const FbSystem *system = branch->newton->system;

  PetscFunctionBeginUser;
  *node = (FbNode){0};
  PetscCall(FbSystemCreateVector(system, &node->x));
  PetscCall(PetscCalloc2(system->tail_size, &node->tail, system->tail_size, &node->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeDestroy(FbNode *node)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&node->x));
  PetscCall(PetscFree2(node->tail, node->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeCopy(const FbBranch *branch, const FbNode *from, FbNode *to)
{
  PetscFunctionBeginUser;
  PetscCall(VecCopy(from->x, to->x));
  PetscCall(PetscArraycpy(to->tail, from->tail, branch->newton->system->tail_size));
  PetscCall(PetscArraycpy(to->eigenvalues, from->eigenvalues, from->count));
  to->count     = from->count;
  to->negatives = from->negatives;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeGather(const FbBranch *branch, FbNode *node)
{
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(node->x, &local));
  PetscCall(FbSystemGatherTail(branch->newton->system, local, node->tail));
  PetscCall(VecRestoreArrayRead(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeScatter(const FbBranch *branch, FbNode *node)
{
  PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(node->x));
  PetscCall(VecGetArray(node->x, &local));
  FbSystemPutTail(branch->newton->system, node->tail, local);
  PetscCall(VecRestoreArray(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Weight(const FbSystem *system, PetscInt k)
{
  return k < system->tail_size - 1 ? system->dirichlet.greville[0].points[k].weight : 1;
}

PetscReal FbNodeDot(const FbBranch *branch, const FbNode *a, const FbNode *b)
{
  PetscReal sum = 0;

  for (PetscInt k = 0; k < branch->newton->system->tail_size; k++)
    sum += Weight(branch->newton->system, k) * a->tail[k] * b->tail[k];
  return sum;
}

PetscReal FbNodeParameter(const FbBranch *branch, const FbNode *node)
{
  const FbSystem *system = branch->newton->system;

  return system->border.scale[0] * node->tail[system->tail_size - 1];
}

PetscErrorCode FbNodeNormalize(const FbBranch *branch, FbNode *direction, PetscReal *length)
{
  PetscFunctionBeginUser;
  PetscCall(FbNodeGather(branch, direction));
  *length = PetscSqrtReal(FbNodeDot(branch, direction, direction));
  if (*length > 0) PetscCall(VecScale(direction->x, 1 / *length));
  PetscCall(FbNodeGather(branch, direction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeChord(const FbBranch *branch, const FbNode *from, const FbNode *to, FbNode *direction,
                           PetscReal *length)
{
  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(direction->x, -1, from->x, to->x));
  PetscCall(FbNodeNormalize(branch, direction, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchStep(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                            const FbNode *normal, FbNode *to)
{
  FbNewton      *newton = branch->newton;
  FbBorder      *border = &newton->system->border;
  const PetscInt size   = newton->system->tail_size;

  PetscFunctionBeginUser;
  border->target[0] = 0;
  for (PetscInt k = 0; k < size; k++) {
    border->weights[0][k] = normal ? Weight(newton->system, k) * normal->tail[k] : k == size - 1;
    border->target[0] += border->weights[0][k] * (from->tail[k] + length * direction->tail[k]);
  }
  PetscCall(VecWAXPY(newton->x, length, direction->x, from->x));
  FbRecorderRestart(branch->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, (FbEffort){.corrector = PETSC_TRUE}));
  PetscCall(VecCopy(newton->x, to->x));
  PetscCall(FbNodeGather(branch, to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A periodic solution that is not flat can slide along itself if the data allow. That mode moves the curve by its
   slope, and its eigenvalue is zero but for the discretisation, so its sign means nothing. */
static PetscBool IsSliding(const FbPatch *patch, PetscReal eigenvalue, const PetscReal move[])
{
  const FbAxis *axis  = &patch->space.axis[0];
  PetscReal     mixed = 0, moves = 0, slopes = 0;

  for (PetscInt i = 0; i < axis->size && axis->periodic; i++) {
    const PetscReal slope = patch->height[FbWrap(i + 1, axis->size)] - patch->height[FbWrap(i - 1, axis->size)];

    mixed += move[i] * slope;
    moves += move[i] * move[i];
    slopes += slope * slope;
  }
  return (PetscBool)(PetscAbsReal(eigenvalue) * patch->problem->depth < 1e-3 &&
                     slopes > PetscSqr(1e-6 * patch->problem->depth) && mixed * mixed > 0.8 * moves * slopes);
}

/* The coefficients of u follow the mesh, which the mode's do not. */
static PetscErrorCode GetDirection(const FbBranch *branch, const FbSpectrum *spectrum, PetscInt index, FbNode *mode)
{
  const FbSystem  *system = branch->newton->system;
  const PetscReal *u;
  PetscReal       *local, *drift;

  PetscFunctionBeginUser;
  PetscCall(FbSpectrumGetMove(spectrum, index, mode->tail));
  mode->tail[system->tail_size - 1] = 0;
  PetscCall(FbNodeScatter(branch, mode));
  PetscCall(PetscMalloc1(system->u_count, &drift));
  PetscCall(FbDriftFind(system, drift));
  PetscCall(VecGetArrayRead(spectrum->modes[index], &u));
  PetscCall(VecGetArray(mode->x, &local));
  PetscCall(PetscArraycpy(local, u, system->u_count));
  FbDriftAdd(system, drift, mode->tail, local);
  PetscCall(VecRestoreArray(mode->x, &local));
  PetscCall(VecRestoreArrayRead(spectrum->modes[index], &u));
  PetscCall(PetscFree(drift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchExamine(const FbBranch *branch, FbNode *node, PetscInt expected_negatives, PetscInt index,
                               FbNode *mode)
{
  FbSystem      *system   = branch->newton->system;
  const PetscInt rank     = FbPencilRank(system->patch.problem, &system->method);
  FbSpectrum     spectrum = {0};
  PetscInt       wanted   = expected_negatives;
  PetscReal     *move;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  do {
    wanted = PetscMin(wanted + 3 + spectrum.count / 2, rank);
    PetscCall(FbSpectrumDestroy(&spectrum));
    PetscCall(FbSpectrumCompute(branch->newton, branch->coarsest, wanted, 1e-9, &spectrum));
  } while (spectrum.count == wanted && wanted < rank && spectrum.values[wanted - 2] < 0);
  node->count = node->negatives = 0;
  PetscCall(PetscMalloc1(system->tail_size, &move));
  for (PetscInt k = 0; k < wanted && spectrum.count == wanted; k++) {
    PetscCall(FbSpectrumGetMove(&spectrum, k, move));
    if (IsSliding(&system->patch, spectrum.values[k], move)) continue;
    if (mode && node->count == index) PetscCall(GetDirection(branch, &spectrum, k, mode));
    node->eigenvalues[node->count++] = spectrum.values[k];
    node->negatives += spectrum.values[k] < 0;
  }
  PetscCall(PetscFree(move));
  PetscCall(FbSpectrumDestroy(&spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
