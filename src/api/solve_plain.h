/* The driver's rules for one steady solution: from the first guess, and then on meshes that adapt to its error. */
#ifndef FB_API_SOLVE_PLAIN_H
#define FB_API_SOLVE_PLAIN_H

#include "api/mesh.h"

#define FB_SEQUENCE_STAGE "sequence"

/* Leaves the last solver in solver->newton. Without `estimates` and a tolerance, the run gets no estimate. */
PetscErrorCode FbSolvePlain(FbSolver solver, PetscBool estimates);

#endif
