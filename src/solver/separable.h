/* A separable operator close to -Δ - ∂f/∂u with the Robin condition ∂n + K/g on the free curve. */
#ifndef FB_SOLVER_SEPARABLE_H
#define FB_SOLVER_SEPARABLE_H

#include "scheme/jacobian.h"
#include "solver/adi.h"

typedef struct {
  FbKroneckerSum sum;
  FbBand         edge_mass; /* M₀, but sampled where the flux condition is */
} FbSeparable;

/* `shift` is taken from the Robin coefficient. Rows and columns of given unknowns are cut off from the others. */
PetscErrorCode FbSeparableCreate(const FbJacobian *jacobian, PetscReal shift, FbSeparable *separable);
PetscErrorCode FbSeparableDestroy(FbSeparable *separable);

#endif
