/* Between a solver and a saved state. */
#ifndef FB_API_CHECKPOINT_H
#define FB_API_CHECKPOINT_H

#include "api/solver.h"

/* Writes a system's unpacked state, with the solver's parameters and the tangent of its branch. */
PetscErrorCode FbCheckpointSave(FbSolver solver, const FbSystem *system, const char path[]);

/* Reads the header into solver->saved, and refuses a state of another kind of domain. */
PetscErrorCode FbCheckpointOpen(FbSolver solver, const FbProblemSpec *spec);

/* The saved curve in a polygon that is zeroed: x and y if it lies on a net, and else the abscissae and heights of a
 * table. */
PetscErrorCode FbCheckpointTabulate(const FbStateHeader *saved, PetscReal span, FbPolygon *table);

/* The saved value of a parameter, or NULL. */
const PetscReal *FbCheckpointParameter(const FbStateHeader *saved, const char name[]);

/* Makes solver->guess, once the problem exists. */
PetscErrorCode FbCheckpointLoad(FbSolver solver);

#endif
