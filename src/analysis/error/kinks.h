/* Kinks at which the mesh has no repeated knot, in the fixed boundary and in the graphs of data. */
#ifndef FB_ANALYSIS_ERROR_KINKS_H
#define FB_ANALYSIS_ERROR_KINKS_H

#include "geometry/patch.h"

enum { FB_KINK_STEPS = 4096, FB_KINK_LINES = 17 }; /* steps on a line; lines each way on a surface */

/* Takes the signed turns at equal steps over an axis. Keeps the sizes of those that are such kinks, and zeroes the
   rest. */
PetscErrorCode FbKeepKinks(const FbAxis *axis, PetscReal turns[FB_KINK_STEPS]);

/* A kink of the fixed boundary on this rank's share of the lines, in the user's coordinates, or NaN. The map must be
   ruled. Not collective. */
PetscErrorCode FbFindKink(const FbPatch *patch, FbVec3 *where);

#endif
