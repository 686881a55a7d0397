/* One step of a walk, which may end at the goal, or where a closed branch began. */
#ifndef FB_ANALYSIS_BRANCH_STEP_H
#define FB_ANALYSIS_BRANCH_STEP_H

#include "analysis/branch/walk.h"

PetscErrorCode FbWalkSetOrigin(FbWalk *walk);

/* Whether the way from `here` to a node passes close by the origin, and in the direction in which it left. */
PetscErrorCode FbWalkNearsOrigin(const FbWalk *walk, const FbNode *node, PetscBool *nears);

/* Finds `next`, and the chord to it. A step that would pass the goal or the origin ends there. */
PetscErrorCode FbWalkTryStep(FbWalk *walk, FbStep *step, PetscBool *good);

#endif
