#include "analysis/continuation.h"

#include "analysis/bifurcation.h"
#include "scheme/start.h"
#include "solver/path.h"
#include "space/transfer.h"

enum { EASY_ITERATIONS = 4 }; /* Newton steps: a prediction that needs no more was well within reach */

static const PetscReal shortest     = 1e-8; /* of the steps: a chord below this is mostly the solver's error */
static const PetscReal longest      = 4;    /* in the user's steps, so that few events fall into one */
static const PetscReal least_cosine = 0.95; /* between a step and its prediction */
static const PetscReal same_point   = 1e-4; /* of a step: curves this close are one, though parametrised differently */

typedef struct {
  FbContinuation *settings;
  FbBranch        branch;
  FbNode          here, next, event, tangent, chord;
  PetscBool       at_event;    /* a restart may begin at one, which is not to be found again */
  PetscBool       has_tangent; /* or else it points along the parameter alone */
  FbStride        stride;
  PetscInt        steps, branch_points;
  FbCurve         origin; /* a point that is no event, to which a closed branch comes back */
  PetscReal       origin_parameter, origin_slope;
  PetscBool       failed, arrived;
  char            ending[FB_REASON_LENGTH]; /* empty until it ends */
} Walk;

static PetscErrorCode Record(Walk *walk, const FbNode *node, const FbEvent *event)
{
  FbContinuation *settings = walk->settings;
  FbSystem       *system   = walk->branch.newton->system;
  const PetscInt  size     = system->patch.space.axis[0].size;

  PetscFunctionBeginUser;
  PetscCall(PetscArraycpy(settings->tangent, walk->tangent.tail, size));
  settings->tangent[size]     = FbNodeParameter(&walk->branch, &walk->tangent);
  settings->tangent[size + 1] = settings->to;
  PetscCall(FbSystemUnpack(system, node->x));
  PetscCall(FbRecorderMeasure(walk->branch.recorder, walk->branch.newton));
  PetscCall(FbRecorderAddPoint(walk->branch.recorder, system,
                               (FbBranchPoint){FbNodeParameter(&walk->branch, node), NAN, NAN,
                                               node->count ? node->eigenvalues[0] : NAN, NAN, NAN},
                               event));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Sets the tangent from a saved one, and corrects the guess in the plane normal to it, which works at a fold too. */
static PetscErrorCode Resume(Walk *walk, const FbPatch *guess)
{
  const FbSystem  *system = walk->branch.newton->system;
  const FbAxis    *axis   = &system->patch.space.axis[0];
  const PetscReal *saved  = walk->settings->tangent;
  PetscReal        length;

  PetscFunctionBeginUser;
  PetscCall(FbTransferCurve(&guess->space.axis[0], saved, axis, walk->tangent.tail));
  walk->tangent.tail[axis->size] = saved[guess->space.axis[0].size] / system->border.scale[0];
  walk->has_tangent              = PETSC_TRUE;
  PetscCall(FbNodeScatter(&walk->branch, &walk->tangent));
  PetscCall(FbNodeNormalize(&walk->branch, &walk->tangent, &length));
  PetscCall(FbBranchStep(&walk->branch, &walk->here, &walk->tangent, 0, &walk->tangent, &walk->here));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetOrigin(Walk *walk)
{
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, walk->here.x));
  PetscCall(FbCurveCopy(&system->patch, &walk->origin));
  walk->origin_parameter = FbNodeParameter(&walk->branch, &walk->here);
  walk->origin_slope     = walk->here.slope;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The root mean square of the gap between a node's curve and the origin's, over the depth. */
static PetscErrorCode DistanceFromOrigin(const Walk *walk, const FbNode *node, PetscReal *distance)
{
  FbSystem        *system  = walk->branch.newton->system;
  const FbProblem *problem = system->patch.problem;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  PetscCall(FbCurveDistance(&system->patch, &walk->origin, distance));
  *distance /= PetscSqrtReal(problem->span) * problem->depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the way from `here` to a node passes close by the origin, and in the direction in which it left. */
static PetscErrorCode NearsOrigin(const Walk *walk, const FbNode *node, PetscBool *nears)
{
  const PetscReal before = FbNodeParameter(&walk->branch, &walk->here) - walk->origin_parameter,
                  after  = FbNodeParameter(&walk->branch, node) - walk->origin_parameter;
  PetscReal distance;

  PetscFunctionBeginUser;
  *nears = (PetscBool)(walk->origin.height && before * walk->origin_slope < 0 && after * walk->origin_slope >= 0);
  if (*nears) PetscCall(DistanceFromOrigin(walk, node, &distance));
  if (*nears) *nears = (PetscBool)(distance < 2 * walk->stride.length);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* If the step to `next` passes through the origin, it ends there. */
static PetscErrorCode TryToClose(Walk *walk, PetscReal step, PetscBool *closes)
{
  const FbBranch *branch   = &walk->branch;
  const PetscReal here     = FbNodeParameter(branch, &walk->here);
  const PetscReal share    = (walk->origin_parameter - here) / (FbNodeParameter(branch, &walk->next) - here);
  PetscReal       distance = step;

  PetscFunctionBeginUser;
  PetscCall(FbBranchStep(branch, &walk->here, &walk->chord, share * step, NULL, &walk->event));
  if (branch->newton->converged) PetscCall(DistanceFromOrigin(walk, &walk->event, &distance));
  *closes = (PetscBool)(distance < same_point * walk->settings->step);
  if (*closes) PetscCall(FbNodeCopy(branch, &walk->event, &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A saved tangent is followed onward if the goal is the same, or at an event, and otherwise toward the new goal. */
static PetscErrorCode Begin(Walk *walk)
{
  FbContinuation *settings = walk->settings;
  const PetscInt  size     = walk->branch.newton->system->patch.space.axis[0].size;
  const PetscReal toward   = settings->to < FbNodeParameter(&walk->branch, &walk->here) ? -1 : 1;

  PetscFunctionBeginUser;
  PetscCall(FbBranchScrutinize(&walk->branch, &walk->here, 0, 0, NULL));
  walk->at_event = FbNodeIsSingular(&walk->branch, &walk->here);
  if (!walk->has_tangent) {
    walk->tangent.tail[size] = toward;
    PetscCall(FbNodeScatter(&walk->branch, &walk->tangent));
  } else if (settings->tangent[settings->tangent_count - 1] != settings->to && toward * walk->tangent.tail[size] < 0 &&
             !walk->at_event) {
    PetscCall(VecScale(walk->tangent.x, -1));
    PetscCall(FbNodeGather(&walk->branch, &walk->tangent));
  }
  if (!walk->at_event) {
    if (walk->has_tangent) PetscCall(FbBranchFindSlope(&walk->branch, &walk->tangent, &walk->here));
    else walk->here.slope = toward;
    PetscCall(SetOrigin(walk));
  }
  PetscCall(PetscFree(settings->tangent));
  settings->tangent_count = size + 2;
  PetscCall(PetscMalloc1(settings->tangent_count, &settings->tangent));
  PetscCall(Record(walk, &walk->here, NULL));
  walk->arrived = (PetscBool)(PetscAbsReal(FbNodeParameter(&walk->branch, &walk->here) - settings->to) <=
                              1e-12 * PetscAbsReal(settings->to));
  if (walk->arrived) PetscCall(PetscStrncpy(walk->ending, "it started at -fb_continue_to", sizeof walk->ending));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Passes(const Walk *walk, const FbNode *node)
{
  const PetscReal to = walk->settings->to;

  return (PetscBool)((FbNodeParameter(&walk->branch, &walk->here) - to) * (FbNodeParameter(&walk->branch, node) - to) <
                     0);
}

/* Finds `next` and the chord to it. A step that would pass the goal or the origin ends there. */
static PetscErrorCode TryStep(Walk *walk, PetscBool *good, PetscBool *arrives, PetscBool *closes)
{
  const FbBranch *branch = &walk->branch;
  PetscReal       distance;

  PetscFunctionBeginUser;
  *good = *arrives = *closes = PETSC_FALSE;
  PetscCall(FbBranchStep(branch, &walk->here, &walk->tangent, walk->stride.length, &walk->tangent, &walk->next));
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNodeChord(branch, &walk->here, &walk->next, &walk->chord, &distance));
  if (walk->has_tangent ? walk->stride.length < least_cosine * distance : distance > walk->stride.longest) {
    if (walk->has_tangent && walk->stride.length > distance / 2)
      PetscCall(FbNodeCopy(branch, &walk->chord, &walk->tangent)); /* it is the better one */
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscReal left    = walk->settings->to - FbNodeParameter(branch, &walk->here),
                  covered = distance * FbNodeParameter(branch, &walk->chord);

  *arrives = (PetscBool)(left * covered > 0 && PetscAbsReal(left) <= 1.001 * PetscAbsReal(covered));
  if (*arrives)
    PetscCall(FbBranchStep(branch, &walk->here, &walk->chord, distance * left / covered, NULL, &walk->next));
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  if (!*arrives) PetscCall(NearsOrigin(walk, &walk->next, closes));
  if (*closes) PetscCall(TryToClose(walk, distance, closes));
  PetscCall(FbBranchFindSlope(branch, &walk->chord, &walk->next));
  PetscCall(FbBranchExamine(branch, &walk->next, walk->here.negatives));
  *good = (PetscBool)(walk->next.count > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveTo(Walk *walk, const FbNode *node)
{
  PetscReal distance;

  PetscFunctionBeginUser;
  PetscCall(FbNodeChord(&walk->branch, &walk->here, node, &walk->tangent, &distance));
  PetscCall(FbNodeCopy(&walk->branch, node, &walk->here));
  PetscCall(Record(walk, node, NULL));
  walk->has_tangent = PETSC_TRUE;
  walk->at_event    = PETSC_FALSE;
  if (!walk->origin.height) PetscCall(SetOrigin(walk));
  if (++walk->steps == walk->settings->steps)
    PetscCall(PetscSNPrintf(walk->ending, sizeof walk->ending,
                            "it took the %" PetscInt_FMT " steps of -fb_continue_steps", walk->steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `left` says whether the walk has stopped at the event, or turned off there. */
static PetscErrorCode VisitEvent(Walk *walk, FbSymptoms symptoms, PetscBool *left)
{
  const FbContinuation *settings = walk->settings;
  const FbBranch       *branch   = &walk->branch;
  const PetscBool       switches =
      (PetscBool)(symptoms.event.kind == FB_EVENT_BRANCH_POINT && ++walk->branch_points == settings->switch_at);
  const PetscReal toward = settings->to < FbNodeParameter(branch, &walk->event) ? -1 : 1;
  PetscBool       switched;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCopy(branch, &walk->chord, &walk->tangent));
  PetscCall(Record(walk, &walk->event, &symptoms.event));
  if (branch->recorder->run.event_count == settings->events)
    PetscCall(PetscSNPrintf(walk->ending, sizeof walk->ending, "it reached event %" PetscInt_FMT, settings->events));
  *left = (PetscBool)(switches || *walk->ending);
  if (*left) PetscCall(FbNodeCopy(branch, &walk->event, &walk->here));
  if (!switches || *walk->ending) PetscFunctionReturn(PETSC_SUCCESS);
  walk->stride.length = settings->step;
  PetscCall(FbBranchSwitch(branch, &walk->event, symptoms,
                           (FbSwitch){&walk->chord, (PetscReal)settings->side, toward, walk->stride.length},
                           &walk->next, &switched));
  walk->failed = (PetscBool)!switched;
  if (!switched) {
    PetscCall(PetscStrncpy(walk->ending, "no solution off the old branch was found; try another -fb_continue_step",
                           sizeof walk->ending));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbBranchExamine(branch, &walk->next, symptoms.index + symptoms.event.multiplicity));
  PetscCall(FbCurveDestroy(&walk->origin));
  PetscCall(MoveTo(walk, &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Shorten(Walk *walk, const char cause[])
{
  PetscFunctionBeginUser;
  PetscCall(FbStrideShorten(&walk->stride, cause));
  walk->failed = FbStrideIsStuck(walk->stride);
  if (walk->failed)
    PetscCall(PetscSNPrintf(walk->ending, sizeof walk->ending, "even the shortest step failed: %s", cause));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the reason, if the step has to be shorter for its event to be visited. */
static PetscErrorCode FindEvent(Walk *walk, FbSymptoms *symptoms, const char *obstacle[])
{
  PetscBool found, nears;

  PetscFunctionBeginUser;
  *obstacle = "it holds several events";
  if (!FbCrossingIsSingle(&walk->here, &walk->next) && walk->stride.length > 1e3 * shortest)
    PetscFunctionReturn(PETSC_SUCCESS);
  *obstacle = "there are signs of a fold or a branch point, but none could be located";
  PetscCall(FbEventLocate(&walk->branch, &walk->here, &walk->next, symptoms, &walk->event, &found));
  if (!found) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(NearsOrigin(walk, &walk->event, &nears));
  *obstacle = nears || Passes(walk, &walk->event) ? "the branch ends before its event" : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Walk *walk)
{
  const FbNewton *newton   = walk->branch.newton;
  const char     *obstacle = NULL;
  PetscBool       good, arrives, closes, left = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(TryStep(walk, &good, &arrives, &closes));
  const PetscInt  iterations = newton->iterations;
  FbSymptoms      symptoms   = FbSymptomsBetween(&walk->here, &walk->next);
  const PetscBool eventful   = (PetscBool)(good && !walk->at_event && (symptoms.crosses || symptoms.turns));

  if (!good) obstacle = newton->converged ? "the branch or its spectrum is not smooth there" : newton->reason;
  if (eventful) PetscCall(FindEvent(walk, &symptoms, &obstacle));
  if (obstacle) PetscCall(Shorten(walk, obstacle));
  else if (eventful) PetscCall(VisitEvent(walk, symptoms, &left));
  if (obstacle || left) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MoveTo(walk, &walk->next));
  walk->arrived = arrives;
  if (arrives) PetscCall(PetscStrncpy(walk->ending, "it reached -fb_continue_to", sizeof walk->ending));
  if (closes)
    PetscCall(PetscStrncpy(walk->ending, "it is closed, and has come back to its start", sizeof walk->ending));
  if (iterations <= EASY_ITERATIONS) FbStrideLengthen(&walk->stride);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What the user asked for and did not get, in a run that counts as a success. */
static PetscErrorCode WarnOfShortfall(const Walk *walk)
{
  const FbContinuation *settings = walk->settings;
  FbRun                *run      = &walk->branch.recorder->run;

  PetscFunctionBeginUser;
  if (walk->failed) PetscFunctionReturn(PETSC_SUCCESS);
  if (!walk->arrived)
    PetscCall(FbObserverWarn(&walk->branch.newton->observer, "%s; that is short of -fb_continue_to %.10g", run->reason,
                             (double)settings->to));
  if (walk->branch_points < settings->switch_at)
    PetscCall(FbObserverWarn(&walk->branch.newton->observer,
                             "-fb_continue_switch: the branch has no branch point %" PetscInt_FMT
                             " as far as it was followed, so it was not left",
                             settings->switch_at));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parameter counts in units of the distance it has to go. */
static PetscErrorCode AddParameter(const FbContinuation *settings, const FbPatch *point, FbNewton **newton)
{
  FbNewton       *plain   = *newton;
  FbProblem      *problem = plain->system->patch.problem;
  const FbAxis   *axis    = &plain->system->patch.space.axis[0];
  const PetscReal start   = *problem->parameters[0],
                  scale   = PetscMax(PetscAbsReal(settings->to - start), 1e-3 * PetscAbsReal(start));

  PetscFunctionBeginUser;
  PetscCall(FbNewtonCreate(FbSystemComm(plain->system), problem, &plain->system->method, axis->periodic ? 2 : 1,
                           plain->prefix, newton));
  if (axis->periodic) PetscCall(PetscCalloc1(axis->size, &(*newton)->system->border.force));
  (*newton)->observer                = plain->observer;
  (*newton)->iterations              = plain->iterations;
  (*newton)->linear_iterations       = plain->linear_iterations;
  (*newton)->system->border.scale[0] = scale > 0 ? scale : 1;
  PetscCall(FbStartFromPatch((*newton)->system, point, (*newton)->x));
  PetscCall(FbNewtonInherit(*newton, plain));
  PetscCall(FbNewtonDestroy(&plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbContinue(FbContinuation *settings, const FbPatch *guess, FbRecorder *recorder, FbNewton **newton)
{
  Walk    walk    = {.settings = settings, .stride = {settings->step, shortest, longest * settings->step}};
  FbNode *nodes[] = {&walk.here, &walk.next, &walk.event, &walk.tangent, &walk.chord};

  PetscFunctionBeginUser;
  PetscCall(AddParameter(settings, settings->tangent ? guess : &(*newton)->system->patch, newton));
  FbSystem *system = (*newton)->system;

  walk.branch = (FbBranch){*newton, recorder, settings->coarsest};
  for (int k = 0; k < 5; k++) PetscCall(FbNodeCreate(&walk.branch, nodes[k]));
  PetscCall(VecCopy((*newton)->x, walk.here.x));
  PetscCall(FbNodeGather(&walk.branch, &walk.here));
  if (settings->tangent) PetscCall(Resume(&walk, guess));
  walk.failed = (PetscBool)(settings->tangent && !(*newton)->converged);
  if (walk.failed)
    PetscCall(PetscSNPrintf(walk.ending, sizeof walk.ending, "the saved point does not fit this problem: %s",
                            (*newton)->reason));
  else PetscCall(Begin(&walk));
  while (!*walk.ending) {
    /* All the nodes of one step share the directions of its start. */
    system->frozen = PETSC_FALSE;
    PetscCall(FbSystemUnpack(system, walk.here.x));
    PetscCall(FbSystemTurnDirections(system));
    system->frozen = PETSC_TRUE;
    PetscCall(Advance(&walk));
  }
  PetscCall(VecCopy(walk.here.x, (*newton)->x));
  PetscCall(FbSystemUnpack(system, walk.here.x));
  PetscCall(FbRecorderConclude(recorder, (PetscBool)!walk.failed, "the branch ends at %s = %.10g, where %s",
                               recorder->run.parameter, (double)FbNodeParameter(&walk.branch, &walk.here),
                               walk.ending));
  PetscCall(WarnOfShortfall(&walk));
  PetscCall(FbCurveDestroy(&walk.origin));
  for (int k = 0; k < 5; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
