/* The paper's step, with the Laplacian replaced by a separable one: an approximate inverse that needs no matrix. */
#ifndef FB_SOLVER_ROBIN_H
#define FB_SOLVER_ROBIN_H

#include "scheme/jacobian.h"

typedef struct FbRobinData *FbRobin;

PetscErrorCode FbRobinCreate(const FbJacobian *jacobian, FbRobin *robin);
PetscErrorCode FbRobinDestroy(FbRobin *robin);

/* Follows an update of the Jacobian, with the system unpacked at the same state. `shift` is taken from the Robin
   coefficient, and `accuracy` is that of the alternating directions. */
PetscErrorCode FbRobinUpdate(FbRobin robin, PetscReal shift, PetscReal accuracy);
PetscErrorCode FbRobinApply(FbRobin robin, Vec residual, Vec correction);
PetscInt       FbRobinShiftCount(FbRobin robin);

#endif
