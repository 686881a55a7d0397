#include "patch/line.h"

#include "base/index.h"
#include "base/lanes.h"

const PetscInt FbDerivativeOrders[FB_U_COUNT][2] = {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}};

void FbLineInterpolate(FbLine *line, const FbWindow *window, int first, int end)
{
  const FbTile          *tile   = line->tile;
  const PetscReal       *rows   = FbWindowAt(window, line->point->element, tile->first_read);
  const PetscInt         length = FbRoundUp(tile->lanes + tile->width - 1, FB_LANES);
  _Alignas(32) PetscReal coefficients[3][FB_TILE_ROW];
  PetscInt               highest = 0;

  for (int k = first; k < end; k++) highest = PetscMax(highest, FbDerivativeOrders[k][0]);
  for (PetscInt d = 0; d <= highest; d++)
    FbCombine(tile->degree + 1, line->point->basis[d], rows, window->box.count[1], length, coefficients[d]);
  for (int k = first; k < end; k++)
    FbTileInterpolate(tile, FbDerivativeOrders[k][1], coefficients[FbDerivativeOrders[k][0]], line->u[k]);
  if (first == FB_U) FbTileFillSpare(tile, line->u[FB_U]); /* with a u for which the source is defined */
  /* The next element's new row is too far away for the processor to guess. */
  FbPrefetchRow(rows + (tile->degree + 1) * window->box.count[1], length);
}

FB_KERNEL static void Locate(PetscInt count, FbVec2 start, FbVec2 span, const PetscReal *restrict eta,
                             PetscReal *restrict x, PetscReal *restrict y)
{
  for (PetscInt k = 0; k < count; k++) {
    x[k] = start.x + eta[k] * span.x;
    y[k] = start.y + eta[k] * span.y;
  }
}

FbLocations FbLineLocate(FbLine *line, FbDomain domain)
{
  const FbRuling *ruling = line->ruling;

  Locate(line->tile->points, ruling->fixed.value, ruling->span.value, line->tile->eta, line->x, line->y);
  return (FbLocations){line->tile->points,
                       line->x,
                       line->y,
                       line->u[FB_U],
                       (PetscBool)(ruling->upright && domain == FB_DOMAIN_STRIP),
                       (PetscBool)(ruling->upright && domain == FB_DOMAIN_ANNULUS)};
}
