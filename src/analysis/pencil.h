/* The eigenproblem on one mesh: J z = μ B z, with the exact Jacobian J. A move w of the curve that keeps u = h there
   changes u by v = -(g - ∂n h) w at a fixed point, and B puts that into the flux condition: ∂n v + (K/g) v = μ v.
   So μ is zero just where the discrete problem is singular. */
#ifndef FB_ANALYSIS_PENCIL_H
#define FB_ANALYSIS_PENCIL_H

#include "solver/operators.h"

#include <slepceps.h>

typedef struct {
  FbSystem   *system;
  FbOperators operators;
  Mat         B;
  EPS         eps;
  PetscReal   shift; /* below the spectrum, unless the user has moved it */
  PetscInt    most_iterations;
  FbFault     fault; /* if the solution does not fit on this mesh; then there is no more */
} FbPencil;

/* Linearises at a solution from any mesh. The EPS is set from the options with that prefix. `below` is a value under
   the spectrum, if a closer one is known than theory gives. */
PetscErrorCode FbPencilCreate(const FbPatch *solution, const FbMethod *method, const char prefix[], PetscReal tolerance,
                              PetscReal below, FbPencil **pencil);
PetscErrorCode FbPencilDestroy(FbPencil **pencil);

/* The number of finite eigenvalues on a mesh. */
PetscInt FbPencilRank(const FbProblem *problem, const FbMethod *method);

#endif
