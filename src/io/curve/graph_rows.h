/* A table's rows as a function of their abscissa. */
#ifndef FB_IO_CURVE_GRAPH_ROWS_H
#define FB_IO_CURVE_GRAPH_ROWS_H

#include "io/table/rows.h"

/* The abscissae only rise or only fall; or they also repeat; or they do both. */
typedef enum { FB_ORDER_STRICT, FB_ORDER_REPEATS, FB_ORDER_TURNS_BACK } FbOrder;

FbOrder        FbRowsOrder(const FbRows *table);
PetscErrorCode FbRowsCheckCount(const FbRows *table, int least);

/* Counts x and y from a point of the file, and refuses polar coordinates unless that point is (0, 0). */
PetscErrorCode FbRowsSetOrigin(FbRows *table, FbVec2 origin, PetscBool ring);

/* Reverses the rows if the first abscissa exceeds the last. The functions below need this order, and two rows. */
void FbRowsMakeAscending(FbRows *table);

/* The ends must reach 0 and the span, to within their rounding. FbRowsShortEnd() returns an end that falls short by
   more than a margin, or NULL. */
const FbRow   *FbRowsShortEnd(const FbRows *table, PetscReal span, PetscReal margin);
PetscErrorCode FbRowsCheckCover(const FbRows *table, PetscReal span);

/* How far the last abscissa is from closing the period. Within the rounding of both ends, it is 0. */
PetscReal FbRowsOpening(const FbRows *table, PetscReal period);

/* Whether a closing point repeats the first value, but for the rounding of values that vary by `relief`. */
static inline PetscBool FbValuesClose(PetscReal first, PetscReal last, PetscReal relief)
{
  return (PetscBool)(PetscAbsReal(last - first) <= 1e-4 * relief + 1e-12 * PetscAbsReal(first));
}

/* Whether the rows span one period, from any start, with or without a closing point. FbRowsClose() refuses rows that do
   not, and drops that point. */
PetscBool      FbRowsSpanPeriod(const FbRows *table, PetscReal period);
PetscErrorCode FbRowsClose(FbRows *table, PetscReal period, PetscBool ring);

/* Adds the mirror image of angles that run from 0 to π, and leaves others alone. */
PetscErrorCode FbRowsMirror(FbRows *table);

/* For strictly ascending rows: whether an interval within the span is much wider than its neighbours, and whether the
   interpolating spline overshoots. */
PetscBool      FbRowsHaveGap(const FbRows *table, PetscReal lower, PetscReal span);
PetscErrorCode FbRowsOvershoot(const FbRows *table, PetscReal span, PetscBool periodic, PetscBool *overshoots);

/* The caller frees each with PetscFree(). */
PetscErrorCode FbRowsCopy(const FbRows *table, PetscReal *abscissae[], PetscReal *values[]);

#endif
