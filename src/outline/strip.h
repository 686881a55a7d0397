/* Cuts a chain to the strip from x = 0 to x = span. The chain runs from left to right, and may turn back on its way. */
#ifndef FB_OUTLINE_STRIP_H
#define FB_OUTLINE_STRIP_H

#include "outline/chain.h"

/* Keeps the first part that leads from one side to the other, and puts its ends exactly on the sides, even if the chain
   falls short of them. */
void FbStripClip(FbChain *chain, PetscReal span);

/* For a chain that is one period, from any start: makes it start at x = 0 and end exactly a span further. */
PetscErrorCode FbStripWrap(FbChain *chain, PetscReal span);

#endif
