/* The coefficients of u travel with the mesh. When that moves by δX and u stays put in space, they change by the
   coefficients of ∇u·δX. */
#ifndef FB_SOLVER_ALE_H
#define FB_SOLVER_ALE_H

#include "scheme/motion.h"

/* The change in each of this rank's coefficients for a unit change in the s of its row. */
PetscErrorCode FbALEFind(const FbPatch *patch, const FbMotion *motion, PetscReal ale[]);

/* Adds the ALE term for a change in s to the coefficients in this rank's box. */
void FbALEAdd(FbBox own, const PetscReal ale[], const FbGhosted *s, PetscReal u[]);

#endif
