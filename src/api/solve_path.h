/* The driver's rules for a branch and for a wave. To meet a tolerance, a path that has events is followed anew on each
   mesh, and only the last pass is shown. */
#ifndef FB_API_SOLVE_PATH_H
#define FB_API_SOLVE_PATH_H

#include "api/mesh.h"

/* Each leaves the last solver in solver->newton. */
PetscErrorCode FbSolveBranch(FbSolver solver);
PetscErrorCode FbSolveWave(FbSolver solver);

#endif
