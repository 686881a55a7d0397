/* The form Σ c(ξ, ζ, η) ∂φ ∂u, where each c is a polynomial in η. It is a sum of Kronecker products of a block on the
   base with a band across, and gives what a sweep over the same Gauss points would, for a fraction of the work. */
#ifndef FB_SPACE_PRODUCTS_H
#define FB_SPACE_PRODUCTS_H

#include "space/base.h"

/* At a point of the base, with its weight. Each array across is by the power of η. */
typedef struct {
  PetscReal base[2];     /* of φ_ξ u_ξ, and of φ_ζ u_ζ */
  PetscReal mixed[2][2]; /* of φ_ξ u_η + φ_η u_ξ, and the same with ζ */
  PetscReal across[3];   /* of φ_η u_η */
} FbProductFactors;

typedef struct FbProductsData *FbProducts;

/* It borrows the Gauss rules of this rank's equations. */
PetscErrorCode FbProductsCreate(const FbSpace *space, const FbRule rules[], FbProducts *products);
PetscErrorCode FbProductsDestroy(FbProducts *products);

/* Calls the function for each point of the base in turn. */
typedef PetscErrorCode FbFactorFunction(PetscInt point, FbProductFactors *factors, void *context);

PetscErrorCode FbProductsAssemble(FbProducts products, FbFactorFunction *function, void *context);

/* Adds the form to the equations of this rank's box. The ghosted array is one that a sweep can read. */
PetscErrorCode FbProductsAdd(FbProducts products, const FbGhosted *u, PetscReal equations[]);

#endif
