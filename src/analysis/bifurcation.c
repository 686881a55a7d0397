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
  FbNode          end, trial, normal, chord, *nodes[] = {&end, &trial, &normal, &chord};

  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) PetscCall(FbNodeCreate(branch, nodes[k]));
  PetscCall(FbNodeChord(branch, a, b, &normal, &length));
  PetscCall(FbNodeCopy(branch, a, &end));
  PetscCall(FbNodeCopy(branch, b, point));
  for (int k = 0; k < MOST_ITERATIONS && PetscAbsReal(point->eigenvalues[index]) * depth > located; k++) {
    const PetscReal latest = point->eigenvalues[index];

    PetscCall(FbNodeChord(branch, point, &end, &chord, &length));
    PetscCall(FbBranchStep(branch, point, &chord, length * latest / (latest - kept), &normal, &trial));
    if (branch->newton->converged) PetscCall(FbBranchScrutinize(branch, &trial, most, 0, NULL));
    if (!branch->newton->converged || trial.count <= index) break;
    if (trial.eigenvalues[index] * latest < 0) {
      PetscCall(FbNodeCopy(branch, point, &end));
      kept = latest;
    } else kept *= trial.eigenvalues[index] / latest < 1 ? 1 - trial.eigenvalues[index] / latest : 0.5;
    PetscCall(FbNodeCopy(branch, &trial, point));
  }
  const PetscReal parameter = FbNodeParameter(branch, point);
  const PetscBool turns =
      (PetscBool)((parameter - FbNodeParameter(branch, a)) * (FbNodeParameter(branch, b) - parameter) < 0);

  *event = (FbEvent){.kind = turns ? FB_EVENT_FOLD : FB_EVENT_BRANCH_POINT, .multiplicity = most - index};
  for (int k = 0; k < 4; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mode to leave along, whatever the eigensolver chose: it rises at the start of the curve. Of a double mode it is
   the one that is level there, as the mesh is symmetric about that point or, for clustered points, just after it. */
static PetscErrorCode ChooseMode(const FbBranch *branch, FbNode *point, PetscInt index, PetscInt multiplicity,
                                 FbNode modes[2])
{
  const FbSystem *system = branch->newton->system;
  const FbSite    start  = {0, FbSystemIsCollocated(system) ? 0.5 : 0};
  PetscReal       jets[2][3];

  PetscFunctionBeginUser;
  PetscCall(FbBranchScrutinize(branch, point, index, PetscMin(multiplicity, 2), modes));
  for (int k = 0; k < 2; k++) FbAxisEvaluate(&system->patch.space.axis[0], start, modes[k].tail, jets[k]);
  const PetscReal weights[2] = {multiplicity > 1 ? jets[1][1] : 1, multiplicity > 1 ? -jets[0][1] : 0};
  const int       d          = FbPatchIsPinned(&system->patch) ? 1 : 0;
  const PetscReal sign       = weights[0] * jets[0][d] + weights[1] * jets[1][d] < 0 ? -1 : 1;

  if (weights[0] != 0 || weights[1] != 0)
    PetscCall(VecAXPBY(modes[0].x, sign * weights[1], sign * weights[0], modes[1].x));
  PetscCall(FbNodeGather(branch, &modes[0]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchSwitch(const FbBranch *branch, FbNode *point, PetscInt index, PetscInt multiplicity,
                              const FbNode *old, PetscReal length, FbNode *to, PetscBool *switched)
{
  FbNode    modes[2], *mode = modes, rival, gap, *nodes[] = {&modes[0], &modes[1], &rival, &gap};
  PetscReal size;

  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) PetscCall(FbNodeCreate(branch, nodes[k]));
  PetscCall(ChooseMode(branch, point, index, multiplicity, modes));
  PetscCall(VecAXPY(mode->x, -FbNodeDot(branch, mode, old), old->x));
  PetscCall(FbNodeNormalize(branch, mode, &size));
  *switched = PETSC_FALSE;
  for (int k = 0; k < MOST_SWITCHES && size > 0 && !*switched; k++, length /= 2) {
    PetscReal distance;

    PetscCall(FbBranchStep(branch, point, mode, length, mode, to));
    if (!branch->newton->converged) continue;
    /* The point of the old branch that has come as far along it. */
    PetscCall(
        FbBranchStep(branch, point, old, FbNodeDot(branch, to, old) - FbNodeDot(branch, point, old), old, &rival));
    PetscCall(FbNodeChord(branch, &rival, to, &gap, &distance));
    *switched = (PetscBool)(branch->newton->converged && distance > length / 2);
  }
  for (int k = 0; k < 4; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
