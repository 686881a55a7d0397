/* The whole discrete system. */
#ifndef FB_SCHEME_RESIDUAL_H
#define FB_SCHEME_RESIDUAL_H

#include "scheme/system.h"

/* Unpacks x. All ranks get the same fault, and if there is one the residual is infinite. */
PetscErrorCode FbSystemResidual(FbSystem *system, Vec x, Vec residual, FbFault *fault);

#endif
