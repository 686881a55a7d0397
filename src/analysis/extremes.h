/* The least and the greatest height of the free boundary: y, or the distance from the origin of its section. */
#ifndef FB_ANALYSIS_EXTREMES_H
#define FB_ANALYSIS_EXTREMES_H

#include "geometry/patch.h"

PetscErrorCode FbMeasureExtremes(const FbPatch *patch, PetscReal *lowest, PetscReal *highest);

/* The approximate length of a section of the free boundary: the strip's length, or that of the circle of mean
   radius. */
PetscErrorCode FbMeasureLength(const FbPatch *patch, PetscReal *length);

#endif
