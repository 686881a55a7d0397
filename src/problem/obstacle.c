#include "problem/obstacle.h"

#include "problem/curves.h"
#include "problem/feet.h"
#include "problem/survey.h"
#include "problem/tangency.h"
#include "problem/walls.h"
#include "problem/walls_create.h"

enum { SAMPLES = 61 };

static const PetscReal least_gap = 1e-6; /* of the depth: a gap that a typed constant may leave */
static const PetscReal grazes    = 0.25; /* the sine of an angle at which moves meet the obstacle too flatly */

PetscErrorCode FbObstacleGap(const FbProblem *problem, FbVec3 point, PetscReal *gap, FbVec2 *gradient, FbFault *fault)
{
  PetscFunctionBeginUser;
  *gap = INFINITY;
  if (problem->fields[FB_OBSTACLE]) {
    PetscCall(FbFieldEvaluate(problem->fields[FB_OBSTACLE],
                              &(FbLocations){.count = 1, .x = &point.x, .y = &point.y, .z = &point.z},
                              (PetscReal *[FB_PARTIAL_COUNT]){gap, &gradient->x, &gradient->y}, fault));
    *gap /= problem->obstacle_slope;
    *gradient = FbScaled(1 / problem->obstacle_slope, *gradient);
  }
  for (int end = 0; end < 2; end++) {
    FbVec2          inward = {0, 0};
    const PetscReal distance =
        problem->walls[end].is_obstacle ? FbWallDistance(problem, end, FbInSection(point), &inward) : INFINITY;

    if (distance < *gap) *gap = distance, *gradient = inward;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbObstacleTouches(const FbProblem *problem, FbVec3 point, PetscBool *touches)
{
  PetscReal gap;

  PetscFunctionBeginUser;
  PetscCall(FbObstacleGap(problem, point, &gap, &(FbVec2){0, 0}, &(FbFault){0}));
  *touches = FbGapIsClosed(problem, gap);
  PetscFunctionReturn(PETSC_SUCCESS);
}

int FbObstacleNearest(const FbProblem *problem, FbVec3 point)
{
  FbVec2    gradient;
  PetscReal gap;

  if (FbObstacleGap(problem, point, &gap, &gradient, &(FbFault){0})) return 2;
  for (int end = 0; end < 2; end++)
    if (problem->walls[end].is_obstacle && FbWallDistance(problem, end, FbInSection(point), &gradient) <= gap)
      return end;
  return 2;
}

static PetscErrorCode SampleGuess(const FbProblem *problem, FbJet points[SAMPLES + 1])
{
  PetscReal t[SAMPLES + 1];

  PetscFunctionBeginUser;
  for (int k = 0; k <= SAMPLES; k++) t[k] = (PetscReal)k / SAMPLES;
  PetscCall(FbProblemTrace(problem, FB_INITIAL_CURVE, 0, SAMPLES + 1, t, points, &(FbFault){0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Under u = h, a short ripple w outward changes the flux by (∂n h - g) |k| w. */
PetscErrorCode FbObstaclePose(FbProblem *problem)
{
  FbJet     points[SAMPLES + 1];
  PetscReal sum = 0;

  PetscFunctionBeginUser;
  if (problem->fields[FB_BALANCE]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SampleGuess(problem, points));
  for (int k = 0; k < SAMPLES; k++) {
    const FbVec2 chord = FbPlus(points[k + 1].value, -1, points[k].value), at = FbPlus(points[k].value, 0.5, chord);
    const FbVec2 normal = FbScaled(FbProblemOrientation(problem) / FbNorm(chord), FbPerp(chord));
    FbVec2       slope;
    PetscReal    g;

    PetscCall(FbProblemFlux(problem, FbLifted(at, problem->stack.section), FbLifted(normal, 0), &g, &(FbFault){0}));
    PetscCall(FbFieldEvaluate(problem->fields[FB_FREE_VALUE], &(FbLocations){.count = 1, .x = &at.x, .y = &at.y},
                              (PetscReal *[FB_PARTIAL_COUNT]){NULL, &slope.x, &slope.y}, &(FbFault){0}));
    sum += FbDot(slope, normal) - g;
  }
  problem->yield = isless(sum, 0) ? -1 : 1;
  FbFluxBecomesBalance(problem);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Turns the moves beside a pinned end by 45 degrees, from along the side toward the obstacle. They keep their rise. */
static PetscErrorCode Lean(FbProblem *problem, int end, FbVec2 along, FbVec2 toward)
{
  const FbVec2 way = FbPlus(FbScaled(1 / FbNorm(along), along), 1 / FbNorm(toward), toward);

  PetscFunctionBeginUser;
  problem->walls[end].lean = FbPlus(FbScaled(1 / PetscMax(way.y, 0.5), way), -1, along);
  PetscCall(FbWallsRefresh(problem));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbObstacleFromWall(FbProblem *problem, int end, int segment)
{
  PetscReal h;

  PetscFunctionBeginUser;
  PetscCheck(
      !problem->constraints.integrals[FB_DISCHARGE_LEFT + end] && !problem->constraints.integrals[FB_DISCHARGE_FREE],
      PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
      "-fb_constraint: it cannot read the discharge of a sloping seepage face, or discharge_free beside one; use "
      "that of the side where the water enters");
  PetscCall(FbInfo("The %s wall covers the domain, so its seepage face is a contact\n", end ? "right" : "left"));
  if (!problem->fields[FB_BALANCE]) problem->balance_scale = problem->value_scale / problem->depth;
  PetscCall(FbObstaclePose(problem));
  PetscCall(FbWallWaterLevel(problem, end, segment, &h));
  PetscCall(FbWallSetEnd(problem, end, segment, h));
  const FbVec2 along = FbWallPoint(problem, end, segment, h).first;

  problem->faces[FB_ALONG][end].pins = problem->walls[end].is_obstacle = PETSC_TRUE;
  PetscCall(Lean(problem, end, along, FbScaled(end ? -1 : 1, FbPerp(along))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeetPinnedEnd(const FbProblemSpec *spec, FbProblem *problem, int end, FbVec2 point)
{
  FbWall   *wall     = &problem->walls[end];
  FbVec2    gradient = {0, 0}, up = {0, 1};
  PetscReal gap = 0, h = 0;

  PetscFunctionBeginUser;
  PetscCall(FbObstacleGap(problem, FbLifted(point, problem->stack.section), &gap, &gradient, &(FbFault){0}));
  PetscCheck(!isless(gap, -least_gap * problem->depth), PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_obstacle: it is negative at (x, y) = (%.6g, %.6g), where the free curve is pinned", (double)point.x,
             (double)point.y);
  if (problem->has_walls) PetscCall(FbWallsGuess(problem, end, problem->stack.section, &h, &(FbFault){0}));
  if (problem->has_walls) up = FbWallPoint(problem, end, wall->last, h).first;
  if (!isless(gap, least_gap * problem->depth) ||
      PetscAbsReal(FbDot(gradient, up)) >= grazes * FbNorm(gradient) * FbNorm(up))
    PetscFunctionReturn(PETSC_SUCCESS);
  if (!problem->has_walls) {
    problem->has_walls = PETSC_TRUE;
    PetscCall(FbWallsCreate(spec, problem));
    PetscCall(FbWallsMeetGuess(problem));
  }
  PetscCall(FbInfo("The obstacle runs on from a pinned end as the side does, so the free curve moves aslant there\n"));
  PetscCall(Lean(problem, end, up, FbScaled(-1, gradient)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbObstacleSurvey(const FbProblemSpec *spec, FbProblem *problem)
{
  FbJet     points[SAMPLES + 1];
  FbFault   fault    = {0};
  FbVec2    gradient = {0, 0};
  PetscReal gap, slope = 0;

  PetscFunctionBeginUser;
  PetscCheck(!problem->constraints.integrals[FB_DISCHARGE_FREE], PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_constraint: with -fb_obstacle it cannot read discharge_free; use the discharges of the other faces");
  PetscCheck(
      problem->variables[FB_OBSTACLE] && !FbFieldJumps(problem->fields[FB_OBSTACLE]), PETSC_COMM_SELF,
      PETSC_ERR_USER_INPUT,
      "-fb_obstacle: it must fall through zero at the obstacle, as 1.2 - y does; a constant or a comparison does not");
  PetscCall(SampleGuess(problem, points));
  problem->obstacle_slope = 1;
  for (int k = 0; k <= SAMPLES; k++) {
    PetscCall(FbObstacleGap(problem, FbLifted(points[k].value, problem->stack.section), &gap, &gradient, &fault));
    slope += FbNorm(gradient) / SAMPLES;
  }
  PetscCall(FbFaultRefuse(PETSC_COMM_SELF, &fault));
  if (slope > 0) problem->obstacle_slope = slope;
  for (int end = 0; end < 2; end++)
    if (problem->faces[FB_ALONG][end].pins)
      PetscCall(MeetPinnedEnd(spec, problem, end, points[end ? SAMPLES : 0].value));
  PetscFunctionReturn(PETSC_SUCCESS);
}
