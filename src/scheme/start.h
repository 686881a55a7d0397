/* First guesses. Each fills a vector and leaves it unpacked. */
#ifndef FB_SCHEME_START_H
#define FB_SCHEME_START_H

#include "scheme/system.h"

/* The problem's initial curve, and a u that roughly meets all the boundary conditions. */
PetscErrorCode FbStartFromData(FbSystem *system, Vec x);

/* A solution on any mesh of the same domain. A net that is new to it keeps its own free curve, and takes only u. */
PetscErrorCode FbStartFromPatch(FbSystem *system, const FbPatch *from, Vec x);

#endif
