/* Runs of points that lie on a line to within their rounding. */
#ifndef FB_OUTLINE_STRAIGHT_H
#define FB_OUTLINE_STRAIGHT_H

#include "outline/points.h"

typedef struct {
  FbVec2 point, direction; /* of length 1 */
} FbStraight;

/* Whether the points from <= i <= to go straight on, and if so the line that fits them best. */
PetscBool FbStraightFit(const FbPoints *points, PetscInt from, PetscInt to, FbStraight *line);

/* Moves a rounded corner to where its two sides meet, if that is within its own uncertainty. */
void FbStraightMeet(FbStraight a, FbStraight b, PetscReal rounding, FbVec2 *corner);

#endif
