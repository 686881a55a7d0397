/* On vertical rulings J does not vary across, so the term ∇u·∇φ J is a sum of Kronecker products. */
#ifndef FB_SCHEME_VERTICAL_H
#define FB_SCHEME_VERTICAL_H

#include "scheme/piece.h"
#include "space/products.h"

/* Whether the term inside is that one, and this rank's rulings are now vertical. */
PetscBool FbPiecesAreVertical(const FbPieces *pieces);

/* What is left of the inside without that term. It borrows the grid, and its sweeps read no u. */
static inline FbPiece FbPieceSource(FbPiece inside)
{
  inside.highest = 0;
  return inside;
}

/* Assembles `scale` times the term; or its change, if there are moves of the height at the points of the base. */
PetscErrorCode FbVerticalAssemble(FbRulings *rulings, PetscReal scale, const FbSlopes moves[], FbProducts products,
                                  FbFault *fault);

#endif
