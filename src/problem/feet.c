#include "problem/feet.h"

#include "problem/curves.h"
#include "problem/walls.h"

enum { MOST_STEPS = 60 };

/* Newton's method for the point that a segment and the fixed curve share, from the bed's own parameter and h. A drain
   lies along the bed, so there it is the start of the segment. */
static PetscErrorCode Meet(const FbProblem *problem, int end, int segment, PetscReal *own, PetscReal *h)
{
  FbJet bed;

  PetscFunctionBeginUser;
  for (int k = 0; k < MOST_STEPS; k++) {
    PetscCall(FbProblemTraceOwn(problem, FB_FIXED_CURVE, 2, 1, own, NULL, &bed, NULL, &(FbFault){0}));
    const FbJet     wall  = FbWallPoint(problem, end, segment, *h);
    const FbVec2    miss  = FbPlus(wall.value, -1, bed.value);
    const PetscReal cross = FbCross(bed.first, wall.first), size = FbNorm(wall.value) + FbNorm(bed.first);
    const PetscBool along = (PetscBool)(PetscAbsReal(cross) <= PETSC_SMALL * FbNorm(bed.first) * FbNorm(wall.first));
    const PetscReal rate  = FbOutlineParameterRate(problem, &problem->outlines[0]);

    *own += rate * (along ? FbDot(miss, bed.first) / FbDot(bed.first, bed.first) : FbCross(miss, wall.first) / cross);
    *h += along ? 0 : FbCross(miss, bed.first) / cross;
    if (FbNorm(miss) <= 1e-12 * size) PetscFunctionReturn(PETSC_SUCCESS); /* and the last step has squared that */
  }
  *own = *h = NAN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the first segment that reaches the fixed curve. `own` is that curve's parameter there. */
static PetscErrorCode FindFoot(FbProblem *problem, int end, PetscReal *own)
{
  const FbOutline *bed  = &problem->outlines[0];
  FbWall          *wall = &problem->walls[end];

  PetscFunctionBeginUser;
  for (wall->first = 0; wall->first < wall->count; wall->first++) {
    const FbWallSegment *segment = &wall->segments[wall->first];

    wall->foot = wall->shape ? segment->range[0] : PetscClipInterval(0, segment->range[0], segment->range[1]);
    *own       = FbProblemIsGraph(problem, FB_FIXED_CURVE) ? FbWallPoint(problem, end, wall->first, wall->foot).value.x
                                                           : bed->start + end * bed->extent;
    PetscCall(Meet(problem, end, wall->first, own, &wall->foot));
    if (isless(wall->foot, segment->range[1] - PETSC_SMALL * problem->depth) || wall->first == wall->count - 1) break;
  }
  wall->foot_point = FbWallPoint(problem, end, wall->first, wall->foot).value;
  wall->last       = PetscMax(wall->last, wall->first);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FindLine(FbProblem *problem, int end)
{
  FbWall *wall = &problem->walls[end];

  if (wall->segments[wall->last].is_straight) wall->line = FbWallPoint(problem, end, wall->last, 0);
}

PetscErrorCode FbWallsRefresh(FbProblem *problem)
{
  PetscReal own[2] = {NAN, NAN}, h = NAN;

  PetscFunctionBeginUser;
  PetscCall(FbExprValue(problem->formulas, problem->span_expr, problem->parameters, &problem->walls[1].position));
  for (int end = 0; end < 2; end++) {
    PetscCall(FindFoot(problem, end, &own[end]));
    FindLine(problem, end);
  }
  problem->outlines[0].start  = own[0];
  problem->outlines[0].extent = own[1] - own[0];
  problem->span               = problem->walls[1].foot_point.x - problem->walls[0].foot_point.x;
  for (int end = 0; end < 2; end++) {
    FbWall      *wall = &problem->walls[end];
    const FbVec2 lean = wall->lean;

    if (FbNorm(lean) == 0) continue;
    wall->lean = (FbVec2){0, 0};
    if (wall->is_obstacle) PetscCall(FbWallWaterLevel(problem, end, wall->last, &h));
    else PetscCall(FbWallsGuess(problem, end, problem->stack.section, &h, &(FbFault){0}));
    wall->lean  = lean;
    wall->pivot = h;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The wet segments share the side of the mesh half by their lengths, and half equally. */
PetscErrorCode FbWallSetEnd(FbProblem *problem, int end, int segment, PetscReal h)
{
  FbWall   *wall  = &problem->walls[end];
  PetscReal total = 0, natural;

  PetscFunctionBeginUser;
  wall->last  = segment;
  wall->shift = 0;
  FindLine(problem, end);
  PetscCall(FbWallsGuess(problem, end, problem->stack.section, &natural, &(FbFault){0}));
  wall->shift = h - natural;
  for (int k = wall->first; k <= segment; k++) {
    wall->segments[k].eta = total;
    total += FbNorm(FbPlus(FbWallPoint(problem, end, k, k < segment ? wall->segments[k].range[1] : h).value, -1,
                           FbWallPoint(problem, end, k, FbWallStart(wall, k)).value));
  }
  for (int k = wall->first + 1; k <= segment; k++)
    wall->segments[k].eta =
        (wall->segments[k].eta / total + (PetscReal)(k - wall->first) / (segment + 1 - wall->first)) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}
