/* The second half of a sum factorisation. The terms on each line of one element are tested across and kept as rows; a
   row of equations is then a combination of these. */
#ifndef FB_SPACE_SUMS_H
#define FB_SPACE_SUMS_H

#include "base/lanes.h"
#include "space/line.h"

/* Two rows for each Gauss point, for a value and a slope in each coordinate of the curve. */
enum { FB_SUM_ROWS = 8 * (FB_MAX_DEGREE + 1) };

typedef struct {
  _Alignas(32) PetscReal rows[FB_SUM_ROWS][FB_TILE_ROW];
  const PetscReal *tests[FB_SUM_ROWS]; /* each row's weights in the element's equations */
  PetscInt         count;
} FbSums;

/* Adds the row of the terms in φ and in its derivative across, either of which may be NULL. */
static inline void FbSumsAdd(FbSums *sums, const FbTile *tile, const PetscReal value[], const PetscReal across[],
                             const PetscReal tests[])
{
  if (!value && !across) return;
  FbTileTest(tile, value, across, sums->rows[sums->count]);
  sums->tests[sums->count++] = tests;
}

/* The same for the terms of a line. */
static inline void FbSumsAddTerms(FbSums *sums, const FbTile *tile, const FbTerms *terms, const PetscReal tests[])
{
  const PetscBool alone = (PetscBool)(!terms->value && !terms->slope[FB_ACROSS]);

  FbSumsAdd(sums, tile, terms->value, terms->slope[FB_ACROSS], tests);
  if (!terms->tested) return;
  if (alone) sums->tests[sums->count++] = tests;
  (alone ? FbCombine : FbAccumulate)(1, &terms->factor, terms->tested, 0, FbRoundUp(tile->equations, FB_LANES),
                                     sums->rows[sums->count - 1]);
}

/* Adds a combination of the rows to a row of equations, which holds those of `own`. */
static inline void FbSumsCombine(const FbSums *sums, const PetscReal weights[], const FbTile *tile, FbRange own,
                                 PetscReal equations[])
{
  const PetscInt first = PetscMax(tile->first, own.first),
                 end   = PetscMin(tile->first + tile->equations, own.first + own.count);

  FbAccumulate(sums->count, weights, sums->rows[0] + (first - tile->first), FB_TILE_ROW, end - first,
               equations + (first - own.first));
}

/* Asks for those equations ahead of time. */
static inline void FbSumsPrefetch(const FbTile *tile, FbRange own, const PetscReal equations[])
{
  FbPrefetchRow(equations + PetscMax(tile->first - own.first, 0), tile->equations);
}

#endif
