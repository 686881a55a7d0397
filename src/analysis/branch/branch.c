#include "analysis/branch/branch.h"

#include "analysis/branch/sliding.h"

/* Without events, a point only has to start the next solve. */
static const PetscReal rough = 1e-2;

PetscErrorCode FbNodeCreate(const FbBranch *branch, FbNode *node)
{
  PetscFunctionBeginUser;
  *node = (FbNode){0};
  PetscCall(VecDuplicate(branch->newton->x, &node->x));
  PetscCall(VecZeroEntries(node->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeDestroy(FbNode *node)
{
  PetscFunctionBeginUser;
  PetscCall(VecDestroy(&node->x));
  PetscCall(PetscFree(node->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A search for an event may read the entry after the last negative one, even where the eigensolver has found none. */
PetscErrorCode FbNodeMakeRoom(PetscInt eigenvalues, FbNode *node)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(node->eigenvalues));
  PetscCall(PetscCalloc1(eigenvalues + 1, &node->eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeCopy(const FbNode *from, FbNode *to)
{
  PetscFunctionBeginUser;
  PetscCall(VecCopy(from->x, to->x));
  PetscCall(FbNodeMakeRoom(from->count, to));
  PetscCall(PetscArraycpy(to->eigenvalues, from->eigenvalues, from->count));
  FbNode copy = *from;

  copy.x           = to->x;
  copy.eigenvalues = to->eigenvalues;
  *to              = copy;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeRefresh(const FbBranch *branch, FbNode *node)
{
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(node->x, &local));
  PetscCall(FbLayoutShareScalars(&branch->newton->system->layout, local, 1, &node->scalar));
  PetscCall(VecRestoreArrayRead(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeSetScalar(const FbBranch *branch, PetscReal scalar, FbNode *node)
{
  const FbLayout *layout = &branch->newton->system->layout;
  PetscReal      *local;

  PetscFunctionBeginUser;
  node->scalar = scalar;
  PetscCall(VecGetArray(node->x, &local));
  if (layout->scalar_count) local[FbLayoutFirstScalar(layout)] = layout->scalar_weight * scalar;
  PetscCall(VecRestoreArray(node->x, &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNodeDot(const FbBranch *branch, const FbNode *a, const FbNode *b, PetscReal *dot)
{
  const FbSystem  *system = branch->newton->system;
  const FbLayout  *layout = &system->layout;
  const PetscReal *one, *other;
  PetscReal        sum = 0;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(a->x, &one));
  PetscCall(VecGetArrayRead(b->x, &other));
  for (PetscInt k = 0; k < layout->s_count; k++)
    sum += FbSpaceWeight(&system->patch.surface.space, k) * one[layout->u_count + k] * other[layout->u_count + k];
  PetscCall(VecRestoreArrayRead(b->x, &other));
  PetscCall(VecRestoreArrayRead(a->x, &one));
  PetscCallMPI(MPI_Allreduce(&sum, dot, 1, MPIU_REAL, MPI_SUM, layout->comm));
  *dot = branch->weight * *dot + a->scalar * b->scalar;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbNodeParameter(const FbBranch *branch, const FbNode *node)
{
  return branch->newton->system->scalars.scalar[0].scale * node->scalar;
}

PetscErrorCode FbNodeNormalize(const FbBranch *branch, FbNode *direction, PetscReal *length)
{
  PetscFunctionBeginUser;
  PetscCall(FbNodeRefresh(branch, direction));
  PetscCall(FbNodeDot(branch, direction, direction, length));
  *length = PetscSqrtReal(*length);
  if (*length > 0) PetscCall(VecScale(direction->x, 1 / *length));
  PetscCall(FbNodeRefresh(branch, direction));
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

/* The parameter's equation: the solution stays in the plane through the solver's x that has this normal. */
static PetscErrorCode SetPlane(const FbBranch *branch, const FbNode *normal)
{
  FbNewton        *newton = branch->newton;
  FbSystem        *system = newton->system;
  FbScalar        *plane  = &system->scalars.scalar[0];
  const PetscReal *local  = NULL;

  PetscFunctionBeginUser;
  if (normal) PetscCall(VecGetArrayRead(normal->x, &local));
  for (PetscInt k = 0; k < system->layout.s_count; k++)
    plane->on_s[k] =
        normal ? branch->weight * FbSpaceWeight(&system->patch.surface.space, k) * local[system->layout.u_count + k]
               : 0;
  if (normal) PetscCall(VecRestoreArrayRead(normal->x, &local));
  plane->on_scalars[0] = normal ? normal->scalar : 1;
  PetscCall(FbScalarsAimThrough(&system->scalars, &system->layout, 0, newton->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchSolve(const FbBranch *branch, const FbNode *normal, Vec target, FbEffort effort, FbNode *to)
{
  FbNewton *newton = branch->newton;
  FbSlides  slides;
  PetscBool forced = PETSC_FALSE;

  PetscFunctionBeginUser;
  if (branch->ignores_events) effort.slack = rough;
  PetscCall(SetPlane(branch, normal));
  PetscCall(FbSlidingFixPhase(newton->system, newton->x, &slides));
  if (branch->recorder) FbRecorderRestart(branch->recorder, newton);
  PetscCall(FbNewtonSolve(newton, target, effort));
  if (slides.count && newton->converged) PetscCall(FbSlidingIsForced(newton->system, slides, &forced));
  if (forced) {
    FbSlidingRelease(newton->system);
    PetscCall(FbNewtonSolve(newton, target, effort));
  }
  PetscCall(VecCopy(newton->x, to->x));
  PetscCall(FbNodeRefresh(branch, to));
  to->slope = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchCorrect(const FbBranch *branch, const FbNode *normal, FbEffort effort, FbNode *to)
{
  return FbBranchSolve(branch, normal, NULL, effort, to);
}

PetscErrorCode FbBranchStep(const FbBranch *branch, const FbNode *from, const FbNode *direction, PetscReal length,
                            const FbNode *normal, FbNode *to)
{
  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(branch->newton->x, length, direction->x, from->x));
  PetscCall(FbBranchCorrect(branch, normal, (FbEffort){.corrector = (PetscBool)(length != 0)}, to));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The tangent solves J t = e, for the unit vector e of the plane's equation: the solution follows the plane onward.
 Near a branch point J is nearly singular, and the slope's sign needs all the digits. */
static PetscErrorCode FindTangent(const FbBranch *branch, const FbNode *onward, FbNode *node, FbNode *kept)
{
  FbNewton *newton = branch->newton;
  FbNode    push, tangent;
  PetscReal length;
  PetscBool solved;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(branch, &push));
  PetscCall(FbNodeCreate(branch, &tangent));
  PetscCall(FbNodeSetScalar(branch, 1, &push));
  PetscCall(VecCopy(node->x, newton->x));
  PetscCall(SetPlane(branch, onward));
  PetscCall(FbNewtonSolveLinear(newton, push.x, tangent.x, !branch->ignores_events, &solved));
  if (solved) PetscCall(FbNodeNormalize(branch, &tangent, &length));
  if (solved && kept) PetscCall(FbNodeCopy(&tangent, kept));
  node->slope = tangent.scalar;
  PetscCall(FbNodeDestroy(&push));
  PetscCall(FbNodeDestroy(&tangent));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchFindSlope(const FbBranch *branch, const FbNode *onward, FbNode *node)
{
  return FindTangent(branch, onward, node, NULL);
}

PetscErrorCode FbBranchFindTangent(const FbBranch *branch, FbNode *onward, FbNode *node)
{
  return FindTangent(branch, onward, node, onward);
}
