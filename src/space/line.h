/* The points of one tile that lie over one point of the base. All work on a field is a loop over lines, which
   factorises the sums of the tensor product: along each axis of the base, then across, and back. */
#ifndef FB_SPACE_LINE_H
#define FB_SPACE_LINE_H

#include "base/box.h"
#include "space/tile.h"

/* The points of a tensor product of rules. The rule across is cut into tiles. */
typedef struct {

  FbRule   rule[FB_MAX_AXES];
  PetscInt tile_count;
  FbTile  *tiles;
} FbGrid;

/* Takes over the rules. */
PetscErrorCode FbGridCreate(const FbRule rule[], FbGrid *grid);
PetscErrorCode FbGridDestroy(FbGrid *grid);

/* The length of an array with an entry for each point of each line. */
size_t FbGridSize(const FbGrid *grid);

/* The last axis of the base along which a field varies. */
static inline int FbGridInnerAxis(const FbGrid *grid)
{
  return grid->rule[FB_LATERAL].degree ? FB_LATERAL : FB_ALONG;
}

/* The derivatives of u by the parameters ξ, ζ and η of the three axes. Those in a section come first. */
enum {
  FB_U,
  FB_U_XI,
  FB_U_ETA,
  FB_U_XIXI,
  FB_U_XIETA,
  FB_U_ETAETA,
  FB_U_ZETA,
  FB_U_XIZETA,
  FB_U_ZETAETA,
  FB_U_ZETAZETA,
  FB_MAX_DERIVATIVES
};

/* How often each differentiates along each axis. */
extern const int FbDerivativeOrders[FB_MAX_DERIVATIVES][FB_MAX_AXES];

typedef PetscReal FbLineArray[FB_TILE_POINTS];

typedef struct FbLine {
  _Alignas(32) FbLineArray u[FB_MAX_DERIVATIVES];
  const FbTile        *tile;
  const FbRulePoint   *point[FB_MAX_AXES - 1]; /* on each axis of the base */
  PetscInt             index;                  /* of that point among the base's */
  size_t               offset;                 /* of the line in an array of FbGridSize() */
  const struct FbLine *partner;                /* the same line of a second field, in a sweep that has one */
} FbLine;

void FbLinePlace(const FbGrid *grid, const FbTile *tile, PetscInt index, FbLine *line);

/* What multiplies a test function φ on a line, and its derivative along each axis; NULL where nothing does. Collocation
   has the value alone. */
typedef struct {
  _Alignas(32) FbLineArray storage[1 + FB_MAX_AXES]; /* for the value, and then for each slope */
  const PetscReal *value, *slope[FB_MAX_AXES];
  const PetscReal *tested; /* more of the value, as FbTileTest() gives it, and to be multiplied by `factor` */
  PetscReal        factor;
} FbTerms;

static inline void FbTermsClear(FbTerms *terms)
{
  terms->value = terms->tested = NULL;
  for (int d = 0; d < FB_MAX_AXES; d++) terms->slope[d] = NULL;
}

#endif
