/* One problem on two meshes: the coarser mesh, and the matrices between their unknowns. */
#ifndef FB_SCHEME_LEVELS_H
#define FB_SCHEME_LEVELS_H

#include "scheme/system.h"

#include <petscmat.h>

/* Halves each axis that keeps at least `least` elements. Knots keep an element to each stretch, and an axis that would
   lose less than a quarter stays as it is. */
FbMethod FbLevelsCoarser(FbMethod method, const PetscInt least[FB_MAX_AXES]);

/* The system on a mesh that only serves a finer one. It takes fewer ranks where their messages would outweigh their
   work. */
PetscErrorCode FbLevelsCreateSystem(MPI_Comm comm, const FbProblem *problem, const FbMethod *method, FbSystem **system);

/* From coarse unknowns to fine ones, by knot insertion. With `u_alone`, both vectors hold nothing else. */
PetscErrorCode FbLevelsCreateInterpolation(const FbSystem *coarse, const FbSystem *fine, PetscBool u_alone,
                                           Mat *matrix);

/* From fine equations to coarse ones. It is the transpose, but that a Dirichlet row takes a mean of Dirichlet rows. */
PetscErrorCode FbLevelsCreateRestriction(const FbSystem *coarse, const FbSystem *fine, PetscBool u_alone, Mat *matrix);

/* Unknowns, or a change in them, on any other mesh, by interpolation at its Greville points. Scalars that the first
   system lacks are zero. */
PetscErrorCode FbLevelsTransfer(const FbSystem *from, Vec x, const FbSystem *to, Vec y);

/* That from fine unknowns to coarse ones, as a matrix. The systems must outlive it. */
PetscErrorCode FbLevelsCreateInjection(const FbSystem *coarse, const FbSystem *fine, Mat *matrix);

#endif
