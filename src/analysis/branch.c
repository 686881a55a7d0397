#include "analysis/branch.h"

#include "analysis/pencil.h"
#include "analysis/sliding.h"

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
  to->slides    = from->slides;
  to->slope     = from->slope;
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
  const FbRule *greville = &system->dirichlet.greville[0];

  return k < greville->count ? greville->points[k].weight : k == greville->count;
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

  return system->border.scale[0] * node->tail[system->patch.space.axis[0].size];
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

/* The parameter's equation: the tail stays in the plane through from + length direction that has this normal. */
static void SetPlane(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                     const FbNode *normal)
{
  FbSystem *system = branch->newton->system;
  FbBorder *border = &system->border;

  border->target[0] = 0;
  for (PetscInt k = 0; k < system->tail_size; k++) {
    border->weights[0][k] = normal ? Weight(system, k) * normal->tail[k] : k == system->patch.space.axis[0].size;
    border->target[0] += border->weights[0][k] * (from->tail[k] + length * direction->tail[k]);
  }
}

PetscErrorCode FbBranchStep(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                            const FbNode *normal, FbNode *to)
{
  const FbEffort effort = {.corrector = (PetscBool)(length != 0)};
  FbNewton      *newton = branch->newton;
  PetscBool      held = PETSC_FALSE, forced = PETSC_FALSE;

  PetscFunctionBeginUser;
  SetPlane(branch, from, direction, length, normal);
  PetscCall(VecWAXPY(newton->x, length, direction->x, from->x));
  if (newton->system->border.force) {
    PetscCall(FbSystemUnpack(newton->system, newton->x));
    PetscCall(FbSlidingHold(newton->system, &held));
  }
  FbRecorderRestart(branch->recorder, newton);
  PetscCall(FbNewtonSolve(newton, NULL, effort));
  if (held && newton->converged) PetscCall(FbSlidingIsForced(newton->system, &forced));
  if (forced) {
    FbSlidingRelease(newton->system);
    PetscCall(FbNewtonSolve(newton, NULL, effort));
  }
  PetscCall(VecCopy(newton->x, to->x));
  PetscCall(FbNodeGather(branch, to));
  to->slope = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tangent is how the solution follows the plane that it is held in, as that moves onward. */
PetscErrorCode FbBranchFindSlope(const FbBranch *branch, const FbNode *onward, FbNode *node)
{
  FbNewton      *newton = branch->newton;
  const PetscInt index  = newton->system->patch.space.axis[0].size;
  FbNode         push, tangent;
  PetscReal      length;
  PetscBool      solved;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(branch, &push));
  PetscCall(FbNodeCreate(branch, &tangent));
  SetPlane(branch, node, node, 0, onward);
  push.tail[index] = 1;
  PetscCall(FbNodeScatter(branch, &push));
  PetscCall(VecCopy(node->x, newton->x));
  PetscCall(FbNewtonSolveLinear(newton, push.x, tangent.x, &solved));
  if (solved) PetscCall(FbNodeNormalize(branch, &tangent, &length));
  node->slope = tangent.tail[index];
  PetscCall(FbNodeDestroy(&push));
  PetscCall(FbNodeDestroy(&tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GetDirection(const FbBranch *branch, Vec mode, FbNode *direction)
{
  const PetscReal *from;
  PetscReal       *to;
  PetscInt         count;

  PetscFunctionBeginUser;
  PetscCall(VecZeroEntries(direction->x));
  PetscCall(VecGetLocalSize(mode, &count));
  PetscCall(VecGetArrayRead(mode, &from));
  PetscCall(VecGetArray(direction->x, &to));
  PetscCall(PetscArraycpy(to, from, count));
  PetscCall(VecRestoreArray(direction->x, &to));
  PetscCall(VecRestoreArrayRead(mode, &from));
  PetscCall(FbNodeGather(branch, direction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mode that is most like a slide, whose sign means nothing, or -1. */
static PetscErrorCode FindSliding(const FbBranch *branch, const FbSpectrum *spectrum, PetscInt *sliding)
{
  const FbSystem *system = branch->newton->system;
  FbNode          slide = {0}, move = {0};
  PetscReal       best = 0.5;
  PetscBool       slides;

  PetscFunctionBeginUser;
  *sliding = -1;
  PetscCall(PetscCalloc2(system->tail_size, &slide.tail, system->tail_size, &move.tail));
  PetscCall(FbSlidingFind(system, slide.tail, &slides));
  for (PetscInt k = 0; k < spectrum->count && slides; k++) {
    PetscCall(FbSpectrumGetMove(spectrum, k, move.tail));
    const PetscReal likeness = PetscSqr(FbNodeDot(branch, &move, &slide)) / FbNodeDot(branch, &move, &move);

    if (likeness > best) best = likeness, *sliding = k;
  }
  PetscCall(PetscFree2(slide.tail, move.tail));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Examine(const FbBranch *branch, FbNode *node, PetscReal tolerance, PetscInt first, PetscInt count,
                              FbNode modes[])
{
  FbSystem      *system   = branch->newton->system;
  const PetscInt rank     = FbPencilRank(system->patch.problem, &system->method);
  FbSpectrum     spectrum = {0};
  PetscInt       wanted = first + count, sliding = -1;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  do {
    wanted = PetscMin(wanted + 3 + spectrum.count / 2, rank);
    PetscCall(FbSpectrumDestroy(&spectrum));
    PetscCall(FbSpectrumCompute(branch->newton, (FbSpectrumRequest){wanted, branch->coarsest, tolerance, PETSC_TRUE},
                                &spectrum));
  } while (spectrum.count == wanted && wanted < rank && spectrum.values[wanted - 2] < 0);
  node->count = node->negatives = 0;
  PetscCall(FindSliding(branch, &spectrum, &sliding));
  node->slides = (PetscBool)(sliding >= 0);
  for (PetscInt k = 0; k < wanted && spectrum.count == wanted; k++) {
    if (k == sliding) continue;
    if (node->count >= first && node->count < first + count)
      PetscCall(GetDirection(branch, spectrum.modes[k], &modes[node->count - first]));
    node->eigenvalues[node->count++] = spectrum.values[k];
    node->negatives += spectrum.values[k] < 0;
  }
  PetscCall(FbSpectrumDestroy(&spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchExamine(const FbBranch *branch, FbNode *node, PetscInt expected_negatives)
{
  PetscFunctionBeginUser;
  PetscCall(Examine(branch, node, 3e-5, expected_negatives, 0, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchScrutinize(const FbBranch *branch, FbNode *node, PetscInt first, PetscInt count, FbNode modes[])
{
  PetscFunctionBeginUser;
  PetscCall(Examine(branch, node, 1e-8, first, count, modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}
