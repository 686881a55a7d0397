/* The whole discrete system. */
#ifndef FB_SCHEME_RESIDUAL_H
#define FB_SCHEME_RESIDUAL_H

#include "scheme/system.h"

/* Unpacks x. All ranks get the same fault, and if there is one the residual is infinite. */
PetscErrorCode FbSystemResidual(FbSystem *system, Vec x, Vec residual, FbFault *fault);

/* Sets the border's equations in this rank's part of a vector, for a whole tail. `targets` may be NULL. */
void FbBorderApply(const FbSystem *system, const PetscReal tail[], const PetscReal targets[], PetscReal equations[]);

#endif
