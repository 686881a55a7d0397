/* The conditions on the flux through the fixed curve and the sides. They add to the equations of u. */
#ifndef FB_SCHEME_FACES_H
#define FB_SCHEME_FACES_H

#include "scheme/motion.h"

/* A derivative of the equation at a place in this rank's box, by the coefficient (i, j) of u, or by s[i] if j is -1. */
typedef struct {
  PetscInt  row, i, j;
  PetscReal value;
} FbEntry;

/* By ascending rows. It starts zeroed. */
typedef struct {
  PetscInt count, room;
  FbEntry *entries;
} FbFacesJacobian;

PetscErrorCode FbFacesResidual(const FbPatch *patch, const FbGrid *grid, PetscReal equations[], FbFault *fault);

/* The motion may be NULL, for the derivatives by u alone. */
PetscErrorCode FbFacesLinearize(const FbPatch *patch, const FbGrid *grid, const FbMotion *motion,
                                FbFacesJacobian *jacobian, FbFault *fault);
void FbFacesApply(const FbFacesJacobian *jacobian, const FbWindow *u, const FbWindow *s, PetscReal equations[]);

#endif
