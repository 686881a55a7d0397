/* From points in any order to the grid that they lie on. */
#ifndef FB_IO_SOUNDINGS_GRID_H
#define FB_IO_SOUNDINGS_GRID_H

#include "io/columns.h"
#include "problem/table_sheet.h"

/* The base of a layer. */
typedef struct {
  PetscReal spans[2];
  PetscBool periodic[2];
  PetscReal origin[2]; /* its corner, in the file's coordinates */
} FbRectangle;

/* The columns are x, y and z. The grid covers the base, or falls short by no more than the margins. The caller destroys
 * the zeroed soundings whatever the outcome. */
PetscErrorCode FbSoundingsArrange(FbFile file, const FbNamedColumns *points, FbRectangle base,
                                  const PetscReal margins[2], FbSoundings *soundings);

PetscErrorCode FbRefuseNoData(FbFile file, int line, FbVec2 where, PetscReal height);

#endif
