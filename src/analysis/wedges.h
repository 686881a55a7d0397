/* How slowly the error may fall where the free boundary meets a side at an obtuse angle. */
#ifndef FB_ANALYSIS_WEDGES_H
#define FB_ANALYSIS_WEDGES_H

#include "scheme/system.h"

/* The factor from the halved mesh to that of the unpacked state, or infinity if no wedge is singular. */
PetscErrorCode FbWedgesFall(const FbSystem *system, PetscReal *fall);

#endif
