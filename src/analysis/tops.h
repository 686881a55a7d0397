/* The free boundary at all the points of two rules, to the first order. The sums are factorised, so a norm costs a
   small part of what the rulings would. The lateral points ascend. */
#ifndef FB_ANALYSIS_TOPS_H
#define FB_ANALYSIS_TOPS_H

#include "geometry/patch.h"

typedef struct {
  FbVec3    point;
  PetscReal abscissa, height, pace; /* as a ruling has them */
  PetscReal area;                   /* for a unit of ξ and of z */
} FbTop;

PetscErrorCode FbTopsFind(const FbPatch *patch, const FbRule rules[], FbTop tops[]);

#endif
