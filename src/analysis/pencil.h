/* The eigenproblem on one mesh: J z = μ B z, with the approximate Jacobian J and the mass B of u on the free curve.
   The curve's equations in J tie its move to u, which leaves ∂n v + (K/g) v = μ v in the flux condition. */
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
  FbFault     fault; /* if the solution does not fit on this mesh; then there is no more */
} FbPencil;

/* Linearises at a solution from any mesh. The EPS is set from the options with that prefix. */
PetscErrorCode FbPencilCreate(const FbPatch *solution, const FbMethod *method, const char prefix[], PetscReal tolerance,
                              FbPencil **pencil);
PetscErrorCode FbPencilDestroy(FbPencil **pencil);

/* The number of finite eigenvalues on a mesh. */
PetscInt FbPencilRank(const FbProblem *problem, const FbMethod *method);

#endif
