/* Splines from values, and from the splines of another mesh or degree. Arrays are over the ranks' own boxes. */
#ifndef FB_SPACE_TRANSFER_H
#define FB_SPACE_TRANSFER_H

#include "space/space.h"

/* Turns values at the Greville points into coefficients. A constant is kept exactly. */
PetscErrorCode FbSpaceInterpolate(const FbSpace *space, PetscReal values[]);

/* Inserts knots, or else interpolates at the Greville points of `to`. That is exact if it contains the other space. The
   second also keeps a constant free of rounding, so that a flat surface stays flat, for a few more passes over the
   arrays. */
PetscErrorCode FbTransferField(const FbSpace *from, const PetscReal source[], const FbSpace *to, PetscReal target[]);
PetscErrorCode FbTransferSurface(const FbSpace *from, const PetscReal source[], const FbSpace *to, PetscReal target[]);

#endif
