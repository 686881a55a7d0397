/* A system as a DM: its vectors, matrices and fields, and the same problem on coarser and finer meshes. */
#ifndef FB_SCHEME_DM_H
#define FB_SCHEME_DM_H

#include "scheme/jacobian.h"

#include <petscdm.h>

/* Takes over the system. The problem, the map and the knots must outlive every use of the DM but its destruction. */
PetscErrorCode FbDMCreate(FbSystem *system, DM *dm);

/* Reads -dm_mat_type and -mat_type. */
PetscErrorCode FbDMSetFromOptions(DM dm, const char prefix[]);

/* NULL for a DM that is not ours, or that has the field u alone. */
PetscErrorCode FbDMGetSystem(DM dm, FbSystem **system);

/* How often the mesh can be coarsened. */
PetscErrorCode FbDMCountCoarserMeshes(DM dm, PetscInt *count);

/* For a DM that came from DMCoarsen(): unpacks the state that the finest one has, and gives it as a new vector. */
PetscErrorCode FbDMFollowFinest(DM dm, Vec *x);

#endif
