#include "space/line.h"

const int FbDerivativeOrders[2][FB_MAX_DERIVATIVES][FB_MAX_AXES] = {
    {{0, 0}, {1, 0}, {0, 1}, {2, 0}, {1, 1}, {0, 2}},
    {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {2, 0, 0}, {1, 1, 0}, {1, 0, 1}, {0, 2, 0}, {0, 1, 1}, {0, 0, 2}}};

PetscErrorCode FbGridCreate(int axes, const FbRule rule[], FbGrid *grid)
{
  PetscFunctionBeginUser;
  *grid = (FbGrid){.axes = axes};
  for (int d = 0; d < axes; d++) grid->rule[d] = rule[d];
  PetscCall(FbTilesCreate(&rule[axes - 1], &grid->tile_count, &grid->tiles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGridDestroy(FbGrid *grid)
{
  PetscFunctionBeginUser;
  PetscCall(FbTilesDestroy(grid->tile_count, &grid->tiles));
  for (int d = 0; d < grid->axes; d++) PetscCall(FbRuleDestroy(&grid->rule[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Arrays over a grid hold one tile after another. */
static size_t SizeBefore(const FbGrid *grid, PetscInt tile)
{
  size_t size = 0;

  for (PetscInt t = 0; t < tile; t++) size += (size_t)grid->tiles[t].points;
  for (int d = 0; d < grid->axes - 1; d++) size *= (size_t)grid->rule[d].count;
  return size;
}

size_t FbGridSize(const FbGrid *grid)
{
  return SizeBefore(grid, grid->tile_count);
}

void FbLinePlace(const FbGrid *grid, const FbTile *tile, PetscInt index, FbLine *line)
{
  line->tile   = tile;
  line->index  = index;
  line->offset = SizeBefore(grid, (PetscInt)(tile - grid->tiles)) + (size_t)index * (size_t)tile->points;
  for (int d = grid->axes - 2; d > 0; d--) {
    line->point[d] = &grid->rule[d].points[index % grid->rule[d].count];
    index /= grid->rule[d].count;
  }
  line->point[0] = &grid->rule[0].points[index];
}
