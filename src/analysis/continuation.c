#include "analysis/continuation.h"

#include "analysis/bifurcation.h"
#include "patch/transfer.h"
#include "scheme/start.h"

static const PetscReal shortest = 1e-8, least_cosine = 0.95;

typedef struct {
  FbContinuation *settings;
  FbBranch        branch;
  FbNode          here, next, event, tangent, chord;
  PetscBool       at_event;    /* a restart may begin at one, which is not to be found again */
  PetscBool       has_tangent; /* or else it points along the parameter alone */
  PetscReal       length;
  PetscInt        steps, branch_points;
  PetscBool       failed;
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
  PetscCall(PetscFree(settings->tangent));
  settings->tangent_count = size + 2;
  PetscCall(PetscMalloc1(settings->tangent_count, &settings->tangent));
  PetscCall(Record(walk, &walk->here, NULL));
  if (PetscAbsReal(FbNodeParameter(&walk->branch, &walk->here) - settings->to) <= 1e-12 * PetscAbsReal(settings->to))
    PetscCall(PetscStrncpy(walk->ending, "it started at -fb_continue_to", sizeof walk->ending));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool Passes(const Walk *walk, const FbNode *node)
{
  const PetscReal to = walk->settings->to;

  return (PetscBool)((FbNodeParameter(&walk->branch, &walk->here) - to) * (FbNodeParameter(&walk->branch, node) - to) <
                     0);
}

/* Finds `next` and the chord to it. A step that would pass the goal ends there. */
static PetscErrorCode TryStep(Walk *walk, PetscBool *good, PetscBool *arrives)
{
  const FbBranch *branch = &walk->branch;
  PetscReal       distance;

  PetscFunctionBeginUser;
  *good = *arrives = PETSC_FALSE;
  PetscCall(FbBranchStep(branch, &walk->here, &walk->tangent, walk->length, &walk->tangent, &walk->next));
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNodeChord(branch, &walk->here, &walk->next, &walk->chord, &distance));
  if (walk->has_tangent ? walk->length < least_cosine * distance : distance > 4 * walk->settings->step) {
    if (walk->has_tangent && walk->length > distance / 2)
      PetscCall(FbNodeCopy(branch, &walk->chord, &walk->tangent)); /* it is the better one */
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const PetscReal left    = walk->settings->to - FbNodeParameter(branch, &walk->here),
                  covered = distance * FbNodeParameter(branch, &walk->chord);

  *arrives = (PetscBool)(left * covered > 0 && PetscAbsReal(left) <= 1.001 * PetscAbsReal(covered));
  if (*arrives)
    PetscCall(FbBranchStep(branch, &walk->here, &walk->chord, distance * left / covered, NULL, &walk->next));
  if (branch->newton->converged) PetscCall(FbBranchExamine(branch, &walk->next, walk->here.negatives));
  *good = (PetscBool)(branch->newton->converged && walk->next.count);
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
  if (++walk->steps == walk->settings->steps)
    PetscCall(PetscSNPrintf(walk->ending, sizeof walk->ending,
                            "it took the %" PetscInt_FMT " steps of -fb_continue_steps", walk->steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `left` says whether the walk has stopped at the event, or turned off there. */
static PetscErrorCode VisitEvent(Walk *walk, const FbEvent *event, PetscBool *left)
{
  const FbBranch *branch = &walk->branch;
  const PetscInt  index  = PetscMin(walk->here.negatives, walk->next.negatives);
  const PetscBool turns =
      (PetscBool)(event->kind == FB_EVENT_BRANCH_POINT && ++walk->branch_points == walk->settings->switch_at);
  PetscBool switched;

  PetscFunctionBeginUser;
  PetscCall(FbNodeCopy(branch, &walk->chord, &walk->tangent));
  PetscCall(Record(walk, &walk->event, event));
  if (branch->recorder->run.event_count == walk->settings->events)
    PetscCall(
        PetscSNPrintf(walk->ending, sizeof walk->ending, "it reached event %" PetscInt_FMT, walk->settings->events));
  *left = (PetscBool)(turns || *walk->ending);
  if (*left) PetscCall(FbNodeCopy(branch, &walk->event, &walk->here));
  if (!turns || *walk->ending) PetscFunctionReturn(PETSC_SUCCESS);
  walk->length = walk->settings->step;
  PetscCall(FbBranchSwitch(branch, &walk->event, index, event->multiplicity, &walk->chord, walk->length, &walk->next,
                           &switched));
  walk->failed = (PetscBool)!switched;
  if (!switched)
    PetscCall(PetscStrncpy(walk->ending, "no solution off the old branch was found; try another -fb_continue_step",
                           sizeof walk->ending));
  if (switched) PetscCall(FbBranchExamine(branch, &walk->next, index + event->multiplicity));
  if (switched) PetscCall(MoveTo(walk, &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(Walk *walk)
{
  const FbBranch *branch = &walk->branch;
  PetscBool       good, arrives, crosses, left = PETSC_FALSE;
  FbEvent         event;

  PetscFunctionBeginUser;
  PetscCall(TryStep(walk, &good, &arrives));
  const PetscInt iterations = branch->newton->iterations;

  crosses = (PetscBool)(good && walk->next.negatives != walk->here.negatives && !walk->at_event);
  if (crosses && !FbCrossingIsSingle(&walk->here, &walk->next) && walk->length > 1e3 * shortest)
    good = crosses = PETSC_FALSE;
  if (crosses) PetscCall(FbCrossingLocate(branch, &walk->here, &walk->next, &walk->event, &event));
  if (!good || (crosses && Passes(walk, &walk->event))) {
    walk->length /= 2;
    walk->failed = (PetscBool)(walk->length < shortest);
    if (walk->failed)
      PetscCall(PetscSNPrintf(walk->ending, sizeof walk->ending, "even the shortest step failed: %s",
                              branch->newton->converged ? "the branch or its spectrum is not smooth there"
                                                        : branch->newton->reason));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (crosses) PetscCall(VisitEvent(walk, &event, &left));
  if (left) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MoveTo(walk, &walk->next));
  if (arrives) PetscCall(PetscStrncpy(walk->ending, "it reached -fb_continue_to", sizeof walk->ending));
  if (iterations <= 4) walk->length = PetscMin(1.5 * walk->length, 4 * walk->settings->step);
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
  PetscCall(FbNewtonDestroy(&plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbContinue(FbContinuation *settings, const FbPatch *guess, FbRecorder *recorder, FbNewton **newton)
{
  Walk    walk    = {.settings = settings, .length = settings->step};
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
  for (int k = 0; k < 5; k++) PetscCall(FbNodeDestroy(nodes[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
