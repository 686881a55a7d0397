/* The coefficients of u travel with the mesh. When that moves by δX and u stays put in space, they change by the
   coefficients of ∇u·δX. */
#ifndef FB_SOLVER_DRIFT_H
#define FB_SOLVER_DRIFT_H

#include "scheme/motion.h"

/* The change in each of this rank's coefficients for a unit change in the s of its row. */
PetscErrorCode FbDriftFind(const FbPatch *patch, const FbMotion *motion, PetscReal drift[]);

/* Adds the drift for a change in s to the coefficients in this rank's box. */
void FbDriftAdd(FbBox own, const PetscReal drift[], const FbGhosted *s, PetscReal u[]);

#endif
