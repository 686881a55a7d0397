/* Arcs in a row, from which a shape is made. A chain starts as {0}. */
#ifndef FB_OUTLINE_CHAIN_H
#define FB_OUTLINE_CHAIN_H

#include "outline/arc.h"

/* Far more than a mesh could follow. A full chain takes no more arcs, and says so in `overflowed`. */
enum { FB_MAX_ARCS = 200000 };

typedef struct {
  PetscInt  count, room, pieces;
  FbArc    *arcs;
  PetscBool overflowed;
} FbChain;

/* A summary of the curves that were fitted to some points, and of the corners between them. */
typedef struct {
  PetscInt  lines, splines, corners;
  PetscReal distance; /* within which points with noise were fitted; 0 if there were none */
  PetscReal rounding; /* the unit to which they were taken as rounded, if that is coarse enough to show */
} FbJoined;

PetscErrorCode FbChainDestroy(FbChain *chain);

/* The arc keeps its piece, which is a number that FbChainNewPiece() gave. */
PetscErrorCode FbChainAdd(FbChain *chain, const FbArc *arc);
PetscErrorCode FbChainAddLine(FbChain *chain, FbVec2 from, FbVec2 to);

/* The cubic with these points and first derivatives at its ends, over a `width` of its piece's parameter. */
PetscErrorCode FbChainAddHermite(FbChain *chain, PetscInt piece, PetscReal width, FbJet from, FbJet to);

/* centre + a cos φ + b sin φ, from φ = start to start + sweep, with |sweep| <= 2π. */
PetscErrorCode FbChainAddEllipse(FbChain *chain, FbVec2 centre, FbVec2 a, FbVec2 b, PetscReal start, PetscReal sweep);

/* The circular arc that turns to the left by 4 atan(bulge). */
PetscErrorCode FbChainAddBulge(FbChain *chain, FbVec2 from, FbVec2 to, PetscReal bulge);

/* Reverses the arcs first <= k < end, and their order. */
void FbChainReverse(FbChain *chain, PetscInt first, PetscInt end);

/* The longer side of the control points' bounding box; NaN if a point or a weight is not finite. */
PetscReal FbChainSize(const FbChain *chain);

/* The area inside a closed chain; positive if the chain runs anticlockwise. */
PetscReal FbChainArea(const FbChain *chain);

/* Whether a closed chain crosses or touches itself, and where, as a fine polygon on it shows. */
PetscErrorCode FbChainCrosses(const FbChain *chain, PetscBool *crosses, FbVec2 *where);

static inline PetscInt FbChainNewPiece(FbChain *chain)
{
  return chain->pieces++;
}

static inline FbVec2 *FbChainStart(const FbChain *chain)
{
  return &chain->arcs[0].points[0];
}

static inline FbVec2 *FbChainEnd(const FbChain *chain)
{
  FbArc *last = &chain->arcs[chain->count - 1];

  return &last->points[last->degree];
}

#endif
