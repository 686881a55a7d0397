#include "solver/elimination.h"

PetscErrorCode FbEliminate(const FbElimination *elimination, void *self, Vec residual, Vec correction)
{
  const PetscReal *r;
  PetscReal       *z;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(residual, &r));
  PetscCall(VecGetArrayWrite(correction, &z));
  PetscCall(elimination->apply(self, r, z));
  PetscCall(VecRestoreArrayWrite(correction, &z));
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscFunctionReturn(PETSC_SUCCESS);
}
