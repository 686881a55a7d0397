/* The reduced rate of convergence where the free boundary meets a side at an obtuse angle. */
#ifndef FB_ANALYSIS_ERROR_WEDGES_H
#define FB_ANALYSIS_ERROR_WEDGES_H

#include "scheme/system.h"

/* The ratio of the error on the halved mesh to that on this one, as the corner singularity allows; infinity if none. */
PetscErrorCode FbWedgeErrorRatio(const FbSystem *system, PetscReal *fall);

#endif
