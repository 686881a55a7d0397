/* The coefficients of u travel with the mesh. When the free curve moves by δT and u stays put in space, they change by
   the coefficients of η ∇u·δT. */
#ifndef FB_SOLVER_DRIFT_H
#define FB_SOLVER_DRIFT_H

#include "scheme/system.h"

/* The change in each of this rank's coefficients for a unit change in the s of its row, at the unpacked state. */
PetscErrorCode FbDriftFind(const FbSystem *system, PetscReal drift[]);

/* Adds the drift for a whole s to this rank's coefficients. */
void FbDriftAdd(const FbSystem *system, const PetscReal drift[], const PetscReal s[], PetscReal u[]);

#endif
