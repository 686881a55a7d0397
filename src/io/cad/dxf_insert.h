/* Where an INSERT puts its block: once, or in each cell of an array. */
#ifndef FB_IO_CAD_DXF_INSERT_H
#define FB_IO_CAD_DXF_INSERT_H

#include "io/cad/drawing.h"
#include "io/cad/dxf_groups.h"

typedef struct {
  FbAffine first;     /* from the block to the first cell */
  FbVec2   steps[2];  /* to the next column, and to the next row */
  PetscInt counts[2]; /* of columns and rows */
} FbDxfInsert;

PetscErrorCode FbDxfReadInsert(FbDxfGroup record, FbDxfGroup block, FbDxfInsert *insert);

static inline FbAffine FbDxfInsertCell(const FbDxfInsert *insert, PetscInt cell)
{
  const PetscInt column = cell % insert->counts[0], row = cell / insert->counts[0];
  FbAffine       map = insert->first;

  map.to = FbPlus(FbPlus(map.to, (PetscReal)column, insert->steps[0]), (PetscReal)row, insert->steps[1]);
  return map;
}

#endif
