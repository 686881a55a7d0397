/* First guesses. Each fills a vector and leaves it unpacked. */
#ifndef FB_SCHEME_START_H
#define FB_SCHEME_START_H

#include "scheme/system.h"

/* The problem's initial curve, and a u that roughly meets all the boundary conditions. */
PetscErrorCode FbStartFromData(FbSystem *system, Vec x);

/* The same on a ruled map, with a curve that lies only a share of the way from the fixed one to the first guess. */
PetscErrorCode FbStartShortOfGuess(FbSystem *system, PetscReal share, Vec x);

/* A solution on any mesh of the same domain. A parametrisation that is new to it keeps its own free curve, and takes
   only u. */
PetscErrorCode FbStartFromPatch(FbSystem *system, const FbPatch *from, Vec x);

#endif
