/* The free boundary stays where the obstacle's formula G is not negative. */
#ifndef FB_PROBLEM_OBSTACLE_H
#define FB_PROBLEM_OBSTACLE_H

#include "problem/problem.h"

/* Makes a flux condition the balance that may push against the obstacle. */
PetscErrorCode FbObstaclePose(FbProblem *problem);

/* Finds the scale of G, and lets the free curve reach an obstacle that runs on from a pinned end as the side does. */
PetscErrorCode FbObstacleSurvey(const FbProblemSpec *spec, FbProblem *problem);

/* A wall that covers the domain could feed it from any height, so a sliding end would not be determined. This pins the
   end at the water level on a segment, and lets the curve lie against the wall from there for as far as water leaves.
 */
PetscErrorCode FbObstacleFromWall(FbProblem *problem, int end, int segment);

/* G and its gradient in the section, over the usual size of that gradient; or the distance from such a wall, if that
   is less. */
PetscErrorCode FbObstacleGap(const FbProblem *problem, FbVec3 point, PetscReal *gap, FbVec2 *gradient, FbFault *fault);

/* Whether a control point is in contact. The solver leaves such a point far nearer than this. */
static inline PetscBool FbGapIsClosed(const FbProblem *problem, PetscReal gap)
{
  return (PetscBool)(gap < 1e-9 * problem->depth);
}

PetscErrorCode FbObstacleTouches(const FbProblem *problem, FbVec3 point, PetscBool *touches);

/* The end whose wall is the nearest obstacle, or 2 if the formula is. */
int FbObstacleNearest(const FbProblem *problem, FbVec3 point);

#endif
