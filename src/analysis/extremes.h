/* The least and the greatest height of the free boundary: y, or the distance from the origin of its section. */
#ifndef FB_ANALYSIS_EXTREMES_H
#define FB_ANALYSIS_EXTREMES_H

#include "geometry/patch.h"

PetscErrorCode FbMeasureExtremes(const FbPatch *patch, PetscReal *lowest, PetscReal *highest);

/* About that of a section of the free boundary: the strip's own, or that of a circle between the extremes. */
PetscErrorCode FbMeasureLength(const FbPatch *patch, PetscReal *length);

#endif
