/* Joins a table's points by lines and splines. */
#ifndef FB_OUTLINE_JOIN_H
#define FB_OUTLINE_JOIN_H

#include "outline/chain.h"
#include "outline/points.h"

/* Adds to the chain and to `joined`. Repeated points are dropped, and corners may move within their rounding. */
typedef PetscErrorCode FbJoiner(FbPoints *points, FbChain *chain, FbJoined *joined);

PetscErrorCode FbJoinByLines(FbPoints *points, FbChain *chain, FbJoined *joined);
PetscErrorCode FbJoinBySpline(FbPoints *points, FbChain *chain, FbJoined *joined);

/* Splines between the corners, and lines where the points are straight, few, or a spline would overshoot.
   Points whose `noise` has been found are fitted within it. */
PetscErrorCode FbJoinAutomatically(FbPoints *points, FbChain *chain, FbJoined *joined);

/* Appends to a description how far the curve may be from its points, if it does not pass through them. */
void FbJoinedNoteDistance(FbJoined joined, char description[], size_t size);

#endif
