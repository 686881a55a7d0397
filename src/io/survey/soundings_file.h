/* A bed as heights on a grid: rows of x, y and z, or an ESRI ASCII grid. docs/input.md has the forms accepted. */
#ifndef FB_IO_SURVEY_SOUNDINGS_FILE_H
#define FB_IO_SURVEY_SOUNDINGS_FILE_H

#include "io/survey/soundings_grid.h"

/* Leaves `soundings` zeroed if the text is neither. The caller destroys them whatever the outcome. */
PetscErrorCode FbSoundingsRead(FbFile file, const char text[], FbRectangle base, FbSoundings *soundings);

#endif
