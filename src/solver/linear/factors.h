/* Factors of the assembled Jacobian, incomplete or whole, for where the separable operator is too far from it. */
#ifndef FB_SOLVER_LINEAR_FACTORS_H
#define FB_SOLVER_LINEAR_FACTORS_H

#include "scheme/jacobian.h"

#include <petscpc.h>

typedef struct {
  FbJacobian *jacobian;
  Mat         matrix;
  PC          pc;
  PetscBool   pivots;
} FbFactors;

/* Whether there is the memory for them, and for whole ones a package that works on these ranks. */
PetscErrorCode FbFactorsFit(const FbSystem *system, PetscBool whole, PetscBool *fit);

/* Their PC reads the options of `owner` with the further prefix "freebound_". */
PetscErrorCode FbFactorsCreate(FbJacobian *jacobian, PetscBool whole, PC owner, FbFactors *factors);
PetscErrorCode FbFactorsDestroy(FbFactors *factors);

/* Follows an update of the Jacobian. `shift` is taken from the Robin coefficient. */
PetscErrorCode FbFactorsUpdate(FbFactors *factors, PetscReal shift);

/* Whether a PC can take the exact Jacobian, with its empty diagonal block. An LU with no package gets MUMPS. */
PetscErrorCode FbFactorsChoosePivoting(PC pc, PetscBool *pivots);

#endif
