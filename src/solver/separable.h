/* A separable operator close to -Δ - ∂f/∂u, with one condition on the free curve. */
#ifndef FB_SOLVER_SEPARABLE_H
#define FB_SOLVER_SEPARABLE_H

#include "scheme/jacobian.h"
#include "solver/adi.h"

typedef struct {
  enum { FB_TOP_ROBIN, FB_TOP_FLUX, FB_TOP_VALUE } kind; /* ∂n + K / steepness - shift, ∂n alone, or the value */
  PetscReal shift;
} FbTop;

/* The factors of u_ξ φ_ξ and of u_η φ_η. */
typedef struct {
  PetscReal of[2];
} FbFactorPair;

typedef struct {
  FbKroneckerSum sum;
  FbBand         edge_mass;   /* M₀, but sampled where the flux condition is */
  FbFactorPair   top;         /* b₀ and b₁ on the free curve */
  PetscReal      robin;       /* the coefficient in K₁ */
  PetscBool      has_ripples; /* the true one would give many negative eigenvalues */
} FbSeparable;

/* Rows and columns of given unknowns are cut off from the others. */
PetscErrorCode FbSeparableCreate(const FbJacobian *jacobian, FbTop top, FbSeparable *separable);
PetscErrorCode FbSeparableDestroy(FbSeparable *separable);

/* The true factors, c₀ = w |X_η|² / |J| and c₁ = w |X_ξ|² / |J|, and that w. */
FbFactorPair FbSeparableFactors(const FbJacobian *jacobian, const FbRuling *ruling, PetscReal eta);
PetscReal    FbSeparableWeight(const FbJacobian *jacobian, FbVec2 point);

#endif
