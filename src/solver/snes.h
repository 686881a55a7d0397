/* The life of an iteration: its SNES and its runs. */
#ifndef FB_SOLVER_SNES_H
#define FB_SOLVER_SNES_H

#include "solver/iteration.h"

/* With our defaults, and no option read. It takes over the DM, and x stays the caller's. */
PetscErrorCode FbIterationCreate(DM dm, Vec x, FbJacobianKind kind, const char prefix[], FbIteration *iteration);
PetscErrorCode FbIterationDestroy(FbIteration *iteration);

PetscErrorCode FbIterationSetFromOptions(FbIteration *iteration);

/* The next run is like a first one, with matrices that suit the solver as it then is. */
PetscErrorCode FbIterationReset(FbIteration *iteration);

/* One SNESSolve() of F(x) = target, which may be NULL. */
PetscErrorCode FbIterationRun(FbIteration *iteration, Vec target, FbEffort effort);

/* Solves J y = b with the Jacobian at x, as closely as a step of the iteration is solved for. */
PetscErrorCode FbIterationSolveLinear(FbIteration *iteration, Vec b, Vec y, PetscBool *solved);

#endif
