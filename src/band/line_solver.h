/* Solves with one band matrix A on many lines, when the rows are split over ranks and may wrap round. */
#ifndef FB_BAND_LINE_SOLVER_H
#define FB_BAND_LINE_SOLVER_H

#include "band/panel.h"

typedef struct FbLineSolverData *FbLineSolver;

/* Each rank of `comm` gives its rows of A, in order; it may have none. The matrix N is optional. */
PetscErrorCode FbLineSolverCreate(MPI_Comm comm, PetscBool periodic, const FbBand *A, const FbBand *N,
                                  FbLineSolver *solver);
PetscErrorCode FbLineSolverDestroy(FbLineSolver *solver);

/* Sets z = A⁻¹ z, or z = r - N A⁻¹ z if there is an N, where a NULL r is zero. All ranks have the same number of
   lines. */
PetscErrorCode FbLineSolverApply(FbLineSolver solver, FbLines lines, const PetscReal r[], PetscReal z[]);

/* The same with r = 0, or the transpose of that: z = A⁻ᵀ z, or z = -A⁻ᵀ Nᵀ z. */
PetscErrorCode FbLineSolve(FbLineSolver solver, PetscBool transposed, FbLines lines, PetscReal z[]);

#endif
