/* The derivative of the residual, exact or as the paper approximates it, applied without a matrix. */
#ifndef FB_SCHEME_JACOBIAN_H
#define FB_SCHEME_JACOBIAN_H

#include "scheme/system.h"
#include "scheme/volume.h"

#include <petscmat.h>

typedef struct {
  FbSystem        *system;
  FbJacobianKind   kind;
  FbVolumeJacobian volume;

  FbSurfaceJacobian boundary;
  Vec              *columns;   /* of the scalars */
  PetscReal        *gradients; /* of their equations, by the other unknowns */
  Mat               assembled; /* NULL unless the transpose has been applied since the last update */

  FbGhosted  u, s, q; /* these four hold the vector that is being multiplied */
  PetscReal *scalars;
} FbJacobian;

PetscErrorCode FbJacobianCreate(FbSystem *system, FbJacobianKind kind, FbJacobian **jacobian);
PetscErrorCode FbJacobianDestroy(FbJacobian **jacobian);

/* Linearises at x, and leaves it unpacked. All ranks get the same fault. */
PetscErrorCode FbJacobianUpdate(FbJacobian *jacobian, Vec x, FbFault *fault);

/* Multiplies this rank's part of a vector, without the rows and columns of the scalars. */
PetscErrorCode FbJacobianApply(FbJacobian *jacobian, const PetscReal unknowns[], PetscReal equations[]);

/* A shell that multiplies by the Jacobian as it was last updated. */
PetscErrorCode FbJacobianCreateShell(FbJacobian *jacobian, Mat *shell);

/* Each matrix that is made for a Jacobian knows it. Any other has NULL. */
PetscErrorCode FbMatSetJacobian(Mat matrix, FbJacobian *jacobian);
PetscErrorCode FbMatGetJacobian(Mat matrix, FbJacobian **jacobian);

#endif
