/* The free boundary and its first derivatives at the tensor product of two rules. Sum factorisation makes this far
   cheaper than evaluating the rulings. The lateral points ascend. */
#ifndef FB_ANALYSIS_TOPS_H
#define FB_ANALYSIS_TOPS_H

#include "geometry/patch.h"

typedef struct {
  FbVec3    point;
  PetscReal abscissa, height, pace; /* pace = d abscissa / dξ */
  PetscReal area;                   /* the area element, |T_ξ × T_z| */
} FbTop;

PetscErrorCode FbTopsFind(const FbPatch *patch, const FbRule rules[], FbTop tops[]);

#endif
