/* The loop over the lines of a grid, for any pointwise terms, in the plane or in space. */
#ifndef FB_SPACE_SWEEP_H
#define FB_SPACE_SWEEP_H

#include "space/line.h"
#include "space/ghosted.h"

/* Rows of u have this many entries to spare, so that kernels may read four whole vectors at a time. */
enum { FB_ROW_PADDING = 16 };

/* Sets those terms that there are, with the weights of their points; the others stay NULL. */
typedef PetscErrorCode FbLineFunction(const FbLine *line, FbTerms *terms, void *context);

typedef struct {
  const FbGrid   *grid;
  int             lowest, highest; /* the orders of the derivatives of u that the function reads */
  FbLineFunction *function;
  void           *context;
} FbSweep;

/* A ghosted array with all that a sweep reads for this rank's equations. */
PetscErrorCode FbSweepCreateGhosted(const FbSpace *space, FbGhosted *u);

/* Calls the function on each line, tile by tile and in the order of the base's points. Sets the equations, an array
   over this rank's box, to the tested terms, unless they are NULL. So may u be, if the function does not read it. */
PetscErrorCode FbSweepRun(const FbSweep *sweep, const FbGhosted *u, PetscReal equations[]);

/* The same, but it adds to the equations. */
PetscErrorCode FbSweepAdd(const FbSweep *sweep, const FbGhosted *u, PetscReal equations[]);

/* And the same with a second field, whose ghosted array is like the first. */
PetscErrorCode FbSweepAddPair(const FbSweep *sweep, const FbGhosted *u, const FbGhosted *partner,
                              PetscReal equations[]);

/* Whether the function reads one of the derivatives of u. */
static inline PetscBool FbSweepReads(const FbSweep *sweep, int derivative)
{
  const int *orders = FbDerivativeOrders[derivative], order = orders[0] + orders[1] + orders[2];

  return (PetscBool)(order >= sweep->lowest && order <= sweep->highest &&
                     orders[FB_LATERAL] <= sweep->grid->rule[FB_LATERAL].degree);
}

/* One call of the function. */
static inline PetscErrorCode FbSweepCall(const FbSweep *sweep, const FbLine *line, FbTerms *terms)
{
  FbTermsClear(terms);
  return sweep->function(line, terms, sweep->context);
}

#endif
