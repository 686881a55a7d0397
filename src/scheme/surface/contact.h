/* Each control point of the free boundary either lies on the obstacle and is pushed against it, or keeps clear and has
   its balance. So its equation is the lesser of the gap and the push, which Newton's method solves as a semismooth one.
 */
#ifndef FB_SCHEME_SURFACE_CONTACT_H
#define FB_SCHEME_SURFACE_CONTACT_H

#include "scheme/surface/blocks.h"

/* Replaces the equations that are in contact, in this rank's part of a vector, and in a Jacobian unless that is NULL.
 */
PetscErrorCode FbContactImpose(const FbSurfaceEquations *boundary, const FbMotion *motion, PetscReal equations[],
                               FbSurfaceJacobian *jacobian, FbFault *fault);

#endif
