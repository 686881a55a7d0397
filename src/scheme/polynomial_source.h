/* On a vertical ruling y = b + η h, a source that is a polynomial in y is one in η, and equals its interpolant
   Σ f(ηₘ) Lₘ(η) at degree + 1 nodes. The Lₘ are tested across once, so the term -J f φ costs a few samples of f for
   each point of the base. */
#ifndef FB_SCHEME_POLYNOMIAL_SOURCE_H
#define FB_SCHEME_POLYNOMIAL_SOURCE_H

#include "scheme/piece.h"

enum { FB_MOST_SOURCE_NODES = 8 };

typedef struct {
  const FbPiece *inside;
  PetscInt       nodes;
  PetscReal      eta[FB_MOST_SOURCE_NODES];
  PetscReal     *tested;    /* by node: Lₘ in this rank's equations across */
  PetscReal     *densities; /* by point of the base and by node: the term's factor of Lₘ, or its derivative by h */
} FbPolynomialSource;

PetscErrorCode FbPolynomialSourceCreate(const FbPiece *inside, PetscInt nodes, FbPolynomialSource *source);
PetscErrorCode FbPolynomialSourceDestroy(FbPolynomialSource *source);

/* Finds the densities, or their derivatives. The arrays hold J / h with the weight, b and h, at the base's points. */
PetscErrorCode FbPolynomialSourceSample(FbPolynomialSource *source, PetscBool derivative, const PetscReal weights[],
                                        const PetscReal bed[], const PetscReal depth[], FbFault *fault);

/* Adds the term to the equations of this rank's box; or for the derivatives, its change when h changes by `moves`. */
PetscErrorCode FbPolynomialSourceAdd(const FbPolynomialSource *source, const PetscReal moves[], PetscReal equations[]);

#endif
