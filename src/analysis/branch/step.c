#include "analysis/branch/step.h"

#include "analysis/branch/stability.h"

/* Newton steps: a prediction that needs no more was well within reach. The count depends on the predictor, which a
   resumed run lacks, so it holds a step back only where the points are rough and the secant is all. */
enum { EASY_ITERATIONS = 4 };

static const PetscReal least_cosine = 0.95;  /* between a step and its prediction */
static const PetscReal steady_slope = 0.3;   /* a slope that changes by less in a step takes several more to turn */
static const PetscReal same_point   = 1e-4;  /* of a step: curves this close are one, though parametrised differently */
static const PetscReal stretch      = 1.001; /* of the last step, so that no sliver is left after it */

PetscErrorCode FbWalkSetOrigin(FbWalk *walk)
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

static PetscErrorCode DistanceFromOrigin(const FbWalk *walk, const FbNode *node, PetscReal *distance)
{
  FbSystem *system = walk->branch.newton->system;

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, node->x));
  PetscCall(FbWalkOriginDistance(&system->patch, &walk->memory.origin, distance));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkNearsOrigin(const FbWalk *walk, const FbNode *node, PetscBool *nears)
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
static PetscErrorCode TryToClose(FbWalk *walk, PetscReal step, PetscBool *closes)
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

/* Whether a move in a direction, of at most that length, reaches the goal. It gives the length that does. */
static PetscBool ReachesGoal(const FbWalk *walk, const FbNode *direction, PetscReal length, PetscReal *needed)
{
  const PetscReal left    = walk->settings->to - FbNodeParameter(&walk->branch, &walk->here),
                  covered = length * FbNodeParameter(&walk->branch, direction);

  if (walk->memory.turns < walk->start.rules.turns || left * covered <= 0 ||
      PetscAbsReal(left) > stretch * PetscAbsReal(covered))
    return PETSC_FALSE;
  *needed = length * left / covered;
  return PETSC_TRUE;
}

/* Finds `next` that far along a direction, in the plane normal to the tangent or else at the goal. The last point is
 the run's result, and the others need only be more precise than an event. */
static PetscErrorCode Advance(FbWalk *walk, const FbNode *direction, PetscReal length)
{
  const FbBranch *branch  = &walk->branch;
  const FbNode   *normal  = walk->arrives ? NULL : &walk->tangent;
  const PetscBool is_last = (PetscBool)(walk->arrives || walk->memory.steps + 1 == walk->settings->steps);

  PetscFunctionBeginUser;
  PetscCall(VecWAXPY(branch->newton->x, length, direction->x, walk->here.x));
  if (direction == &walk->tangent) PetscCall(FbPredictorImprove(branch, &walk->predictor, normal));
  PetscCall(FbBranchCorrect(branch, normal,
                            (FbEffort){.corrector = PETSC_TRUE, .enough = is_last ? 0 : branch->precision / 10},
                            &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The chord's slope stands for the tangent's if it changes too slowly to reach zero. It saves a linear solve. */
static PetscErrorCode FindNextSlope(FbWalk *walk)
{
  const PetscReal slope = walk->chord.scalar;

  PetscFunctionBeginUser;
  if (walk->next.negatives == walk->here.negatives &&
      PetscAbsReal(slope - walk->here.slope) < steady_slope * PetscAbsReal(slope))
    walk->next.slope = slope;
  else PetscCall(FbBranchFindSlope(&walk->branch, &walk->chord, &walk->next));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbWalkTryStep(FbWalk *walk, FbStep *step, PetscBool *good)
{
  const FbBranch *branch = &walk->branch;
  PetscReal       length = walk->path.stride, distance, cosine = 1;

  PetscFunctionBeginUser;
  *good = walk->closes = PETSC_FALSE;
  walk->arrives        = ReachesGoal(walk, &walk->tangent, length, &length);
  PetscCall(Advance(walk, &walk->tangent, length));
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbNodeChord(branch, &walk->here, &walk->next, &walk->chord, &distance));
  if (walk->memory.has_tangent) PetscCall(FbNodeDot(branch, &walk->chord, &walk->tangent, &cosine));
  if (cosine < least_cosine || distance > (walk->memory.has_tangent ? 2 * walk->path.stride : walk->path.longest)) {
    if (cosine > 0.5 && walk->memory.has_tangent)
      PetscCall(FbNodeCopy(&walk->chord, &walk->tangent)); /* it is the better one */
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  step->easy = (PetscBool)(!branch->ignores_events || branch->newton->iterations <= EASY_ITERATIONS);
  if (!walk->arrives && ReachesGoal(walk, &walk->chord, distance, &length)) {
    walk->arrives = PETSC_TRUE;
    PetscCall(Advance(walk, &walk->chord, length));
  }
  if (!branch->newton->converged) PetscFunctionReturn(PETSC_SUCCESS);
  if (!walk->arrives) PetscCall(FbWalkNearsOrigin(walk, &walk->next, &walk->closes));
  if (walk->closes) PetscCall(TryToClose(walk, distance, &walk->closes));
  PetscCall(FbBranchExamine(branch, &walk->next, walk->here.negatives));
  PetscCall(FindNextSlope(walk));
  *good = (PetscBool)(walk->next.count > 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}
