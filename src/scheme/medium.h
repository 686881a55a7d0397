/* The data of the equation, sampled on a line. */
#ifndef FB_SCHEME_MEDIUM_H
#define FB_SCHEME_MEDIUM_H

#include "scheme/piece.h"

/* Fills those of the first `count` partials of a that are not NULL. It is 1 if it is not given, and a fault where it is
   not positive. */
PetscErrorCode FbCoefficientEvaluate(const FbProblem *problem, const FbLocations *where, int count,
                                     PetscReal *const a[], FbFault *fault);

/* Fills two sets of partials: of the piece's coefficient, and of its source or flux. */
PetscErrorCode FbMediumSample(const FbPiece *piece, FbMappedLine *mapped, unsigned of_a, unsigned of_f,
                              FbMedium *medium, FbFault *fault);

/* Point k of a medium that has those. */
FB_INLINE FbMaterial FbMaterialAt(FbWeight w, const FbMedium *medium, unsigned of_a, unsigned of_f, PetscInt k)
{
  return (FbMaterial){.w = w,
                      .a = {(const PetscReal *)medium->a + k, FB_TILE_POINTS, of_a},
                      .f = {(const PetscReal *)medium->f + k, FB_TILE_POINTS, of_f}};
}

extern const FbLine FbZeroLine;

/* The change in the coefficients of u that goes with a line's variation. */
static inline const FbLine *FbLineChange(const FbLine *line)
{
  return line->partner ? line->partner : &FbZeroLine;
}

/* The values on a line, or zeros if the piece does not read them, and the sweep has left them out. */
static inline const PetscReal *FbLineValues(const FbPiece *piece, const FbLine *line)
{
  return (piece->lowest ? &FbZeroLine : line)->u[FB_U];
}

#endif
