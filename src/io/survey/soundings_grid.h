/* From points in any order to the grid that they lie on. */
#ifndef FB_IO_SURVEY_SOUNDINGS_GRID_H
#define FB_IO_SURVEY_SOUNDINGS_GRID_H

#include "io/table/columns.h"
#include "problem/table_sheet.h"

/* The base of a layer. */
typedef struct {
  PetscReal spans[2];
  PetscBool periodic[2];
  PetscReal origin[2]; /* its corner, in the file's coordinates */
} FbRectangle;

typedef struct {
  FbNamedColumns table;      /* x, y and z, counted from the origin; z may be NaN */
  PetscReal      margins[2]; /* by which cells reach beyond their centres */
  PetscReal      no_data;    /* the height that the file says is none, or NaN */
} FbGridPoints;

/* The grid covers the base, or falls short by no more than the margins. Outside the base it may have holes, and is cut
   off before them. The caller destroys the zeroed soundings whatever the outcome. */
PetscErrorCode FbSoundingsArrange(FbFile file, const FbGridPoints *points, FbRectangle base, FbSoundings *soundings);

#endif
