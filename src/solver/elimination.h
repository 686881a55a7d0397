/* Approximate inverses of the Jacobian that need no matrix. Each eliminates the unknowns in its own order. */
#ifndef FB_SOLVER_ELIMINATION_H
#define FB_SOLVER_ELIMINATION_H

#include "scheme/jacobian.h"

/* `create` follows an update of the Jacobian, with the system unpacked at the same state. `shift` times the block
   FB_SURFACE_TRACE is taken from it, and `accuracy` is that of the alternating directions. Scalars are left as they
   are.
 */
typedef struct {
  const char *description;
  PetscErrorCode (*create)(FbJacobian *jacobian, PetscReal shift, PetscReal accuracy, void **self,
                           PetscInt *shift_count);
  PetscErrorCode (*apply)(void *self, const PetscReal r[], PetscReal z[]);
  PetscErrorCode (*destroy)(void *self);
} FbElimination;

PetscErrorCode FbEliminate(const FbElimination *elimination, void *self, Vec residual, Vec correction);

#endif
