#include "analysis/branch/bifurcation.h"

#include "base/root.h"

enum { MOST_TRIALS = 30 };  /* of the search for an event, which takes about five */
enum { MOST_HALVINGS = 8 }; /* of the step onto a new branch */

/* Eigenvalues times the depth. The search aims at the first, which is the eigensolver's tolerance. It may settle for
   the second, since the corrector is itself singular at a branch point. */
static const PetscReal located = 1e-8, singular = 1e-6;

static const PetscReal resolution = 1e-9; /* of the arclength: a shorter move follows the eigensolver's noise */
static const PetscReal alike      = 1e-3; /* eigenvalues that differ by this share of their change are one */
static const PetscReal level      = 1e-7; /* a slope below this has no sign */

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

  for (PetscInt k = 0; k < node->count; k++) zeros += isless(Nearness(branch, node, k), singular);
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

/* Solves at that distance along the chord from `newer` to the older end, in a plane normal to the whole step. */
static PetscErrorCode Try(Search *search, const FbNode *newer, PetscReal distance, PetscBool *solved)
{
  const FbBranch *branch = search->branch;
  FbNode         *trial  = &search->trial;

  PetscFunctionBeginUser;
  PetscCall(FbBranchStep(branch, newer, &search->chord, distance, &search->onward, trial));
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
  else symptoms->event.multiplicity = CountZeros(branch, point) + point->slides;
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
    const PetscReal fraction = FbBracketFraction(bracket),
                    nearness = Nearness(branch, point, Vanishing(symptoms, point));

    PetscCall(FbNodeChord(branch, point, &search.older, &search.chord, &length));
    if (fraction * length < resolution && nearness < singular) break;
    PetscCall(Try(&search, point, fraction * length, &solved));
    if (!solved) break;
    if (nearness < singular && Nearness(branch, &search.trial, Vanishing(symptoms, &search.trial)) > nearness)
      break; /* it is noise */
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

/* A node's s at the start of the base, about which the mesh is symmetric; for clustered points that is just after it.
   Along an axis whose side holds the edge, the slope tells instead. */
static PetscErrorCode FindRise(const FbBranch *branch, const FbNode *node, PetscReal *rise)
{
  const FbSystem  *system = branch->newton->system;
  const FbSpace   *space  = &system->patch.space;
  const FbSite     start  = {0, FbSystemIsCollocated(system) ? 0.5 : 0};
  const PetscReal *local;
  FbBasis          bases[2];
  const PetscReal *weights[2];

  PetscFunctionBeginUser;
  *rise = 0;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    FbAxisBasis(&space->axis[d], start, bases[d]);
    weights[d] = bases[d][system->patch.problem->faces[d][0].pins ? 1 : 0];
  }
  PetscCall(VecGetArrayRead(node->x, &local));
  for (PetscInt a = 0; a <= space->axis[FB_ALONG].degree && system->layout.s_count; a++)
    for (PetscInt b = 0; b <= space->axis[FB_LATERAL].degree; b++) {
      const PetscInt place = FbBasePlace(space->own, a % space->axis[FB_ALONG].size, b % space->axis[FB_LATERAL].size);

      if (place >= 0) *rise += weights[FB_ALONG][a] * weights[FB_LATERAL][b] * local[system->layout.u_count + place];
    }
  PetscCall(VecRestoreArrayRead(node->x, &local));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, rise, 1, MPIU_REAL, MPI_SUM, space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The mode to leave along, whatever the eigensolver chose: of all with the same size, the one that rises most at the
   start. It has every symmetry that keeps that point, and is the sum of orthonormal modes, each times its rise. */
static PetscErrorCode ChooseMode(const FbBranch *branch, FbNode *point, FbSymptoms symptoms, FbNode *chosen)
{
  const PetscInt count = PetscMax(symptoms.event.multiplicity, 1);
  FbNode        *modes;
  PetscReal      shared, size, rise;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &modes));
  for (PetscInt k = 0; k < count; k++) PetscCall(FbNodeCreate(branch, &modes[k]));
  PetscCall(FbBranchScrutinize(branch, point, symptoms.index, count, modes));
  for (PetscInt k = 0; k < count; k++) {
    for (PetscInt l = 0; l < k; l++) {
      PetscCall(FbNodeDot(branch, &modes[k], &modes[l], &shared));
      PetscCall(VecAXPY(modes[k].x, -shared, modes[l].x));
    }
    PetscCall(FbNodeNormalize(branch, &modes[k], &size));
    PetscCall(FindRise(branch, &modes[k], &rise));
    PetscCall(VecAXPY(chosen->x, rise, modes[k].x));
  }
  PetscCall(FbNodeNormalize(branch, chosen, &size));
  if (size == 0) PetscCall(VecCopy(modes[0].x, chosen->x));
  for (PetscInt k = 0; k < count; k++) PetscCall(FbNodeDestroy(&modes[k]));
  PetscCall(PetscFree(modes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The unit direction across the old branch. On the side branch of a pitchfork the mode is that branch's own tangent,
   and the other one runs along the parameter. */
static PetscErrorCode ChooseDirection(const FbBranch *branch, FbNode *point, FbSymptoms symptoms, FbSwitch how,
                                      FbNode *direction, PetscBool *exists)
{
  PetscReal along_old, size;

  PetscFunctionBeginUser;
  if (symptoms.crosses) {
    PetscCall(ChooseMode(branch, point, symptoms, direction));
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
  FbNode    direction;
  PetscBool exists = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(branch, &direction));
  PetscCall(ChooseDirection(branch, point, symptoms, how, &direction, &exists));
  *switched = PETSC_FALSE;
  for (int k = 0; k < MOST_HALVINGS && exists && !*switched; k++, how.length /= 2) {
    PetscCall(FbInfo("Trying a step of %g onto the other branch\n", (double)how.length));
    PetscCall(FbBranchStep(branch, point, &direction, how.length, &direction, to));
    if (branch->newton->converged) PetscCall(IsOffOldBranch(branch, point, symptoms, how, to, switched));
  }
  if (*switched) PetscCall(FbBranchFindSlope(branch, &direction, to));
  PetscCall(FbNodeDestroy(&direction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
