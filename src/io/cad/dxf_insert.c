/* A point p of the block goes to F (R (S (p - base) + cell) + insertion point), where S scales, R rotates, and F
   mirrors x and z if the normal points down. So an array turns with the block, but is not scaled. */
#include "io/cad/dxf_insert.h"

#include <math.h>

enum { MOST_CELLS = 32767 }; /* each way: the format has 16 bits for the count */

PetscErrorCode FbDxfReadInsert(FbDxfGroup record, FbDxfGroup block, FbDxfInsert *insert)
{
  FbAffine *map       = &insert->first;
  PetscReal scales[3] = {0}, angle = 0, facing = 1, base_z = 0, z = 0;

  PetscFunctionBeginUser;
  *insert = (FbDxfInsert){0};
  PetscCall(FbDxfFacing(record, &facing));
  PetscCall(FbDxfFindPoint(block, FB_DXF_POINT, &map->from, &base_z));
  PetscCall(FbDxfFindPoint(record, FB_DXF_POINT, &map->to, &z));
  PetscCall(FbDxfFind(record, FB_DXF_ROTATION, &angle));
  for (int d = 0; d < 3; d++) {
    PetscCall(FbDxfFind(record, FB_DXF_SCALE + d, &scales[d]));
    if (scales[d] == 0) scales[d] = 1;
  }
  map->to.x *= facing;
  map->z_scale = facing * scales[2];
  map->z_shift = facing * z - map->z_scale * base_z;

  const PetscReal c = cos(angle * PETSC_PI / 180), s = sin(angle * PETSC_PI / 180);
  const FbVec2    axes[2] = {{facing * c, s}, {-facing * s, c}};
  for (int d = 0; d < 2; d++) {
    PetscReal count = 1, spacing = 0;

    PetscCall(FbDxfFind(record, FB_DXF_COLUMNS + d, &count));
    PetscCall(FbDxfFind(record, FB_DXF_SPACING + d, &spacing));
    map->axes[d]      = FbScaled(scales[d], axes[d]);
    insert->steps[d]  = FbScaled(spacing, axes[d]);
    insert->counts[d] = spacing == 0 ? 1 : (PetscInt)PetscClipInterval(count, 1, MOST_CELLS);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
