/* Between walls the free curve is T = (1 - ξ) G₀(h) + ξ G₁(h), where h(ξ) is the spline that is sought, and G is the
   segment of each wall on which the curve ends, drawn out along its tangents. So the ends stay on the walls exactly. */
#ifndef FB_PROBLEM_WALLS_H
#define FB_PROBLEM_WALLS_H

#include "problem/problem.h"

/* Points of a segment, with their derivatives by h. They are NaN where a formula is not defined. */
void FbWallTrace(const FbProblem *problem, int end, int segment, PetscInt count, const PetscReal h[], FbJet points[]);

static inline FbJet FbWallPoint(const FbProblem *problem, int end, int segment, PetscReal h)
{
  FbJet point = {.value = {NAN, NAN}};

  FbWallTrace(problem, end, segment, 1, &h, &point);
  return point;
}

/* The h at which the wet part of a segment starts. */
static inline PetscReal FbWallStart(const FbWall *wall, int segment)
{
  return segment == wall->first ? wall->foot : wall->segments[segment].range[0];
}

/* T, and its derivative by h, from the jet of h. Either may be NULL. */
void FbWallsBlend(const FbProblem *problem, PetscReal position, const PetscReal h[FB_JET_SIZE], FbSheetJet *point,
                  FbSheetJet *motion);

/* The h of the first guess. */
PetscErrorCode FbWallsGuess(const FbProblem *problem, PetscReal position, PetscReal z, PetscReal *h, FbFault *fault);

/* The height of the first guess as the user has it, over any x. */
PetscErrorCode FbWallsGuessHeight(const FbProblem *problem, PetscReal x, PetscReal z, PetscReal *y, FbFault *fault);

/* The h on a segment up to which a side's value exceeds the height. It is the segment's start if that is dry. */
PetscErrorCode FbWallWaterLevel(const FbProblem *problem, int end, int segment, PetscReal *h);

/* The distance from the last wet segment and those beyond it, which is negative outside the domain. */
PetscReal FbWallDistance(const FbProblem *problem, int end, FbVec2 point, FbVec2 *gradient);

/* A wall from a point of it onward, until it ends or has risen to `top`. */
PetscErrorCode FbWallSample(const FbProblem *problem, int end, int segment, PetscReal h, PetscReal top,
                            FbPolygon *polygon);

/* Whether a wet side is more than one straight line. */
static inline PetscBool FbWallBulges(const FbWall *wall)
{
  return (PetscBool)(wall->last > wall->first || !wall->segments[wall->last].is_straight);
}

/* Whether the free curve ends on a straight segment that leans outward by more than 45 degrees. */
static inline PetscBool FbWallLiesUnder(const FbWall *wall, int end)
{
  return (PetscBool)((end ? wall->line.first.x : -wall->line.first.x) > wall->line.first.y);
}

/* Whether a side of some length runs straight on into a contact. */
static inline PetscBool FbWallRunsOn(const FbProblem *problem, int end)
{
  const FbWall *wall = &problem->walls[end];

  return (PetscBool)(FbNorm(wall->lean) > 0 && wall->pivot - FbWallStart(wall, wall->last) > 1e-3 * problem->depth);
}

static inline PetscBool FbWallsBulge(const FbProblem *problem)
{
  return (PetscBool)(problem->has_walls && (FbWallBulges(&problem->walls[0]) || FbWallBulges(&problem->walls[1])));
}

#endif
