/* The second half of a sum factorisation. The terms on each ruling of one element are tested along η and kept as rows;
   a row of equations along ξ is then a combination of these. */
#ifndef FB_SCHEME_SUMS_H
#define FB_SCHEME_SUMS_H

#include "base/lanes.h"
#include "scheme/volume_terms.h"

/* Two rows for each Gauss point, for a value and a slope in each coordinate of the curve. */
enum { FB_SUM_ROWS = 8 * (FB_MAX_DEGREE + 1) };

typedef struct {
  _Alignas(32) PetscReal rows[FB_SUM_ROWS][FB_TILE_ROW];
  struct {
    const PetscReal *tests;  /* of the element's equations */
    const PetscReal *trials; /* for a move of the curve: a derivative of the element's functions */
    int              coordinate;
  } weights[FB_SUM_ROWS];
  PetscInt count;
} FbSums;

/* Adds the rows of one line. */
static inline void FbSumsAdd(FbSums *sums, const FbLine *line, FbTests tests, const FbTerms *terms,
                             const PetscReal trials[], int coordinate)
{
  for (int slope = 0; slope < (terms->along ? 2 : 1); slope++) {
    const PetscInt row = sums->count++;

    FbTileTest(line->tile, slope ? terms->along : terms->value, slope ? NULL : terms->across, sums->rows[row]);
    sums->weights[row].tests      = slope ? tests.slope : tests.value;
    sums->weights[row].trials     = trials;
    sums->weights[row].coordinate = coordinate;
  }
}

/* Adds a combination of the rows to those equations of one row i that this rank owns. */
static inline void FbSumsCombine(const FbSums *sums, const PetscReal weights[], const FbTile *tile, FbBox own,
                                 PetscReal equations[])
{
  const PetscInt first = PetscMax(tile->first, own.start[1]),
                 end   = PetscMin(tile->first + tile->equations, own.start[1] + own.count[1]);

  FbAccumulate(sums->count, weights, sums->rows[0] + (first - tile->first), FB_TILE_ROW, end - first,
               equations + (first - own.start[1]));
}

/* Asks for those equations ahead of time. */
static inline void FbSumsPrefetch(const FbTile *tile, FbBox own, const PetscReal equations[])
{
  FbPrefetchRow(equations + PetscMax(tile->first - own.start[1], 0), tile->equations);
}

#endif
