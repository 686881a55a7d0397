/* The coefficients of u travel with the mesh. When that moves by δX and u stays put in space, they change by the
   coefficients of ∇u·δX. */
#ifndef FB_SOLVER_LINEAR_ALE_H
#define FB_SOLVER_LINEAR_ALE_H

#include "scheme/motion.h"

/* The change in each of this rank's coefficients for a unit change in the s of its row. */
PetscErrorCode FbALEFind(const FbPatch *patch, const FbMotion *motion, PetscReal ale[]);

#endif
