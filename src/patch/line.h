/* The points where one ruling crosses one tile. All work in two dimensions is a loop over lines, which factorises the
   sums of the tensor product: first along ξ, then along η, and back. */
#ifndef FB_PATCH_LINE_H
#define FB_PATCH_LINE_H

#include "patch/patch.h"
#include "patch/tile.h"

/* The derivatives of u that a line can hold. Terms in a test function use the first three indices too. */
enum { FB_U, FB_U_XI, FB_U_ETA, FB_U_XIXI, FB_U_XIETA, FB_U_ETAETA, FB_U_COUNT };
extern const PetscInt FbDerivativeOrders[FB_U_COUNT][2];

typedef PetscReal FbLineArray[FB_TILE_POINTS];

typedef struct {
  _Alignas(32) FbLineArray u[FB_U_COUNT];
  FbLineArray        x, y;
  const FbTile      *tile;
  const FbRulePoint *point;
  const FbRuling    *ruling;
} FbLine;

static inline void FbLinePlace(FbLine *line, const FbTile *tile, const FbRulePoint *point, const FbRuling *ruling)
{
  line->tile   = tile;
  line->point  = point;
  line->ruling = ruling;
}

/* Fills u[first], ..., u[end - 1]. */
void FbLineInterpolate(FbLine *line, const FbWindow *window, int first, int end);

/* Fills x and y, and returns them with u for a field to be evaluated at. */
FbLocations FbLineLocate(FbLine *line, FbDomain domain);

#endif
