/* A Kronecker sum: each term has the K of one axis, and the M of the others. */
#ifndef FB_SOLVER_LINEAR_KRONECKER_H
#define FB_SOLVER_LINEAR_KRONECKER_H

#include "space/space.h"

/* This rank's rows, for the axes that have a degree. The eigenvalues of each (K, M) are at most `highest`, and their
   sums at least `lowest`. */
typedef struct {
  FbBand    K[FB_MAX_AXES], M[FB_MAX_AXES];
  PetscReal lowest, highest;
} FbKroneckerSum;

PetscErrorCode FbKroneckerCreate(const FbSpace *space, FbKroneckerSum *sum);
PetscErrorCode FbKroneckerDestroy(FbKroneckerSum *sum);

/* Raises `highest` to what the rows of some ranks need, once `lowest` is set. */
PetscErrorCode FbKroneckerBound(MPI_Comm comm, PetscBool collocated, FbKroneckerSum *sum);

/* A collocated condition at an end has no mass. It gets a small one, which adds an eigenvalue just above the others. */
void FbKroneckerMendMasses(FbKroneckerSum *sum);

/* Cuts a row of an axis off from the others, with an eigenvalue that lies within their bounds. */
void FbKroneckerIsolate(FbKroneckerSum *sum, int axis, PetscInt row);

#endif
