#include "analysis/bifurcation.h"

#include "base/root.h"

enum { MOST_TRIALS = 30 };  /* of the search for an event, which takes about five */
enum { MOST_HALVINGS = 8 }; /* of the step onto a new branch */

/* Eigenvalues times the depth. The search aims at the first, which is the eigensolver's tolerance. It may settle for
   the second, since the corrector is itself singular at a branch point. */
static const PetscReal located = 1e-8, singular = 1e-6;

static const PetscReal alike = 1e-3; /* eigenvalues that differ by this share of their change are one */
static const PetscReal level = 1e-7; /* a slope below this has no sign */

FbSymptoms FbSymptomsBetween(const FbNode *a, const FbNode *b)
{
  const PetscBool sloped = (PetscBool)(PetscMin(PetscAbsReal(a->slope), PetscAbsReal(b->slope)) > level);

  return (FbSymptoms){.crosses = (PetscBool)(a->negatives != b->negatives),
                      .turns   = (PetscBool)(sloped && a->slope * b->slope < 0),
                      .index   = PetscMin(a->negatives, b->negatives)};
}

PetscBool FbCrossingIsSingle(const FbNode *a, const FbNode *b)
{
  const PetscInt first = PetscMin(a->negatives, b->negatives), last = PetscMax(a->negatives, b->negatives) - 1;

  if (last < first) return PETSC_TRUE;
  if (last >= PetscMin(a->count, b->count)) return PETSC_FALSE;
  const PetscReal spread = a->eigenvalues[last] - a->eigenvalues[first] + b->eigenvalues[last] - b->eigenvalues[first];

  return (PetscBool)(spread <= alike * PetscAbsReal(a->eigenvalues[first] - b->eigenvalues[first]));
}

static PetscReal Nearness(const FbBranch *branch, const FbNode *node, PetscInt index)
{
  return PetscAbsReal(node->eigenvalues[index]) * branch->newton->system->patch.problem->depth;
}

static PetscInt NearestToZero(const FbNode *node)
{
  PetscInt nearest = 0;

  for (PetscInt k = 1; k < node->count; k++)
    if (PetscAbsReal(node->eigenvalues[k]) < PetscAbsReal(node->eigenvalues[nearest])) nearest = k;
  return nearest;
}

static PetscInt CountZeros(const FbBranch *branch, const FbNode *node)
{
  PetscInt zeros = 0;

  for (PetscInt k = 0; k < node->count; k++) zeros += Nearness(branch, node, k) < singular;
  return zeros;
}

PetscBool FbNodeIsSingular(const FbBranch *branch, const FbNode *node)
{
  return (PetscBool)(CountZeros(branch, node) > 0);
}

/* The function whose root is the event, and the eigenvalue that vanishes there. */
static PetscReal Indicator(const FbSymptoms *symptoms, const FbNode *node)
{
  return symptoms->crosses ? node->eigenvalues[symptoms->index] : node->slope;
}

static PetscInt Vanishing(const FbSymptoms *symptoms, const FbNode *node)
{
  return symptoms->crosses ? symptoms->index : NearestToZero(node);
}

typedef struct {
  const FbBranch   *branch;
  const FbSymptoms *symptoms;
  PetscInt          negatives; /* the most that any point has */
  FbNode            older, trial, onward, chord;
} Search;

/* Solves on the chord from `newer` toward the older end, in a plane normal to the step that the search lies in. */
static PetscErrorCode Try(Search *search, const FbNode *newer, PetscReal fraction, PetscBool *solved)
{
  const FbBranch *branch = search->branch;
  FbNode         *trial  = &search->trial;
  PetscReal       length;

  PetscFunctionBeginUser;
  PetscCall(FbNodeChord(branch, newer, &search->older, &search->chord, &length));
  PetscCall(FbBranchStep(branch, newer, &search->chord, fraction * length, &search->onward, trial));
  *solved = branch->newton->converged;
  if (!*solved) PetscFunctionReturn(PETSC_SUCCESS);
  if (!search->symptoms->crosses) PetscCall(FbBranchFindSlope(branch, &search->onward, trial));
  PetscCall(FbBranchScrutinize(branch, trial, search->negatives, 0, NULL));
  *solved = (PetscBool)(trial->count > Vanishing(search->symptoms, trial));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without both slopes, the parameter has turned if its value at the event is not between those at the ends. */
static void Classify(const FbBranch *branch, const FbNode *a, const FbNode *b, const FbNode *point,
                     FbSymptoms *symptoms)
{
  const PetscReal parameter = FbNodeParameter(branch, point);
  const PetscBool beyond =
      (PetscBool)((parameter - FbNodeParameter(branch, a)) * (FbNodeParameter(branch, b) - parameter) < 0);

  symptoms->index      = Vanishing(symptoms, point);
  symptoms->event.kind = symptoms->crosses && (symptoms->turns || beyond) ? FB_EVENT_FOLD : FB_EVENT_BRANCH_POINT;
  if (symptoms->crosses) symptoms->event.multiplicity = PetscAbsInt(a->negatives - b->negatives);
  else symptoms->event.multiplicity = CountZeros(branch, point) + (point->slides ? 1 : 0);
}

PetscErrorCode FbEventLocate(const FbBranch *branch, const FbNode *a, const FbNode *b, FbSymptoms *symptoms,
                             FbNode *point, PetscBool *found)
{
  Search    search  = {.branch = branch, .symptoms = symptoms, .negatives = PetscMax(a->negatives, b->negatives)};
  FbNode   *nodes[] = {&search.older, &search.trial, &search.onward, &search.chord};
  FbBracket bracket = {.newer = Indicator(symptoms, b), .older = Indicator(symptoms, a)};
  PetscBool solved  = PETSC_FALSE;
  PetscReal length;

  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) PetscCall(FbNodeCreate(branch, nodes[k]));
  PetscCall(FbNodeChord(branch, a, b, &search.onward, &length));
  PetscCall(FbNodeCopy(a, &search.older));
  PetscCall(FbNodeCopy(b, point));
  for (int k = 0; k < MOST_TRIALS && Nearness(branch, point, Vanishing(symptoms, point)) > located; k++) {
    PetscCall(Try(&search, point, FbBracketFraction(bracket), &solved));
    if (!solved) break;
    if (FbBracketNarrow(&bracket, Indicator(symptoms, &search.trial))) PetscCall(FbNodeCopy(point, &search.older));
    PetscCall(FbNodeCopy(&search.trial, point));
  }
  *found = (PetscBool)(Nearness(branch, point, Vanishing(symptoms, point)) < singular);
  if (*found) Classify(branch, a, b, point, symptoms);
  PetscCall(FbInfo("The search for an event ends at %.10g, %s\n", (double)FbNodeParameter(branch, point),
                   *found ? "which is one" : "with none"));
  for (int k = 0; k < 4; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mode to leave along, whatever the eigensolver chose: it rises at the start of the curve. Of a double mode it is
   the one that is level there, as the mesh is symmetric about that point or, for clustered points, just after it. */
static PetscErrorCode ChooseMode(const FbBranch *branch, FbNode *point, FbSymptoms symptoms, FbNode modes[2])
{
  const FbSystem *system = branch->newton->system;
  const FbSite    start  = {0, FbSystemIsCollocated(system) ? 0.5 : 0};
  const int       rise   = system->patch.problem->faces[0][0].pins ? 1 : 0; /* the slope tells, where the end is held */
  const PetscBool is_double = (PetscBool)(symptoms.event.multiplicity > 1);
  PetscReal       jets[2][3], weights[2] = {1, 0}, *s;

  PetscFunctionBeginUser;
  PetscCall(FbBranchScrutinize(branch, point, symptoms.index, is_double ? 2 : 1, modes));
  PetscCall(PetscMalloc1(system->patch.space.axis[0].size, &s));
  for (int k = 0; k < 2; k++) {
    PetscCall(FbNodeGatherS(branch, &modes[k], s));
    FbAxisEvaluate(&system->patch.space.axis[0], start, s, jets[k]);
  }
  PetscCall(PetscFree(s));
  if (is_double && (jets[0][1] != 0 || jets[1][1] != 0)) {
    weights[0] = jets[1][1];
    weights[1] = -jets[0][1];
  }
  const PetscReal sign = weights[0] * jets[0][rise] + weights[1] * jets[1][rise] < 0 ? -1 : 1;

  PetscCall(VecAXPBY(modes[0].x, sign * weights[1], sign * weights[0], modes[1].x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The unit direction across the old branch. On the side branch of a pitchfork the mode is that branch's own tangent,
   and the other one runs along the parameter. */
static PetscErrorCode ChooseDirection(const FbBranch *branch, FbNode *point, FbSymptoms symptoms, FbSwitch how,
                                      FbNode modes[2], PetscBool *exists)
{
  FbNode   *direction = &modes[0];
  PetscReal along_old, size;

  PetscFunctionBeginUser;
  if (symptoms.crosses) {
    PetscCall(ChooseMode(branch, point, symptoms, modes));
    PetscCall(FbNodeDot(branch, direction, how.old, &along_old));
    PetscCall(VecAXPY(direction->x, -along_old, how.old->x));
  } else PetscCall(FbNodeSetScalar(branch, how.toward, direction));
  PetscCall(VecScale(direction->x, how.side));
  PetscCall(FbNodeNormalize(branch, direction, &size));
  *exists = (PetscBool)(size > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether `to` is well away from the point of the old branch that has come as far along it. On a side branch that is
   the branch point itself. */
static PetscErrorCode IsOffOldBranch(const FbBranch *branch, const FbNode *point, FbSymptoms symptoms, FbSwitch how,
                                     const FbNode *to, PetscBool *off)
{
  FbNode    rival, gap;
  PetscReal start, end, distance;

  PetscFunctionBeginUser;
  PetscCall(FbNodeDot(branch, point, how.old, &start));
  PetscCall(FbNodeDot(branch, to, how.old, &end));
  const PetscReal progress = end - start;

  PetscCall(FbNodeCreate(branch, &rival));
  PetscCall(FbNodeCreate(branch, &gap));
  if (symptoms.crosses) PetscCall(FbBranchStep(branch, point, how.old, progress, how.old, &rival));
  PetscCall(FbNodeChord(branch, symptoms.crosses ? &rival : point, to, &gap, &distance));
  *off = (PetscBool)(branch->newton->converged && distance > how.length / 2);
  if (!symptoms.crosses) *off = (PetscBool)(*off && PetscAbsReal(progress) < distance / 2);
  PetscCall(FbNodeDestroy(&rival));
  PetscCall(FbNodeDestroy(&gap));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBranchSwitch(const FbBranch *branch, FbNode *point, FbSymptoms symptoms, FbSwitch how, FbNode *to,
                              PetscBool *switched)
{
  FbNode    modes[2], *direction = &modes[0];
  PetscBool exists = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++) PetscCall(FbNodeCreate(branch, &modes[k]));
  PetscCall(ChooseDirection(branch, point, symptoms, how, modes, &exists));
  *switched = PETSC_FALSE;
  for (int k = 0; k < MOST_HALVINGS && exists && !*switched; k++, how.length /= 2) {
    PetscCall(FbInfo("Trying a step of %g onto the other branch\n", (double)how.length));
    PetscCall(FbBranchStep(branch, point, direction, how.length, direction, to));
    if (branch->newton->converged) PetscCall(IsOffOldBranch(branch, point, symptoms, how, to, switched));
  }
  if (*switched) PetscCall(FbBranchFindSlope(branch, direction, to));
  for (int k = 0; k < 2; k++) PetscCall(FbNodeDestroy(&modes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
