/* The free boundary and its first derivatives at the tensor product of two rules. Sum factorisation makes this far
   cheaper than evaluating the rulings. */
#ifndef FB_ANALYSIS_BOUNDARY_POINTS_H
#define FB_ANALYSIS_BOUNDARY_POINTS_H

#include "geometry/patch.h"

typedef struct {
  FbVec3    point;
  PetscReal abscissa, height, pace; /* pace = d abscissa / dξ */
  PetscReal area;                   /* the area element, |T_ξ × T_z| */
} FbBoundaryPoint;

PetscErrorCode FbBoundaryPointsEvaluate(const FbPatch *patch, const FbRule rules[], FbBoundaryPoint samples[]);

#endif
