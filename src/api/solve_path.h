/* A branch or a wave. For a tolerance, the whole path is followed silently on ever finer meshes, and then once more. */
#ifndef FB_API_SOLVE_PATH_H
#define FB_API_SOLVE_PATH_H

#include "api/mesh.h"

/* Each leaves the last solver in solver->newton. */
PetscErrorCode FbSolveBranch(FbSolver solver);
PetscErrorCode FbSolveWave(FbSolver solver);

#endif
