/* Joins a table's points by lines and splines. */
#ifndef FB_OUTLINE_JOIN_H
#define FB_OUTLINE_JOIN_H

#include "outline/chain.h"
#include "outline/points.h"

/* What was laid, and how many corners lie between. */
typedef struct {
  PetscInt lines, splines, corners;
} FbJoined;

/* Adds to the chain and to the tally. It drops repeated points, and may move corners within their rounding. */
typedef PetscErrorCode FbJoiner(FbPoints *points, FbChain *chain, FbJoined *joined);

PetscErrorCode FbJoinByLines(FbPoints *points, FbChain *chain, FbJoined *joined);
PetscErrorCode FbJoinBySpline(FbPoints *points, FbChain *chain, FbJoined *joined);

/* Splines between the corners, and lines where the points are straight, few, or a spline would swing wide of them. */
PetscErrorCode FbJoinAsTheyLie(FbPoints *points, FbChain *chain, FbJoined *joined);

#endif
