/* A form whose coefficients c(ξ, ζ, η) are polynomials in η: Σ c ∂φ ∂u at Gauss points, or Σ c ∂u + Σ c ∂∂u at those of
   collocation. It is a sum of Kronecker products of a block on the base with a band across, and gives what a sweep over
   the same points would, for a fraction of the work. */
#ifndef FB_SPACE_PRODUCTS_H
#define FB_SPACE_PRODUCTS_H

#include "space/base.h"

/* The factors at a point of the base, with its weight. Here d is an axis of the base, and k is the power of η. */
enum {
  FB_FACTOR_BASE   = 0, /* + d: of φ_d u_d, or of u_dd */
  FB_FACTOR_MIXED  = 2, /* + 2 d + k: of φ_d u_η + φ_η u_d, or of u_dη */
  FB_FACTOR_ACROSS = 6, /* + k: of φ_η u_η, or of u_ηη */
  FB_FACTOR_DRIFT  = 9, /* + k: of u_η, in collocation alone */
  FB_FACTORS       = 11
};

typedef struct FbProductsData *FbProducts;

/* It borrows the rules of this rank's equations. */
PetscErrorCode FbProductsCreate(const FbSpace *space, const FbRule rules[], FbProducts *products);
PetscErrorCode FbProductsDestroy(FbProducts *products);

/* Sets factor f at the kth of a part's n points, which is factors[f * n + k]. */
typedef PetscErrorCode FbFactorFunction(const FbBasePart *part, PetscReal factors[], void *context);

/* Sets the form that is stored. */
PetscErrorCode FbProductsAssemble(FbProducts products, FbFactorFunction *function, void *context);

/* A form that is applied only once, to u. In 3D it is assembled as it is applied, and never held whole. */
typedef struct {
  FbFactorFunction *function;
  void             *context;
  const FbGhosted  *u;
} FbTransientForm;

/* Adds the stored form of u, and a transient one, to the equations of this rank's box. One of the two may be NULL. The
   ghosted arrays are such as a sweep can read. */
PetscErrorCode FbProductsAdd(FbProducts products, const FbGhosted *u, const FbTransientForm *transient,
                             PetscReal equations[]);

#endif
