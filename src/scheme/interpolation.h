/* The matrices between the unknowns of two meshes, for multigrid. The systems must outlive them. */
#ifndef FB_SCHEME_INTERPOLATION_H
#define FB_SCHEME_INTERPOLATION_H

#include "scheme/system.h"

#include <petscmat.h>

typedef struct {
  const FbSystem *coarse, *fine;
  PetscBool       u_alone;   /* the vectors hold nothing else */
  PetscBool       assembled; /* else the matrix is a shell, which applies a Kronecker product for each field */
} FbMeshPair;

/* From coarse unknowns to fine ones, by knot insertion. */
PetscErrorCode FbInterpolationCreate(FbMeshPair meshes, Mat *matrix);

/* From fine equations to coarse ones. It is the transpose, but that a Dirichlet row takes a mean of Dirichlet rows. */
PetscErrorCode FbRestrictionCreate(FbMeshPair meshes, Mat *matrix);

/* FbLevelsTransfer() from fine unknowns to coarse ones, always as a shell. */
PetscErrorCode FbInjectionCreate(FbMeshPair meshes, Mat *matrix);

#endif
