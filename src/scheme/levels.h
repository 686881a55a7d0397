/* One problem on two meshes: the coarser mesh, and the transfer of unknowns. */
#ifndef FB_SCHEME_LEVELS_H
#define FB_SCHEME_LEVELS_H

#include "scheme/system.h"

/* Halves each axis that keeps at least `least` elements. Knots keep an element to each stretch, and an axis that would
   lose less than a quarter stays as it is. */
FbMethod FbLevelsCoarser(FbMethod method, const PetscInt least[FB_MAX_AXES]);

/* The system on a mesh that only serves a finer one. It takes fewer ranks where their messages would outweigh their
   work. */
PetscErrorCode FbLevelsCreateSystem(MPI_Comm comm, const FbProblem *problem, const FbMethod *method, FbSystem **system);

/* Unknowns, or a change in them, on any other mesh, by interpolation at its Greville points. Scalars that the first
   system lacks are zero. */
PetscErrorCode FbLevelsTransfer(const FbSystem *from, Vec x, const FbSystem *to, Vec y);

#endif
