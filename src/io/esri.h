/* An ESRI ASCII grid: some keys with their values, and then the heights, row by row from the greatest y down. */
#ifndef FB_IO_ESRI_H
#define FB_IO_ESRI_H

#include "io/columns.h"

PetscBool FbEsriRecognise(const char text[]);

/* The cells' centres and heights as x, y and z, in a zeroed table that the caller destroys whatever the outcome. The
 * cells reach beyond their centres by `margins`. */
PetscErrorCode FbEsriRead(FbFile file, const char text[], FbNamedColumns *points, PetscReal margins[2]);

#endif
