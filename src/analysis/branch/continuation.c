#include "analysis/branch/continuation.h"

#include "analysis/branch/bifurcation.h"
#include "analysis/branch/sliding.h"
#include "analysis/branch/walk_memory.h"
#include "analysis/error/distance.h"
#include "analysis/measure.h"
#include "problem/singular_points.h"
#include "scheme/start.h"
#include "solver/first_field.h"
#include "solver/method_memo.h"
#include "solver/path.h"
#include "solver/remesh.h"
#include "space/transfer.h"

enum { EASY_ITERATIONS = 4 }; /* Newton steps: a prediction that needs no more was well within reach */

static const PetscReal shortest     = 1e-8; /* of the steps: a chord below this is mostly the solver's error */
static const PetscReal longest      = 4;    /* in the user's steps, so that few events fall into one */
static const PetscReal least_cosine = 0.95; /* between a step and its prediction */
static const PetscReal same_point   = 1e-4; /* of a step: curves this close are one, though parametrised differently */
static const PetscReal same_goal =
    1e-12; /* relative: a saved parameter has the goal's value to the solver's tolerance */
static const PetscReal stretch     = 1.001; /* of the last step, so that no sliver is left after it */
static const PetscReal crowded     = 1e-5;  /* events that a step this short does not part count as one */
static const PetscReal least_scale = 1e-3;  /* of the parameter's value, for a goal that is next to the start */
static const PetscReal most_strain = 0.15;  /* of a parametrisation, which leaves it room for the next step */
static const PetscReal most_slip  = 0.02; /* of the depth, to a new parametrisation: two coarse meshes differ by less */
static const PetscReal most_slope = 1.5;  /* of a curve on a ruled mesh, which needs many more elements beyond it */
static const PetscReal bend       = 3;    /* a curve that overhangs has hollows so many times smaller than the domain */

/* A complex pair whose real part changes sign leaves the Jacobian regular. Rounding gives a double eigenvalue an
   imaginary part too, but less than this over the depth. */
static const PetscReal least_frequency = 1e-3;

typedef struct {
  FbContinuation *settings;
  FbBranchStart   start;
  FbBranch        branch;
  FbPath          path;          /* its t is the length of the chords so far */
  FbNode          here, tangent; /* their vectors are those of the path's secant */
  FbNode          next, event, chord;
  FbWalkMemory    memory;
  PetscBool       arrives, closes;        /* the step to `next` ends at the goal, or at the origin */
  PetscBool       is_stuck;               /* on this mesh, so that it needs another */
  char            flaw[FB_REASON_LENGTH]; /* of the last point that the rules turned down */
} Walk;

static PetscBool IsHandedOver(const Walk *walk)
{
  return (PetscBool)(walk->memory.arrived && walk->start.rules.hands_over);
}

static PetscErrorCode ExportTangent(Walk *walk)
{
  FbContinuation  *settings = walk->settings;
  FbSystem        *system   = walk->branch.newton->system;
  const FbSpace   *surface  = &system->patch.surface.space;
  const PetscBool  is_3d    = FbSpaceIs3D(surface);
  const PetscInt   size     = is_3d ? system->layout.s_count : surface->axis[FB_ALONG].size;
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(PetscFree(settings->tangent));
  settings->tangent_count = size + 2;
  PetscCall(PetscMalloc1(settings->tangent_count, &settings->tangent));
  PetscCall(VecGetArrayRead(walk->tangent.x, &local));
  if (is_3d) PetscCall(PetscArraycpy(settings->tangent, FbLayoutS(&system->layout, local), size));
  else PetscCall(FbCurveGatherArray(surface, FbLayoutS(&system->layout, local), settings->tangent));
  PetscCall(VecRestoreArrayRead(walk->tangent.x, &local));
  settings->tangent[size]     = FbNodeParameter(&walk->branch, &walk->tangent);
  settings->tangent[size + 1] = settings->to;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Record(Walk *walk, const FbNode *node, const FbEvent *event)
{
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(ExportTangent(walk));
  PetscCall(FbSystemUnpack(system, node->x));
  PetscCall(FbRecorderMeasure(walk->branch.recorder, walk->branch.newton));
  PetscCall(FbRecorderAddPoint(walk->branch.recorder, system, FbNodeParameter(&walk->branch, node),
                               node->count ? node->eigenvalues[0] : NAN, event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All that a checkpoint holds of a walk, but for its last point and its secant. */
static PetscErrorCode WalkMemo(FbMemo *memo, Walk *walk)
{
  static const FbMemoField walk_fields[] = {FB_MEMO_FIELD(Walk, path.last.t),    FB_MEMO_FIELD(Walk, path.stride),
                                            FB_MEMO_FIELD(Walk, path.shortest),  FB_MEMO_FIELD(Walk, here.slope),
                                            FB_MEMO_FIELD(Walk, here.negatives), {0}};

  PetscFunctionBeginUser;
  PetscCall(FbMemoStruct(memo, "walk", walk_fields, walk));
  PetscCall(FbWalkMemoryMemo(memo, &walk->memory));
  PetscCall(FbMethodMemo(memo, "walk.method", walk->start.store, &walk->start.method));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode UnitsMemo(FbMemo *memo, FbContinuation *settings)
{
  static const FbMemoField fields[] = {
      FB_MEMO_FIELD(FbContinuation, scale), FB_MEMO_FIELD(FbContinuation, weight), {0}};

  return FbMemoStruct(memo, "walk.units", fields, settings);
}

/* Between two steps. An abort may have spoilt the last one. */
static PetscErrorCode Checkpoint(Walk *walk)
{
  FbNewton *newton = walk->branch.newton;

  PetscFunctionBeginUser;
  if (FbNewtonWasAborted(newton)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(WalkMemo(&walk->branch.recorder->memo, walk));
  PetscCall(FbSystemUnpack(newton->system, walk->here.x));
  PetscCall(
      FbRecorderCheckpoint(walk->branch.recorder, (FbCheckpoint){FB_WALK_STAGE, newton, walk->tangent.x, PETSC_TRUE}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes up a checkpoint, once the walk is on its mesh. The estimate at the end needs a solver that has solved, so the
   point of a walk that has ended is corrected. The run keeps the history that it has. */
static PetscErrorCode Restore(Walk *walk, FbRestart *restart)
{
  FbBranch  *branch = &walk->branch, quiet = *branch;
  FbNewton  *newton = branch->newton;
  FbRecorder silent = {0};

  PetscFunctionBeginUser;
  PetscCall(WalkMemo(&restart->memo, walk));
  const FbNode saved = walk->here;

  PetscCall(FbRestartGetSecant(restart, newton->system, walk->tangent.x));
  PetscCall(FbNodeRefresh(branch, &walk->tangent));
  PetscCall(ExportTangent(walk));
  quiet.recorder   = &silent;
  newton->observer = (FbObserver){0};
  if (*walk->memory.ending) {
    PetscCall(FbBranchStep(&quiet, &walk->here, &walk->tangent, 0, walk->memory.arrived ? NULL : &walk->tangent,
                           &walk->next));
    if (newton->converged) PetscCall(FbNodeCopy(&walk->next, &walk->here));
  }
  newton->observer = FbRecorderObserver(branch->recorder);
  if (!*walk->memory.ending) PetscCall(FbBranchExamine(branch, &walk->here, saved.negatives));
  walk->here.slope = saved.slope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the tangent from a saved one, and corrects the guess in the plane normal to it, which works at a fold too. */
static PetscErrorCode Resume(Walk *walk, const FbPatch *guess)
{
  const FbSystem  *system = walk->branch.newton->system;
  const FbSpace   *from   = &guess->surface.space;
  const PetscReal *saved  = walk->settings->tangent;
  PetscReal        length, *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArray(walk->tangent.x, &local));
  PetscCall(FbTransferSurface(from, saved + (FbSpaceIs3D(from) ? 0 : from->own.start[FB_ALONG]),
                              &system->patch.surface.space, FbLayoutS(&system->layout, local)));
  PetscCall(VecRestoreArray(walk->tangent.x, &local));
  PetscCall(FbNodeSetScalar(&walk->branch, saved[walk->settings->tangent_count - 2] / system->scalars.scalar[0].scale,
                            &walk->tangent));
  walk->memory.has_tangent = PETSC_TRUE;
  PetscCall(FbNodeNormalize(&walk->branch, &walk->tangent, &length));
  PetscCall(FbBranchStep(&walk->branch, &walk->here, &walk->tangent, 0, &walk->tangent, &walk->here));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts the walk on a mesh, at a solution from another. Each periodic axis gets a scalar, for a phase condition. */
static PetscErrorCode Settle(Walk *walk, const FbNewton *model, const FbMethod *method, const FbPatch *point,
                             const char prefix[])
{
  FbNode   *nodes[] = {&walk->next, &walk->event, &walk->chord, &walk->here, &walk->tangent};
  FbSystem *system;
  FbNewton *newton;

  PetscFunctionBeginUser;
  PetscCall(
      FbSystemCreate(point->space.comm, point->problem, method, NULL, 1 + FbSlidingScalars(point->problem), &system));
  system->scalars.scalar[0].scale = walk->settings->scale;
  PetscCall(FbNewtonCreate(system, prefix, &newton));
  PetscCall(FbStartFromPatch(system, point, newton->x));
  if (method->map != point->map) PetscCall(FbFitField(system, newton->x));
  PetscCall(FbNewtonInherit(newton, model));
  walk->path.newton = walk->branch.newton = newton;
  for (int k = 0; k < 5; k++) {
    PetscCall(FbNodeDestroy(nodes[k]));
    PetscCall(FbNodeCreate(&walk->branch, nodes[k]));
  }
  walk->path.last = (FbSecant){.x = walk->here.x, .slope = walk->tangent.x};
  PetscCall(VecCopy(newton->x, walk->here.x));
  PetscCall(FbNodeRefresh(&walk->branch, &walk->here));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solver stays. */
static PetscErrorCode DestroyWalk(Walk *walk)
{
  FbNode *nodes[] = {&walk->next, &walk->event, &walk->chord, &walk->here, &walk->tangent};

  PetscFunctionBeginUser;
  for (int k = 0; k < 5; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOrigin(Walk *walk)
{
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, walk->here.x));
  PetscCall(FbWalkOriginSample(&system->patch, &walk->memory.origin));
  walk->memory.origin.exists    = PETSC_TRUE;
  walk->memory.origin.parameter = FbNodeParameter(&walk->branch, &walk->here);
  walk->memory.origin.slope     = walk->here.slope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DistanceFromOrigin(const Walk *walk, const FbNode *node, PetscReal *distance)
{
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  PetscCall(FbWalkOriginDistance(&system->patch, &walk->memory.origin, distance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the way from `here` to a node passes close by the origin, and in the direction in which it left. */
static PetscErrorCode NearsOrigin(const Walk *walk, const FbNode *node, PetscBool *nears)
{
  const PetscReal before = FbNodeParameter(&walk->branch, &walk->here) - walk->memory.origin.parameter,
                  after  = FbNodeParameter(&walk->branch, node) - walk->memory.origin.parameter;
  PetscReal distance;

  PetscFunctionBeginUser;
  *nears = (PetscBool)(walk->memory.origin.exists && before * walk->memory.origin.slope < 0 &&
                       after * walk->memory.origin.slope >= 0);
  if (*nears) PetscCall(DistanceFromOrigin(walk, node, &distance));
  if (*nears) *nears = (PetscBool)(distance < 2 * walk->path.stride);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the step to `next` passes through the origin, it ends there. */
static PetscErrorCode TryToClose(Walk *walk, PetscReal step, PetscBool *closes)
{
  const FbBranch *branch   = &walk->branch;
  const PetscReal here     = FbNodeParameter(branch, &walk->here);
  const PetscReal share    = (walk->memory.origin.parameter - here) / (FbNodeParameter(branch, &walk->next) - here);
  PetscReal       distance = step;

  PetscFunctionBeginUser;
  PetscCall(FbBranchStep(branch, &walk->here, &walk->chord, share * step, NULL, &walk->event));
  if (branch->newton->converged) PetscCall(DistanceFromOrigin(walk, &walk->event, &distance));
  *closes = (PetscBool)(distance < same_point * walk->settings->step);
  if (*closes) PetscCall(FbNodeCopy(&walk->event, &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A saved tangent is followed onward if the goal is the same, or at an event, and otherwise toward the new goal. */
static PetscErrorCode Begin(Walk *walk)
{
  FbContinuation *settings = walk->settings;
  const PetscReal toward =
      !walk->start.rules.turns && settings->to < FbNodeParameter(&walk->branch, &walk->here) ? -1 : 1;

  PetscFunctionBeginUser;
  PetscCall(FbBranchScrutinize(&walk->branch, &walk->here, 0, 0, NULL));
  walk->memory.at_event = FbNodeIsSingular(&walk->branch, &walk->here);
  if (!walk->memory.has_tangent) {
    PetscCall(FbNodeSetScalar(&walk->branch, toward, &walk->tangent));
  } else if (settings->tangent[settings->tangent_count - 1] != settings->to && toward * walk->tangent.scalar < 0 &&
             !walk->memory.at_event) {
    PetscCall(FbInfo("Turning back along the saved branch, toward the new goal\n"));
    PetscCall(VecScale(walk->tangent.x, -1));
    PetscCall(FbNodeRefresh(&walk->branch, &walk->tangent));
  }
  if (!walk->memory.at_event) {
    if (walk->memory.has_tangent) PetscCall(FbBranchFindSlope(&walk->branch, &walk->tangent, &walk->here));
    else walk->here.slope = toward;
    PetscCall(SetOrigin(walk));
  }
  walk->memory.arrived = (PetscBool)(PetscAbsReal(FbNodeParameter(&walk->branch, &walk->here) - settings->to) <=
                                     same_goal * PetscAbsReal(settings->to));
  if (walk->start.rules.turns) walk->memory.arrived = PETSC_FALSE;
  if (!IsHandedOver(walk)) PetscCall(Record(walk, &walk->here, NULL));
  if (walk->memory.arrived)
    PetscCall(
        PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending, "it started at %s", walk->start.rules.goal));
  PetscCall(Checkpoint(walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Passes(const Walk *walk, const FbNode *node)
{
  const PetscReal to = walk->settings->to;

  return (PetscBool)((FbNodeParameter(&walk->branch, &walk->here) - to) * (FbNodeParameter(&walk->branch, node) - to) <
                     0);
}

/* Finds `next` from its prediction, and the chord to it. A step that would pass the goal or the origin ends there. */
static PetscErrorCode TryStep(Walk *walk, PetscBool *good)
{
  const FbBranch *branch = &walk->branch;
  PetscReal       distance;

  PetscFunctionBeginUser;
  *good = walk->arrives = walk->closes = PETSC_FALSE;
  PetscCall(FbBranchCorrect(branch, &walk->tangent, (FbEffort){.corrector = PETSC_TRUE}, &walk->next));
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNodeChord(branch, &walk->here, &walk->next, &walk->chord, &distance));
  if (walk->memory.has_tangent ? walk->path.stride < least_cosine * distance : distance > walk->path.longest) {
    if (walk->memory.has_tangent && walk->path.stride > distance / 2)
      PetscCall(FbNodeCopy(&walk->chord, &walk->tangent)); /* it is the better one */
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscReal left    = walk->settings->to - FbNodeParameter(branch, &walk->here),
                  covered = distance * FbNodeParameter(branch, &walk->chord);

  walk->arrives = (PetscBool)(walk->memory.turns >= walk->start.rules.turns && left * covered > 0 &&
                              PetscAbsReal(left) <= stretch * PetscAbsReal(covered));
  if (walk->arrives)
    PetscCall(FbBranchStep(branch, &walk->here, &walk->chord, distance * left / covered, NULL, &walk->next));
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  if (!walk->arrives) PetscCall(NearsOrigin(walk, &walk->next, &walk->closes));
  if (walk->closes) PetscCall(TryToClose(walk, distance, &walk->closes));
  PetscCall(FbBranchFindSlope(branch, &walk->chord, &walk->next));
  PetscCall(FbBranchExamine(branch, &walk->next, walk->here.negatives));
  *good = (PetscBool)(walk->next.count > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A walk that stops or switches at the event moves `here` there. A switch also moves `next` to the new branch. */
static PetscErrorCode VisitEvent(Walk *walk, FbSymptoms symptoms, FbStep *step)
{
  const FbContinuation *settings = walk->settings;
  const FbBranch       *branch   = &walk->branch;
  const PetscBool       switches =
      (PetscBool)(symptoms.event.kind == FB_EVENT_BRANCH_POINT && ++walk->memory.branch_points == settings->switch_at);
  const PetscReal toward = settings->to < FbNodeParameter(branch, &walk->event) ? -1 : 1;
  PetscBool       switched;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCopy(&walk->chord, &walk->tangent));
  PetscCall(Record(walk, &walk->event, &symptoms.event));
  if (branch->recorder->run.event_count == settings->events)
    PetscCall(PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending, "it reached event %" PetscInt_FMT,
                            settings->events));
  if (switches || *walk->memory.ending) PetscCall(FbNodeCopy(&walk->event, &walk->here));
  if (!switches || *walk->memory.ending) PetscFunctionReturn(PETSC_SUCCESS);
  walk->path.stride = settings->step;
  walk->arrives = walk->closes = step->easy = PETSC_FALSE;
  do { /* a wave has to end at its height, so its first step must not pass that */
    PetscCall(FbBranchSwitch(
        branch, &walk->event, symptoms,
        (FbSwitch){
            .old = &walk->chord, .side = (PetscReal)settings->side, .toward = toward, .length = walk->path.stride},
        &walk->next, &switched));
  } while (switched && walk->start.rules.scale > 0 && Passes(walk, &walk->next) && (walk->path.stride /= 4) > crowded);
  walk->memory.failed = (PetscBool)!switched;
  if (!switched) {
    PetscCall(PetscStrncpy(walk->memory.ending,
                           "no solution off the old branch was found; try another -fb_continue_step",
                           sizeof walk->memory.ending));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbBranchExamine(branch, &walk->next, symptoms.index + symptoms.event.multiplicity));
  walk->memory.origin.exists = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the reason, if the step has to be shorter for its event to be visited. */
static PetscErrorCode FindEvent(Walk *walk, FbSymptoms *symptoms, const char *obstacle[])
{
  PetscBool found, nears;

  PetscFunctionBeginUser;
  *obstacle = "it holds several events";
  if (!FbCrossingIsSingle(&walk->here, &walk->next) && walk->path.stride > crowded) PetscFunctionReturn(PETSC_SUCCESS);
  *obstacle = "there are signs of a fold or a branch point, but none could be located";
  PetscCall(FbEventLocate(&walk->branch, &walk->here, &walk->next, symptoms, &walk->event, &found));
  walk->memory.misses        = found ? 0 : walk->memory.misses + 1;
  walk->memory.suspect       = FbNodeParameter(&walk->branch, &walk->event);
  walk->memory.suspect_until = walk->path.last.t + walk->settings->step;

  if (!found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NearsOrigin(walk, &walk->event, &nears));
  *obstacle = nears || Passes(walk, &walk->event) ? "the branch ends before its event" : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A parametrisation for the unpacked curve, as finely divided as the first. Its map is NULL if the walk has to end. */
static PetscErrorCode PlanParametrisation(Walk *walk, FbMethod *method)
{
  const FbPatch *patch     = &walk->branch.newton->system->patch;
  const int     *halvings  = walk->start.method.halvings;
  FbMethod       requested = walk->start.method;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) requested = FbMethodHalved(requested, d, -halvings[d]);
  if (patch->problem->reshapes) PetscCall(FbSingularPointsFindInCurve(patch->problem));
  if (patch->problem->reshapes) PetscCall(FbSingularPointsFindInData(patch->problem));
  PetscCall(FbParametriseUpTo(walk->start.store, patch->problem, &requested, patch, method, walk->memory.ending,
                              sizeof walk->memory.ending));
  for (int d = 0; d < FB_MAX_AXES && method->map; d++) *method = FbMethodHalved(*method, d, halvings[d]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In 3D a new parametrisation fits the middle section alone, so the corrector may land on another branch. */
static PetscErrorCode CheckRenewal(Walk *walk, const FbPatch *old)
{
  FbSystem *system   = walk->branch.newton->system;
  FbImprint before   = {0};
  PetscReal distance = 0;

  PetscFunctionBeginUser;
  if (walk->branch.newton->converged && old->problem->stack.is_3d) {
    PetscCall(FbImprintTake(&old->surface, &before));
    PetscCall(FbSystemUnpack(system, walk->here.x));
    PetscCall(FbDistance(&system->patch, &before, &distance));
    distance /= PetscSqrtReal(old->problem->span * old->problem->stack.width) * old->problem->depth;
    PetscCall(FbImprintDestroy(&before));
  }
  walk->memory.failed = (PetscBool)(!walk->branch.newton->converged || distance > most_slip);
  if (walk->memory.failed)
    PetscCall(
        PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending, "a new mesh failed: %s",
                      walk->branch.newton->converged ? "it leads to another surface" : walk->branch.newton->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A branch that may bend starts on a coarse mesh, and may take to finer ones, up to that asked for. */
static PetscBool Refine(Walk *walk)
{
  const PetscBool may = (PetscBool)(walk->start.rules.may_bend && walk->branch.ignores_events &&
                                    walk->start.method.halvings[FB_ALONG] > 0);

  if (may) walk->start.method = FbMethodCoarsened(walk->start.method, -1);
  return may;
}

/* Leaves the old solver to the caller, and the walk with a new one unless there is no parametrisation. */
static PetscErrorCode MoveToNewParametrisation(Walk *walk, FbNewton *old)
{
  FbMethod method;

  PetscFunctionBeginUser;
  do {
    if (walk->branch.newton != old) PetscCall(FbNewtonDestroy(&walk->branch.newton));
    walk->branch.newton = old;
    PetscCall(PlanParametrisation(walk, &method));
    walk->memory.failed = (PetscBool)!method.map;
    if (walk->memory.failed) break;
    PetscCall(Settle(walk, old, &method, &old->system->patch, old->prefix));
    walk->branch.newton->observer = old->observer;
    FbRecorderSetMesh(walk->branch.recorder, &method);
    PetscCall(Resume(walk, &old->system->patch));
    PetscCall(CheckRenewal(walk, &old->system->patch));
  } while (walk->memory.failed && Refine(walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A new parametrisation moves the point a little, which may take it over an event. It goes back along the branch,
   either way, until it is on the same side as `old`, which has no vector. */
static PetscErrorCode KeepSide(Walk *walk, const FbNode *old)
{
  enum { MOST_TRIALS = 8 };
  const FbBranch *branch   = &walk->branch;
  FbSymptoms      symptoms = FbSymptomsBetween(old, &walk->here);
  PetscReal       length   = -walk->settings->step / 8;

  PetscFunctionBeginUser;
  if (walk->memory.at_event || !(symptoms.crosses || symptoms.turns)) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < MOST_TRIALS; k++, length *= length < 0 ? -1 : -2) {
    PetscCall(FbInfo("The new parametrisation has passed an event; trying a step of %g\n", (double)length));
    PetscCall(FbBranchStep(branch, &walk->here, &walk->tangent, length, &walk->tangent, &walk->next));
    if (!branch->newton->converged) continue;
    PetscCall(FbBranchFindSlope(branch, &walk->tangent, &walk->next));
    PetscCall(FbBranchExamine(branch, &walk->next, old->negatives));
    symptoms = FbSymptomsBetween(old, &walk->next);
    if (!walk->next.count || symptoms.crosses || symptoms.turns) continue;
    PetscCall(FbNodeCopy(&walk->next, &walk->here));
    PetscCall(FbBranchFindTangent(branch, &walk->tangent, &walk->here));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (!branch->ignores_events)
    PetscCall(FbObserverWarn(
        &branch->newton->observer,
        "a change of mesh near %s = %.10g may hide a fold or a branch point; try another -fb_continue_step",
        branch->recorder->run.typed_parameter, (double)FbNodeParameter(branch, &walk->here)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A parametrisation that the free curve has strained, or whose fixed curve has changed, makes way for a new one. */
static PetscErrorCode RenewParametrisation(Walk *walk)
{
  FbNewton        *old     = walk->branch.newton;
  const FbNode     side    = {.negatives = walk->here.negatives, .slope = walk->here.slope};
  const PetscBool  placed  = old->system->patch.surface.placed;
  const FbProblem *problem = old->system->patch.problem;
  PetscReal        strain;

  PetscFunctionBeginUser;
  if (placed) PetscCall(FbParametrisationStrain(&old->system->patch, &strain));
  else PetscCall(FbMeasureSlope(&old->system->patch, &strain));
  if (placed && walk->start.rules.may_bend)
    strain = (strain - walk->memory.first_strain) * bend * PetscMax(1, problem->depth / problem->span);
  if (!walk->is_stuck &&
      (!walk->memory.has_stepped || (strain < (placed ? most_strain : most_slope) && !problem->reshapes)))
    PetscFunctionReturn(PETSC_SUCCESS);
  walk->memory.has_stepped = walk->is_stuck = PETSC_FALSE;
  PetscCall(MoveToNewParametrisation(walk, old));
  if (walk->branch.newton == old) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNewtonDestroy(&old));
  if (!walk->memory.failed) {
    PetscCall(FbBranchFindTangent(&walk->branch, &walk->tangent, &walk->here));
    PetscCall(FbBranchExamine(&walk->branch, &walk->here, side.negatives));
    PetscCall(KeepSide(walk, &side));
    PetscCall(FbSystemUnpack(walk->branch.newton->system, walk->here.x));
    PetscCall(FbParametrisationStrain(&walk->branch.newton->system->patch, &walk->memory.first_strain));
  }
  PetscCall(FbSystemUnpack(walk->branch.newton->system, walk->here.x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* All the nodes of one step share the map and the directions of its start. */
static PetscErrorCode Prepare(void *context, PetscBool *goes_on)
{
  Walk     *walk   = context;
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  if (FbNewtonWasAborted(walk->branch.newton)) {
    walk->memory.failed = PETSC_TRUE;
    PetscCall(PetscStrncpy(walk->memory.ending, "it was aborted", sizeof walk->memory.ending));
  }
  if (!*walk->memory.ending) {
    system->motion.frozen = PETSC_FALSE;
    PetscCall(FbSystemUnpack(system, walk->here.x));
    PetscCall(FbMotionTurn(&system->motion, &system->patch));
    system->motion.frozen = PETSC_TRUE;
    if (system->patch.surface.placed || walk->start.rules.may_bend) PetscCall(RenewParametrisation(walk));
  }
  *goes_on = (PetscBool) !*walk->memory.ending;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a fold between `here` and `next` could reach the goal. */
static PetscBool MayHideGoal(const Walk *walk)
{
  const PetscReal left = (walk->settings->to - FbNodeParameter(&walk->branch, &walk->here)) / walk->settings->scale;

  return (PetscBool)(walk->path.stride > crowded && left * walk->here.slope > 0 &&
                     PetscAbsReal(left) < walk->path.stride * PetscAbsReal(walk->here.slope));
}

/* A flaw is approached only as closely as a message needs. */
static PetscErrorCode Inspect(Walk *walk, const char *obstacle[])
{
  static const PetscReal closely = 1e-3;
  FbSystem              *system  = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, walk->next.x));
  PetscCall(walk->start.rules.inspect(&system->patch, walk->flaw, sizeof walk->flaw));
  if (!*walk->flaw) PetscFunctionReturn(PETSC_SUCCESS);
  *obstacle           = walk->flaw;
  walk->path.shortest = closely;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Finds `next`, and visits the event on the way to it. A walk that ends there has a last step of no length. */
static PetscErrorCode Correct(void *context, FbStep *step)
{
  Walk     *walk   = context;
  FbNewton *newton = walk->branch.newton;
  PetscBool good;
  PetscReal distance;

  PetscFunctionBeginUser;
  PetscCall(TryStep(walk, &good));
  FbSymptoms      symptoms = FbSymptomsBetween(&walk->here, &walk->next);
  const PetscBool eventful = (PetscBool)(good && !walk->memory.at_event && !walk->branch.ignores_events &&
                                         (symptoms.crosses || symptoms.turns));

  step->easy = (PetscBool)(newton->iterations <= EASY_ITERATIONS);
  if (!good) step->obstacle = newton->converged ? "the branch or its spectrum is not smooth there" : newton->reason;
  if (eventful) PetscCall(FindEvent(walk, &symptoms, &step->obstacle));
  if (good && symptoms.turns && walk->branch.ignores_events && MayHideGoal(walk))
    step->obstacle = "it may pass the goal twice";
  if (!step->obstacle && walk->start.rules.inspect) PetscCall(Inspect(walk, &step->obstacle));
  if (step->obstacle) PetscFunctionReturn(PETSC_SUCCESS);
  walk->memory.turns += symptoms.turns;
  if (eventful && walk->event.frequency * newton->system->patch.problem->depth < least_frequency)
    PetscCall(VisitEvent(walk, symptoms, step));
  const FbNode *end = *walk->memory.ending ? &walk->here : &walk->next;

  PetscCall(FbNodeChord(&walk->branch, &walk->here, end, &walk->chord, &distance));
  PetscCall(VecCopy(end->x, newton->x));
  step->t = walk->path.last.t + distance;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One miss is a step that has jumped to another branch. More are a gap, which short steps have gone round. */
static PetscErrorCode WarnOfMisses(Walk *walk)
{
  PetscFunctionBeginUser;
  if (walk->memory.misses > 1)
    PetscCall(FbObserverWarn(&walk->branch.newton->observer,
                             "there are signs of a branch point near %s = %.6g, but none was located; the data or the "
                             "mesh may break a symmetry",
                             walk->branch.recorder->run.typed_parameter, (double)walk->memory.suspect));
  walk->memory.misses = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Visit(void *context)
{
  Walk *walk = context;

  PetscFunctionBeginUser;
  if (*walk->memory.ending) PetscFunctionReturn(Checkpoint(walk));
  PetscCall(FbNodeCopy(&walk->chord, &walk->tangent));
  PetscCall(FbNodeCopy(&walk->next, &walk->here));
  walk->memory.has_tangent = walk->memory.has_stepped = PETSC_TRUE;
  walk->memory.at_event                               = PETSC_FALSE;
  walk->memory.arrived                                = walk->arrives;
  if (!IsHandedOver(walk)) PetscCall(Record(walk, &walk->here, NULL));
  if (!walk->memory.origin.exists) PetscCall(SetOrigin(walk));
  if (walk->path.last.t > walk->memory.suspect_until) PetscCall(WarnOfMisses(walk));
  if (walk->closes)
    PetscCall(
        PetscStrncpy(walk->memory.ending, "it is closed, and has come back to its start", sizeof walk->memory.ending));
  else if (walk->arrives)
    PetscCall(PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending, "it reached %s", walk->start.rules.goal));
  else if (++walk->memory.steps == walk->settings->steps)
    PetscCall(PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending,
                            "it took the %" PetscInt_FMT " steps of -fb_continue_steps", walk->memory.steps));
  PetscCall(Checkpoint(walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GiveUp(void *context, const char obstacle[], PetscBool *goes_on)
{
  Walk *walk = context;

  PetscFunctionBeginUser;
  *goes_on = walk->is_stuck = (PetscBool)(obstacle != walk->flaw && Refine(walk));
  walk->path.stride         = walk->settings->step;
  if (*goes_on) PetscFunctionReturn(PETSC_SUCCESS);
  walk->memory.failed = PETSC_TRUE;
  PetscCall(PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending, "%s%s",
                          obstacle == walk->flaw ? "" : "even the shortest step failed: ", obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the user asked for and did not get, in a run that counts as a success. */
static PetscErrorCode WarnOfShortfall(const Walk *walk, const char reason[])
{
  const FbContinuation *settings = walk->settings;

  PetscFunctionBeginUser;
  if (!walk->memory.arrived && !walk->branch.ignores_events)
    PetscCall(FbObserverWarn(&walk->branch.newton->observer, "%s; that is short of %s %.10g", reason,
                             walk->start.rules.goal, (double)settings->to));
  if (walk->memory.branch_points < settings->switch_at)
    PetscCall(FbObserverWarn(&walk->branch.newton->observer,
                             "-fb_continue_switch: the branch has no branch point %" PetscInt_FMT
                             " as far as it was followed, so it was not left",
                             settings->switch_at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* At the same parameter if that was the goal, and else in the plane across the branch, which serves at a fold too. */
PetscErrorCode FbResolveOnBranch(void *context, const FbNewton *from, const FbMethod *method, FbNewton **newton)
{
  FbContinuation *settings = context;
  FbRecorder      silent   = {0};
  Walk            other    = {.settings = settings, .branch = {.recorder = &silent, .weight = settings->weight}};

  PetscFunctionBeginUser;
  PetscCall(Settle(&other, from, method, &from->system->patch, FB_PLAIN_PREFIX));
  if (settings->arrived) PetscCall(FbBranchCorrect(&other.branch, NULL, (FbEffort){0}, &other.here));
  else PetscCall(Resume(&other, &from->system->patch));
  *newton = other.branch.newton;
  PetscCall(DestroyWalk(&other));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Puts the walk at its first point. */
static PetscErrorCode Start(Walk *walk)
{
  const FbContinuation *settings = walk->settings;
  const FbBranchStart  *start    = &walk->start;
  FbNewton             *newton   = walk->branch.newton;
  const PetscBool       fits =
      (PetscBool)(!settings->tangent && FbMeshesAgree(start->method.elements, start->model->system->method.elements));

  PetscFunctionBeginUser;
  newton->observer          = FbRecorderObserver(walk->branch.recorder);
  newton->iterations        = start->model->iterations;
  newton->linear_iterations = start->model->linear_iterations;
  if (settings->tangent) PetscCall(Resume(walk, start->patch));
  else if (!fits) PetscCall(FbBranchCorrect(&walk->branch, NULL, (FbEffort){0}, &walk->here));
  walk->memory.failed = (PetscBool)(!fits && !newton->converged);
  if (walk->memory.failed)
    PetscCall(PetscSNPrintf(walk->memory.ending, sizeof walk->memory.ending,
                            "the %s point does not fit this problem: %s", settings->tangent ? "saved" : "first",
                            newton->reason));
  else PetscCall(Begin(walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parameter counts in units of the distance it has to go. */
PetscErrorCode FbContinue(FbContinuation *settings, FbBranchStart start, FbRecorder *recorder, FbNewton **newton,
                          FbOutcome *outcome)
{
  static const FbPathRules rules = {.prepare = Prepare, .correct = Correct, .visit = Visit, .rescue = GiveUp};
  const PetscReal          first = start.patch->problem->parameters[0],
                  scale  = PetscMax(PetscMax(PetscAbsReal(settings->to - first), least_scale * PetscAbsReal(first)),
                                    start.rules.scale),
                  weight = start.rules.scale > 0 ? PetscSqr(start.patch->problem->depth / start.rules.scale) : 1;
  FbRestart *restart     = FbRecorderTakeRestart(recorder, FB_WALK_STAGE);
  Walk       walk        = {
                   .settings = settings,
                   .start    = start,
                   .branch = {.recorder = recorder, .coarsest = settings->coarsest, .ignores_events = start.rules.ignores_events},
                   .path = {.goal     = PETSC_MAX_REAL,
                            .stride   = settings->step,
                            .shortest = start.rules.ignores_events ? crowded : shortest,
                            .longest  = longest * settings->step}};

  PetscFunctionBeginUser;
  settings->scale  = scale > 0 ? scale : 1;
  settings->weight = weight;
  PetscCall(UnitsMemo(restart ? &restart->memo : &recorder->memo, settings));
  walk.branch.weight = settings->weight;
  if (restart) {
    start.model  = restart->newton;
    start.patch  = &restart->newton->system->patch;
    start.method = restart->newton->system->method;
  }
  if (!start.rules.goal) walk.start.rules.goal = "-fb_continue_to";
  PetscCall(FbInfo("The parameter counts in units of %g\n", (double)settings->scale));
  PetscCall(Settle(&walk, start.model, &start.method, start.patch, start.model->prefix));
  FbRecorderSetMesh(recorder, &start.method);
  PetscCall(restart ? Restore(&walk, restart) : Start(&walk));
  PetscCall(FbPathFollow(&walk.path, &rules, &walk));
  *newton           = walk.branch.newton;
  settings->arrived = walk.memory.arrived;
  PetscCall(VecCopy(walk.here.x, (*newton)->x));
  PetscCall(FbSystemUnpack((*newton)->system, walk.here.x));
  *outcome = (FbOutcome){.converged = (PetscBool)!walk.memory.failed, .reached_finest = PETSC_TRUE};
  PetscCall(PetscSNPrintf(outcome->reason, sizeof outcome->reason, "the branch ends at %s = %.10g, where %s",
                          recorder->run.typed_parameter, (double)FbNodeParameter(&walk.branch, &walk.here),
                          walk.memory.ending));
  if (!walk.memory.failed) PetscCall(WarnOfMisses(&walk));
  if (!walk.memory.failed) PetscCall(WarnOfShortfall(&walk, outcome->reason));
  PetscCall(DestroyWalk(&walk));
  PetscFunctionReturn(PETSC_SUCCESS);
}
