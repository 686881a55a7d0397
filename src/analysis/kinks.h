/* Corners that the mesh does not follow, in the fixed boundary and in the graphs of data. */
#ifndef FB_ANALYSIS_KINKS_H
#define FB_ANALYSIS_KINKS_H

#include "geometry/patch.h"

enum { FB_KINK_STEPS = 4096, FB_KINK_LINES = 17 }; /* on a line; and each way, on a surface that varies both ways */

/* From the signed turns at the starts of even steps over an axis, keeps the sizes of such corners, and clears the rest.
 */
PetscErrorCode FbKeepKinks(const FbAxis *axis, PetscReal turns[FB_KINK_STEPS]);

/* One on this rank's share of some lines on a ruled patch, as the user has it, or NaN. Not collective. */
PetscErrorCode FbFindKink(const FbPatch *patch, FbVec3 *where);

#endif
