#include "scheme/transpose.h"

#include "scheme/assemble.h"

static PetscErrorCode Multiply(FbJacobian *jacobian, Vec x, Vec y)
{
  PetscFunctionBeginUser;
  if (!jacobian->assembled) {
    PetscCall(FbInfo("A product with the transpose assembles the Jacobian\n"));
    PetscCall(FbJacobianCreateMatrix(jacobian, MATAIJ, &jacobian->assembled));
    PetscCall(FbJacobianAssemble(jacobian, PETSC_FALSE, jacobian->assembled));
  }
  PetscCall(MatMultTranspose(jacobian->assembled, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianApplyTranspose(FbJacobian *jacobian, const PetscReal x[], PetscReal y[])
{
  const FbLayout *layout = &jacobian->system->layout;
  Vec             vectors[2];

  PetscFunctionBeginUser;
  for (int k = 0; k < 2; k++)
    PetscCall(VecCreateMPIWithArray(layout->comm, 1, FbLayoutLocalSize(layout), layout->size, k ? y : x, &vectors[k]));
  PetscCall(Multiply(jacobian, vectors[0], vectors[1]));
  for (int k = 0; k < 2; k++) PetscCall(VecDestroy(&vectors[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyShell(Mat shell, Vec x, Vec y)
{
  FbJacobian *jacobian;

  PetscFunctionBeginUser;
  PetscCall(FbMatGetJacobian(shell, &jacobian));
  PetscCall(Multiply(jacobian, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianCreateOperator(FbJacobian *jacobian, MatType type, Mat *matrix)
{
  PetscFunctionBeginUser;
  if (strcmp(type, MATSHELL) != 0) PetscCall(FbJacobianCreateMatrix(jacobian, type, matrix));
  else {
    PetscCall(FbJacobianCreateShell(jacobian, matrix));
    PetscCall(MatShellSetOperation(*matrix, MATOP_MULT_TRANSPOSE, (void (*)(void))MultiplyShell));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
