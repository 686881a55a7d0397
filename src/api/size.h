/* How large a solve will be. */
#ifndef FB_API_SIZE_H
#define FB_API_SIZE_H

#include "api/solver.h"

typedef struct {
  PetscInt64 unknowns;
  double     bytes, bytes_per_rank; /* expected at the peak, beyond what PETSc and MPI need to start */
} FbSize;

/* Refuses a mesh too large for PetscInt, whatever the machine, or too small for the solver's spectrum. */
PetscErrorCode FbSizeEstimate(FbSolver solver, const FbMethod *method, FbSize *size);

/* Refuses a size that clearly exceeds the memory that some rank may use. */
PetscErrorCode FbSizeCheckMemory(FbSolver solver, const FbMethod *method, FbSize size);

/* Why a tolerance may not go on to a mesh, or the empty text. */
PetscErrorCode FbSizeFindObstacle(FbSolver solver, const FbMethod *method, char obstacle[], size_t length);

#endif
