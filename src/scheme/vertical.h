/* The term ∇u·∇φ J where all rulings are vertical rulings. Their J is constant, so the term is a sum of Kronecker
 * products.
 */
#ifndef FB_SCHEME_VERTICAL_H
#define FB_SCHEME_VERTICAL_H

#include "scheme/piece.h"
#include "space/products.h"

/* Whether that holds of the inside as it now is, on this rank, and nothing else in its equation reads u. */
PetscBool FbPieceIsVertical(const FbPiece *inside);

/* What is left of the inside without that term. It borrows the grid, and its sweeps read no u. */
static inline FbPiece FbPieceSource(FbPiece inside)
{
  inside.form    = &FbSourceForm;
  inside.highest = 0;
  return inside;
}

/* Assembles `scale` times the term; or its change, if there are moves of the height at the points of the base. */
PetscErrorCode FbVerticalAssemble(FbRulings *rulings, PetscReal scale, const FbSlopes moves[], FbProducts products,
                                  FbFault *fault);

#endif
