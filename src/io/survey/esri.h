/* An ESRI ASCII grid: some keys with their values, and then the heights, row by row from the greatest y down. */
#ifndef FB_IO_SURVEY_ESRI_H
#define FB_IO_SURVEY_ESRI_H

#include "io/survey/soundings_grid.h"

PetscBool FbEsriRecognise(const char text[]);

/* The cells' centres and heights go into a zeroed table, which the caller destroys whatever the outcome. */
PetscErrorCode FbEsriRead(FbFile file, const char text[], const PetscReal origin[2], FbGridPoints *points);

#endif
