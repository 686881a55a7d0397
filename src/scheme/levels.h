/* The matrices between the unknowns of one problem on two meshes. */
#ifndef FB_SCHEME_LEVELS_H
#define FB_SCHEME_LEVELS_H

#include "scheme/system.h"

#include <petscmat.h>

/* From coarse unknowns to fine ones, by knot insertion. With `u_alone`, both vectors hold nothing else. */
PetscErrorCode FbLevelsCreateInterpolation(const FbSystem *coarse, const FbSystem *fine, PetscBool u_alone,
                                           Mat *matrix);

/* From fine equations to coarse ones. It is the transpose, but that a Dirichlet row takes a mean of Dirichlet rows. */
PetscErrorCode FbLevelsCreateRestriction(const FbSystem *coarse, const FbSystem *fine, PetscBool u_alone, Mat *matrix);

/* From fine unknowns to coarse ones, by interpolation at Greville points. The systems must outlive it. */
PetscErrorCode FbLevelsCreateInjection(const FbSystem *coarse, const FbSystem *fine, Mat *matrix);

#endif
