#include "space/line.h"

const int FbDerivativeOrders[FB_MAX_DERIVATIVES][FB_MAX_AXES] = {{0, 0, 0}, {1, 0, 0}, {0, 0, 1}, {2, 0, 0}, {1, 0, 1},
                                                                 {0, 0, 2}, {0, 1, 0}, {1, 1, 0}, {0, 1, 1}, {0, 2, 0}};

PetscErrorCode FbGridCreate(const FbRule rule[], FbGrid *grid)
{
  PetscFunctionBeginUser;
  *grid = (FbGrid){0};
  for (int d = 0; d < FB_MAX_AXES; d++) grid->rule[d] = rule[d];
  PetscCall(FbTilesCreate(&rule[FB_ACROSS], &grid->tile_count, &grid->tiles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbGridDestroy(FbGrid *grid)
{
  PetscFunctionBeginUser;
  PetscCall(FbTilesDestroy(grid->tile_count, &grid->tiles));
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(FbRuleDestroy(&grid->rule[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Arrays over a grid hold one tile after another. */
static size_t SizeBefore(const FbGrid *grid, PetscInt tile)
{
  size_t size = 0;

  for (PetscInt t = 0; t < tile; t++) size += (size_t)grid->tiles[t].points;
  for (int d = 0; d < FB_ACROSS; d++) size *= (size_t)grid->rule[d].count;
  return size;
}

size_t FbGridSize(const FbGrid *grid)
{
  return SizeBefore(grid, grid->tile_count);
}

void FbLinePlace(const FbGrid *grid, const FbTile *tile, PetscInt index, FbLine *line)
{
  line->tile     = tile;
  line->index    = index;
  line->partner  = NULL;
  line->offset   = SizeBefore(grid, (PetscInt)(tile - grid->tiles)) + (size_t)index * (size_t)tile->points;
  line->point[1] = &grid->rule[1].points[index % grid->rule[1].count];
  line->point[0] = &grid->rule[0].points[index / grid->rule[1].count];
}
