/* Moves a solution to another mesh or degree. */
#ifndef FB_SPACE_TRANSFER_H
#define FB_SPACE_TRANSFER_H

#include "space/space.h"

/* Interpolates at the Greville points of `to`, which is exact if that space contains the other. Both arrays are over
   the ranks' own boxes. */
PetscErrorCode FbTransferField(const FbSpace *from, const PetscReal source[], const FbSpace *to, PetscReal target[]);

/* The same for a spline on one axis. */
PetscErrorCode FbTransferCurve(const FbAxis *from, const PetscReal source[], const FbAxis *to, PetscReal target[]);

#endif
