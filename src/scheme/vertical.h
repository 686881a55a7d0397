/* On vertical rulings J does not vary across, so the terms ∇u·∇φ J and -Δu J are sums of Kronecker products, and so is
   that of a source which is a polynomial in y. They need no sweep, and of the geometry only the bed and the depth. */
#ifndef FB_SCHEME_VERTICAL_H
#define FB_SCHEME_VERTICAL_H

#include "scheme/piece.h"

/* Whether the inside is Poisson's equation over a strip, and this rank's rulings are now vertical. */
PetscBool FbPiecesAreVertical(const FbPieces *pieces);

/* Whether there is then a source left for a sweep. */
static inline PetscBool FbPiecesSweepSource(const FbPieces *pieces)
{
  return (PetscBool)(pieces->piece->patch->problem->has_source && !pieces->source_nodes);
}

/* The inside without its flux, for that sweep. It borrows the grid, and reads no u. */
static inline FbPiece FbPieceSource(FbPiece inside)
{
  inside.highest = 0;
  return inside;
}

/* Adds the terms at the patch's state to the equations of this rank's box. */
PetscErrorCode FbVerticalResidual(const FbPieces *pieces, PetscReal equations[], FbFault *fault);

/* Their derivative, by u and unless it is `fixed` by the height of the surface. */
typedef struct FbVerticalData *FbVertical;

PetscErrorCode FbVerticalCreate(const FbPieces *pieces, FbVertical *vertical);
PetscErrorCode FbVerticalDestroy(FbVertical *vertical);
PetscErrorCode FbVerticalLinearize(FbVertical vertical, PetscBool fixed, FbFault *fault);

/* Adds the change for one in u, and for a move of the height unless that is NULL. `state` is the u of the
   linearisation. */
PetscErrorCode FbVerticalApply(FbVertical vertical, const FbGhosted *u, const FbGhosted *move, const FbGhosted *state,
                               PetscReal equations[]);

/* The last such move, at the points of the base. */
const PetscReal *FbVerticalMoves(FbVertical vertical);

#endif
