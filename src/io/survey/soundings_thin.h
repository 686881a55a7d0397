/* A spline through a fine grid of rounded heights has steps, whose slopes would act as a rough bed. */
#ifndef FB_IO_SURVEY_SOUNDINGS_THIN_H
#define FB_IO_SURVEY_SOUNDINGS_THIN_H

#include "io/survey/soundings_grid.h"

/* Keeps the fewest lines whose spline passes all heights within their rounding, and gives the largest distance. That is
   zero if all lines stay. */
PetscErrorCode FbSoundingsThin(FbRectangle base, FbSoundings *soundings, PetscReal *distance);

#endif
