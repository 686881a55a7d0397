#include "analysis/bifurcation.h"

enum { MOST_ITERATIONS = 30, MOST_SWITCHES = 8 };

/* Of an eigenvalue times the depth. */
static const PetscReal located = 1e-8, singular = 1e-6;

PetscBool FbCrossingIsSingle(const FbNode *a, const FbNode *b)
{
  const PetscInt first = PetscMin(a->negatives, b->negatives), last = PetscMax(a->negatives, b->negatives) - 1;

  if (last < first) return PETSC_TRUE;
  if (last >= PetscMin(a->count, b->count)) return PETSC_FALSE;
  const PetscReal spread = a->eigenvalues[last] - a->eigenvalues[first] + b->eigenvalues[last] - b->eigenvalues[first];

  return (PetscBool)(spread <= 1e-3 * PetscAbsReal(a->eigenvalues[first] - b->eigenvalues[first]));
}

PetscBool FbNodeIsSingular(const FbBranch *branch, const FbNode *node)
{
  for (PetscInt k = 0; k < node->count; k++)
    if (PetscAbsReal(node->eigenvalues[k]) * branch->newton->system->patch.problem->depth < singular) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Regula falsi, with Anderson and Björck's scaling of the end that stays. */
PetscErrorCode FbCrossingLocate(const FbBranch *branch, const FbNode *a, const FbNode *b, FbNode *point, FbEvent *event)
{
  const PetscInt  index = PetscMin(a->negatives, b->negatives), most = PetscMax(a->negatives, b->negatives);
  const PetscReal depth = branch->newton->system->patch.problem->depth;
  PetscReal       kept  = a->eigenvalues[index], length;
  FbNode          end, trial, normal, chord, mode, *nodes[] = {&end, &trial, &normal, &chord, &mode};

  PetscFunctionBeginUser;
  for (int k = 0; k < 5; k++) PetscCall(FbNodeCreate(branch, nodes[k]));
  PetscCall(FbNodeChord(branch, a, b, &normal, &length));
  PetscCall(FbNodeCopy(branch, a, &end));
  PetscCall(FbNodeCopy(branch, b, point));
  for (int k = 0; k < MOST_ITERATIONS && PetscAbsReal(point->eigenvalues[index]) * depth > located; k++) {
    const PetscReal latest = point->eigenvalues[index];

    PetscCall(FbNodeChord(branch, point, &end, &chord, &length));
    PetscCall(FbBranchStep(branch, point, &chord, length * latest / (latest - kept), &normal, &trial));
    if (branch->newton->converged) PetscCall(FbBranchExamine(branch, &trial, most, index, &mode));
    if (!branch->newton->converged || trial.count <= index) break;
    if (trial.eigenvalues[index] * latest < 0) {
      PetscCall(FbNodeCopy(branch, point, &end));
      kept = latest;
    } else kept *= trial.eigenvalues[index] / latest < 1 ? 1 - trial.eigenvalues[index] / latest : 0.5;
    PetscCall(FbNodeCopy(branch, &trial, point));
  }
  /* At a fold the parameter turns back, and the mode runs along the branch. On a coarse mesh the first may fall in
     another step. */
  const PetscReal parameter = FbNodeParameter(branch, point);
  const PetscBool turns =
      (PetscBool)((parameter - FbNodeParameter(branch, a)) * (FbNodeParameter(branch, b) - parameter) < 0);
  const PetscBool along =
      (PetscBool)(PetscSqr(FbNodeDot(branch, &mode, &normal)) > 0.9 * FbNodeDot(branch, &mode, &mode));

  *event = (FbEvent){.kind = turns || along ? FB_EVENT_FOLD : FB_EVENT_BRANCH_POINT, .multiplicity = most - index};
  for (int k = 0; k < 5; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchSwitch(const FbBranch *branch, FbNode *point, PetscInt index, const FbNode *old,
                              PetscReal length, FbNode *to, PetscBool *switched)
{
  FbNode    mode, rival, gap, *nodes[] = {&mode, &rival, &gap};
  PetscReal size;

  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) PetscCall(FbNodeCreate(branch, nodes[k]));
  PetscCall(FbBranchExamine(branch, point, index + 1, index, &mode));
  PetscCall(VecAXPY(mode.x, -FbNodeDot(branch, &mode, old), old->x));
  PetscCall(FbNodeNormalize(branch, &mode, &size));
  if (mode.tail[0] < 0) length = -length; /* the same side whatever sign the eigensolver chose */
  *switched = PETSC_FALSE;
  for (int k = 0; k < MOST_SWITCHES && size > 0 && !*switched; k++, length /= 2) {
    PetscReal distance;

    PetscCall(FbBranchStep(branch, point, &mode, length, &mode, to));
    if (!branch->newton->converged) continue;
    /* The point of the old branch that has come as far along it. */
    PetscCall(
        FbBranchStep(branch, point, old, FbNodeDot(branch, to, old) - FbNodeDot(branch, point, old), old, &rival));
    PetscCall(FbNodeChord(branch, &rival, to, &gap, &distance));
    *switched = (PetscBool)(branch->newton->converged && distance > PetscAbsReal(length) / 2);
  }
  for (int k = 0; k < 3; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
