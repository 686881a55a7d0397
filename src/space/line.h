/* The points of one tile that lie over one point of the base. All work on a field is a loop over lines, which
   factorises the sums of the tensor product: along each axis of the base, then across, and back. */
#ifndef FB_SPACE_LINE_H
#define FB_SPACE_LINE_H

#include "base/box.h"
#include "space/tile.h"

/* The points of a tensor product of rules. The last rule is the one across, and is cut into tiles. */
typedef struct {
  int      axes;
  FbRule   rule[FB_MAX_AXES];
  PetscInt tile_count;
  FbTile  *tiles;
} FbGrid;

/* Takes over the rules. */
PetscErrorCode FbGridCreate(int axes, const FbRule rule[], FbGrid *grid);
PetscErrorCode FbGridDestroy(FbGrid *grid);

/* The length of an array with an entry for each point of each line. */
size_t FbGridSize(const FbGrid *grid);

/* Derivatives of u are numbered by their order, and then by their axes. These are the numbers for two axes. */
enum { FB_U, FB_U_XI, FB_U_ETA, FB_U_XIXI, FB_U_XIETA, FB_U_ETAETA, FB_MAX_DERIVATIVES = 10 };

/* How often each derivative differentiates along each axis: [axes - 2][derivative][axis]. */
extern const int FbDerivativeOrders[2][FB_MAX_DERIVATIVES][FB_MAX_AXES];

/* The number of derivatives of a lower order than this one, which is at most 3. */
static inline int FbDerivativesBelow(int axes, int order)
{
  return order < 2 ? order : order == 2 ? 1 + axes : (axes + 1) * (axes + 2) / 2;
}

typedef PetscReal FbLineArray[FB_TILE_POINTS];

typedef struct {
  _Alignas(32) FbLineArray u[FB_MAX_DERIVATIVES];
  const FbTile      *tile;
  const FbRulePoint *point[FB_MAX_AXES - 1]; /* on each axis of the base */
  PetscInt           index;                  /* of that point among the base's */
  size_t             offset;                 /* of the line in an array of FbGridSize() */
} FbLine;

void FbLinePlace(const FbGrid *grid, const FbTile *tile, PetscInt index, FbLine *line);

/* What multiplies a test function φ on a line, and its derivative along each axis; NULL where nothing does. Collocation
   has the value alone. */
typedef struct {
  _Alignas(32) FbLineArray storage[1 + FB_MAX_AXES];
  const PetscReal *value, *slope[FB_MAX_AXES];
} FbTerms;

static inline void FbTermsClear(FbTerms *terms)
{
  terms->value = NULL;
  for (int d = 0; d < FB_MAX_AXES; d++) terms->slope[d] = NULL;
}

#endif
