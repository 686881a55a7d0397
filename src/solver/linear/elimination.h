/* Approximate inverses of the Jacobian that need no matrix. Each eliminates the unknowns in its own order. */
#ifndef FB_SOLVER_LINEAR_ELIMINATION_H
#define FB_SOLVER_LINEAR_ELIMINATION_H

#include "scheme/jacobian.h"

/* z = M⁻¹r or M⁻ᵀr, on this rank's parts of vectors. The entries of the scalars are copied. */
typedef PetscErrorCode FbEliminationApply(void *self, const PetscReal r[], PetscReal z[]);

/* `create` follows an update of the Jacobian, with the system unpacked at the same state. `shift` times the block
   FB_SURFACE_TRACE is taken from the Jacobian, and `accuracy` is that of the alternating directions. */
typedef struct {
  const char *description;
  PetscErrorCode (*create)(FbJacobian *jacobian, PetscReal shift, PetscReal accuracy, void **self,
                           PetscInt *shift_count);
  FbEliminationApply *apply, *apply_transpose;
  PetscErrorCode (*destroy)(void *self);
} FbElimination;

PetscErrorCode FbEliminate(const FbElimination *elimination, void *self, Vec residual, Vec correction);
PetscErrorCode FbEliminateTranspose(const FbElimination *elimination, void *self, Vec residual, Vec correction);

/* Extends values on the surface along the rulings: u(row, k) += weights[row stride + k] s(row), in this rank's box. The
   transpose adds to this rank's unknowns s, and is collective. */
void           FbExtend(FbBox own, const PetscReal weights[], PetscInt stride, const FbGhosted *s, PetscReal u[]);
PetscErrorCode FbExtendTranspose(const FbSpace *space, const PetscReal weights[], PetscInt stride, const PetscReal u[],
                                 PetscReal s[]);

#endif
