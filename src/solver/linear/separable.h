/* A separable operator close to -Δ - ∂f/∂u, with one condition on the free boundary. */
#ifndef FB_SOLVER_LINEAR_SEPARABLE_H
#define FB_SOLVER_LINEAR_SEPARABLE_H

#include "scheme/jacobian.h"
#include "solver/linear/kronecker.h"

typedef struct {
  enum { FB_TOP_ROBIN, FB_TOP_FLUX, FB_TOP_VALUE } kind; /* ∂n + K / steepness - shift, ∂n alone, or the value */
  PetscReal shift;
} FbTop;

/* The factors of u_ξ φ_ξ, u_ζ φ_ζ and u_η φ_η. */
typedef struct {
  PetscReal of[FB_MAX_AXES];
} FbFactorSet;

typedef struct {
  FbKroneckerSum sum;
  FbBand    surface_mass[2]; /* the M of each axis of the base at the points of a collocated flux condition, or empty */
  PetscReal lightness[2][2]; /* of a collocated side's row of that M, against the weight of its point; else 1 */
  FbFactorSet top;           /* the profile on the free boundary */
  PetscReal   robin;         /* the coefficient in the K across */
  PetscBool   has_standing_waves; /* the true one would give a plane problem many negative eigenvalues */
} FbSeparable;

/* Rows and columns of given unknowns are cut off from the others. */
PetscErrorCode FbSeparableCreate(const FbJacobian *jacobian, FbTop top, FbSeparable *separable);
PetscErrorCode FbSeparableDestroy(FbSeparable *separable);

/* The true factors, c_d = w |J| |∇ξ_d|², and that w. */
FbFactorSet FbSeparableFactors(const FbJacobian *jacobian, const FbRuling *ruling, PetscReal eta);
PetscReal   FbSeparableWeight(const FbJacobian *jacobian, FbVec2 point);

#endif
