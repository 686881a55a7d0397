/* Whether the data are the same all along a periodic axis of the base. */
#ifndef FB_ANALYSIS_BRANCH_INVARIANCE_H
#define FB_ANALYSIS_BRANCH_INVARIANCE_H

#include "scheme/system.h"

/* At the unpacked state. */
PetscErrorCode FbDataAreInvariant(const FbSystem *system, int axis, PetscBool *invariant);

#endif
