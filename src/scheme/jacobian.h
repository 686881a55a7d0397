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
  FbEdgeJacobian   edge;
  Vec             *columns;   /* of the scalars */
  PetscReal       *gradients; /* of their equations, by s */

  FbWindow   u, s; /* these three hold the vector that is being multiplied */
  PetscReal *scalars;
} FbJacobian;

PetscErrorCode FbJacobianCreate(FbSystem *system, FbJacobianKind kind, FbJacobian **jacobian);
PetscErrorCode FbJacobianDestroy(FbJacobian **jacobian);

/* Linearises at x, and leaves it unpacked. All ranks get the same fault. */
PetscErrorCode FbJacobianUpdate(FbJacobian *jacobian, Vec x, FbFault *fault);

/* A shell that multiplies by the Jacobian as it was last updated. */
PetscErrorCode FbJacobianCreateShell(FbJacobian *jacobian, Mat *shell);

#endif
