#include "analysis/branch/bifurcation.h"

#include "analysis/branch/interpolant.h"
#include "analysis/branch/stability.h"

enum { MOST_TRIALS = 12 };  /* of the search for an event, which takes three or four */
enum { MOST_HALVINGS = 8 }; /* of the step onto a new branch */

/* The corrector is singular at a branch point, so trials keep this share of the step away from the event, and from each
   other. Each then gains about as many digits. A turn is found from differences, whose rounding needs a wider gap. */
static const PetscReal spacing = 1. / 256, spacing_at_turn = 1. / 32, gap_at_turn = 1e-3;

/* With a full polynomial, a root that moves by less than this, and no less than before, has come to the noise. That is
 largest at a pitchfork's tip, where the parameter depends on its square. */
static const PetscReal noise = 1e-4;

static const PetscReal roughly_zero = 1e-3; /* to the accuracy of a point's own eigenvalues and slope */
static const PetscReal alike        = 1e-3; /* eigenvalues that differ by this share of their change are one */
static const PetscReal level        = 1e-7; /* a slope below this has no sign */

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

  for (PetscInt k = 0; k < node->count; k++) zeros += isless(Nearness(branch, node, k), FB_ZERO_EIGENVALUE);
  return zeros;
}

PetscErrorCode FbNodeIsSingular(const FbBranch *branch, const FbNode *onward, FbNode *node, PetscBool *is_singular)
{
  PetscFunctionBeginUser;
  *is_singular = PETSC_FALSE;
  if (!branch->spectrum && !branch->ignores_events && onward) {
    PetscCall(FbBranchFindSlope(branch, onward, node));
    *is_singular = (PetscBool)(PetscAbsReal(node->slope) < roughly_zero);
  } else if (node->count && isless(Nearness(branch, node, NearestToZero(node)), roughly_zero)) {
    PetscCall(FbBranchScrutinize(branch, node, node->negatives, 0, NULL));
    *is_singular = (PetscBool)(CountZeros(branch, node) > 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt Vanishing(const FbSymptoms *symptoms, const FbNode *node)
{
  return symptoms->crosses ? symptoms->index : NearestToZero(node);
}

typedef struct {
  const FbBranch   *branch;
  const FbSymptoms *symptoms;
  FbNode            onward; /* the direction of the whole step, and the normal of the trials' planes */
  FbInterpolant     arc;
  PetscReal         ends[2]; /* the t of the step's ends */
  PetscReal         gap;     /* between trials */
} Search;

/* The function whose root is the event: the parameter's slope if that turns, and else the eigenvalue. */
static PetscReal Indicator(const Search *search, PetscReal t)
{
  const FbInterpolant *arc   = &search->arc;
  const PetscBool      turns = search->symptoms->turns;
  PetscReal            weights[FB_MOST_NODES], sum = 0;

  FbInterpolantWeigh(arc, arc->count, t, turns, weights);
  for (PetscInt k = 0; k < arc->count; k++)
    sum += weights[k] *
           (turns ? arc->nodes[k].scalar - arc->nodes[0].scalar : arc->nodes[k].eigenvalues[search->symptoms->index]);
  return sum;
}

/* The root within the step that is nearest to a guess. It leaves the guess if there is none. */
static PetscBool FindRoot(const Search *search, PetscReal *root)
{
  const PetscReal *ends = search->ends, length = ends[1] - ends[0], guess = *root;

  for (int doublings = 0; ldexp(spacing, doublings) <= 2; doublings++) {
    const PetscReal reach = ldexp(spacing, doublings) * length;
    PetscReal       low   = PetscMax(guess - reach, ends[0] - spacing * length),
              high        = PetscMin(guess + reach, ends[1] + spacing * length);
    const PetscReal first = Indicator(search, low);

    if (!(first * Indicator(search, high) <= 0)) continue;
    for (int bit = 0; bit < 64; bit++)
      *(first * Indicator(search, (low + high) / 2) > 0 ? &low : &high) = (low + high) / 2;
    *root = low;
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

/* The first free place beside the root, on alternating sides. */
static PetscReal PlaceTrial(const Search *search, PetscReal root)
{
  const PetscReal gap = search->gap;

  for (int k = 1;; k = k > 0 ? -k : 1 - k) {
    PetscBool is_free = PETSC_TRUE;

    for (PetscInt l = 0; l < search->arc.count; l++)
      if (PetscAbsReal(root + k * gap - search->arc.t[l]) < gap / 2) is_free = PETSC_FALSE;
    if (is_free) return root + k * gap;
  }
}

static PetscErrorCode Interpolate(const Search *search, PetscReal t, Vec x)
{
  PetscReal weights[FB_MOST_NODES];

  FbInterpolantWeigh(&search->arc, search->arc.count, t, PETSC_FALSE, weights);
  return FbInterpolantCombine(&search->arc, search->arc.count, weights, x);
}

/* Adds the solution at t to the arc. */
static PetscErrorCode Try(Search *search, PetscReal t, FbNode *trial, PetscBool *solved)
{
  const FbBranch *branch = search->branch;

  PetscFunctionBeginUser;
  PetscCall(Interpolate(search, t, branch->newton->x));
  PetscCall(
      FbBranchCorrect(branch, &search->onward, (FbEffort){.corrector = PETSC_TRUE, .in_full = PETSC_TRUE}, trial));
  *solved = branch->newton->converged;
  if (*solved && !search->symptoms->turns) {
    PetscCall(FbBranchScrutinize(branch, trial, search->symptoms->index, 0, NULL));
    *solved = (PetscBool)(trial->count > search->symptoms->index);
  }
  if (*solved) PetscCall(FbInterpolantAdd(branch, &search->arc, trial));
  PetscCall(FbInterpolantProject(branch, &search->arc, &search->onward));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without both slopes, the parameter has turned if its value at the event is not between those at the ends. Without
 eigenvalues, every turn counts as a fold. */
static void Classify(const FbBranch *branch, const FbNode *a, const FbNode *b, const FbNode *point,
                     FbSymptoms *symptoms)
{
  const PetscReal parameter = FbNodeParameter(branch, point);
  const PetscBool beyond =
      (PetscBool)((parameter - FbNodeParameter(branch, a)) * (FbNodeParameter(branch, b) - parameter) < 0);

  if (!branch->spectrum) {
    symptoms->event = (FbEvent){.kind = FB_EVENT_FOLD, .multiplicity = 1};
    return;
  }
  symptoms->index      = Vanishing(symptoms, point);
  symptoms->event.kind = symptoms->crosses && (symptoms->turns || beyond) ? FB_EVENT_FOLD : FB_EVENT_BRANCH_POINT;
  if (symptoms->crosses) symptoms->event.multiplicity = PetscAbsInt(a->negatives - b->negatives);
  else symptoms->event.multiplicity = CountZeros(branch, point) + point->slides;
}

/* The event lies on the polynomial through the ends and the trials. Its error is a few times the root's last move,
   times the share of the step that the last trial was away. */
PetscErrorCode FbEventLocate(const FbBranch *branch, const FbNode *a, const FbNode *b, FbSymptoms *symptoms,
                             FbNode *point, PetscBool *found)
{
  Search    search = {.branch = branch, .symptoms = symptoms};
  PetscBool solved = PETSC_TRUE;
  PetscReal length, move = PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCreate(branch, &search.onward));
  PetscCall(FbNodeChord(branch, a, b, &search.onward, &length));
  PetscCall(FbInterpolantAdd(branch, &search.arc, b));
  PetscCall(FbInterpolantAdd(branch, &search.arc, a));
  PetscCall(FbInterpolantProject(branch, &search.arc, &search.onward));
  PetscCall(PetscArraycpy(search.ends, search.arc.t, 2));
  search.gap = symptoms->turns ? PetscMax(spacing_at_turn * length, PetscMin(gap_at_turn, length)) : spacing * length;
  const PetscReal first = symptoms->turns ? a->slope : a->eigenvalues[symptoms->index],
                  last  = symptoms->turns ? b->slope : b->eigenvalues[symptoms->index];
  PetscReal root        = search.ends[0] + length * first / (first - last);

  *found = PETSC_FALSE;
  for (int k = 0; k < MOST_TRIALS && solved && !*found; k++) {
    const PetscReal before = root, last_move = move;

    PetscCall(Try(&search, PlaceTrial(&search, root), point, &solved));
    move = FindRoot(&search, &root) ? PetscAbsReal(root - before) : length;
    PetscCall(FbInfo("The event moves by %g\n", (double)move));
    *found = (PetscBool)(solved && k &&
                         (4 * move * search.gap / length <= branch->precision ||
                          (search.arc.count == FB_MOST_NODES && move < noise && move >= last_move)));
  }
  PetscCall(Interpolate(&search, root, point->x));
  PetscCall(FbNodeRefresh(branch, point));
  point->slope = 0;
  if (*found) PetscCall(FbBranchScrutinize(branch, point, PetscMax(a->negatives, b->negatives), 0, NULL));
  if (*found && branch->spectrum)
    *found = (PetscBool)(point->count > Vanishing(symptoms, point) &&
                         Nearness(branch, point, Vanishing(symptoms, point)) < FB_ZERO_EIGENVALUE);
  if (*found) Classify(branch, a, b, point, symptoms);
  PetscCall(FbInfo("The search for an event ends at %.10g, %s\n", (double)FbNodeParameter(branch, point),
                   *found ? "which is one" : "with none"));
  PetscCall(FbInterpolantClear(&search.arc));
  PetscCall(FbNodeDestroy(&search.onward));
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
    PetscCall(VecWAXPY(branch->newton->x, how.length, direction.x, point->x));
    PetscCall(FbBranchCorrect(branch, &direction, (FbEffort){.corrector = PETSC_TRUE, .in_full = PETSC_TRUE}, to));
    if (branch->newton->converged) PetscCall(IsOffOldBranch(branch, point, symptoms, how, to, switched));
  }
  if (*switched) PetscCall(FbBranchFindSlope(branch, &direction, to));
  PetscCall(FbNodeDestroy(&direction));
  PetscFunctionReturn(PETSC_SUCCESS);
}
