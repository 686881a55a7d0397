/* The equations on the free curve: the flux condition, in the last row of u, and those of s and q. */
#ifndef FB_SCHEME_SURFACE_EQUATIONS_H
#define FB_SCHEME_SURFACE_EQUATIONS_H

#include "scheme/surface/blocks.h"

/* Adds to the flux conditions in this rank's part of a vector, and sets the other equations. */
PetscErrorCode FbSurfaceResidual(const FbSurfaceEquations *boundary, const FbMotion *motion, PetscReal equations[],
                                 FbFault *fault);

PetscErrorCode FbSurfaceJacobianCreate(const FbSurfaceEquations *boundary, FbSurfaceJacobian *jacobian);
PetscErrorCode FbSurfaceJacobianDestroy(FbSurfaceJacobian *jacobian);

/* Unless it is to be `exact`, the block FB_SURFACE_MOVE is the paper's. */
PetscErrorCode FbSurfaceLinearize(FbSurfaceJacobian *jacobian, const FbMotion *motion, PetscBool exact, FbFault *fault);

/* As FbSurfaceResidual(), for a change in u, s and q. */
void FbSurfaceApply(const FbSurfaceJacobian *jacobian, const FbGhosted *u, const FbGhosted *s, const FbGhosted *q,
                    PetscReal equations[]);

#endif
