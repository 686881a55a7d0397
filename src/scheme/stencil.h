/* The entries of the volume's equations in the columns of u, one row along ξ at a time. */
#ifndef FB_SCHEME_STENCIL_H
#define FB_SCHEME_STENCIL_H

#include "scheme/volume.h"

typedef struct {
  const FbSystem         *system;
  const FbVolumeJacobian *jacobian;
  PetscInt                width, length; /* 2 degree + 1, and this rank's number of j with a margin at both ends */
  PetscInt                group;         /* the next of the rule along ξ */
  PetscReal              *bands;         /* along η, of the rulings of one element */
  PetscReal              *rows;          /* the degree + 1 that are in the making */
} FbStencils;

PetscErrorCode FbStencilsCreate(const FbSystem *system, const FbVolumeJacobian *jacobian, FbStencils *stencils);
PetscErrorCode FbStencilsDestroy(FbStencils *stencils);

/* Call it for each of this rank's rows i in turn. Equation (i, start + j) has in column (i + a, start + j + b) the
   entry [((a + degree) width + b + degree) length + j]. */
PetscErrorCode FbStencilsNext(FbStencils *stencils, PetscInt i, const PetscReal *entries[]);

#endif
