#include "solver/operators.h"

#include "scheme/assemble.h"
#include "solver/preconditioner.h"

PetscErrorCode FbOptionsHaveAny(PetscObject object, const char *const names[], PetscBool *found)
{
  const char *prefix;

  PetscFunctionBeginUser;
  *found = PETSC_FALSE;
  PetscCall(PetscObjectGetOptionsPrefix(object, &prefix));
  for (; *names && !*found; names++) PetscCall(PetscOptionsHasName(NULL, prefix, *names, found));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsSetDefaults(FbOperators *operators, const PetscReal *shift, KSP ksp)
{
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, 200)); /* vectors are allocated as they are needed */
  PetscCall(KSPSetTolerances(ksp, 1e-8, PETSC_DEFAULT, PETSC_DEFAULT, 1000));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerInstall(pc, &operators->jacobian, shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameFields(const FbSystem *system, Mat P, PC pc)
{
  PetscInt start;
  IS       u, curve;

  PetscFunctionBeginUser;
  PetscCall(MatGetOwnershipRange(P, &start, NULL));
  PetscCall(ISCreateStride(FbSystemComm(system), system->u_count, start, 1, &u));
  PetscCall(ISCreateStride(FbSystemComm(system), system->curve_count + system->scalar_count, start + system->u_count, 1,
                           &curve));
  PetscCall(PCFieldSplitSetIS(pc, "u", u));
  PetscCall(PCFieldSplitSetIS(pc, "curve", curve));
  PetscCall(ISDestroy(&u));
  PetscCall(ISDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only a factorisation that pivots can take the exact Jacobian, with its empty diagonal block. */
static PetscErrorCode ChoosePivoting(PC pc, PetscBool *pivots)
{
  MatSolverType package;
  PetscBool     chosen, native;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, pivots, PCLU, PCSVD, ""));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCLU, &native));
  if (!native) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PCFactorGetMatSolverType(pc, &package));
  chosen = (PetscBool)(package != NULL);
  if (!chosen && PetscDefined(HAVE_MUMPS)) PetscCall(PCFactorSetMatSolverType(pc, package = MATSOLVERMUMPS));
  PetscCall(PetscStrcmp(package ? package : MATSOLVERPETSC, MATSOLVERPETSC, &native));
  *pivots = (PetscBool)!native;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsCreate(FbSystem *system, FbJacobianKind kind, KSP ksp, FbOperators *operators)
{
  static const char *const readers[] = {
      "-ksp_view_mat",          "-ksp_view_pmat",         "-mat_view", "-snes_fd", "-snes_fd_color",
      "-snes_compare_explicit", "-snes_compare_coloring", NULL};
  PetscBool read, matrix_free, pivots;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianCreate(system, kind, &operators->jacobian));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbOptionsHaveAny((PetscObject)ksp, readers, &read));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &matrix_free, PCSHELL, PCNONE, ""));
  PetscCall(ChoosePivoting(pc, &pivots));
  const PetscBool filled = (PetscBool)(!matrix_free && !pivots && kind == FB_JACOBIAN_EXACT);

  if (read || (!matrix_free && !filled)) PetscCall(FbJacobianCreateMatrix(operators->jacobian, &operators->A));
  else PetscCall(FbJacobianCreateShell(operators->jacobian, &operators->A));
  if (filled) PetscCall(FbJacobianCreateMatrix(operators->jacobian, &operators->P));
  else PetscCall(PetscObjectReference((PetscObject)(operators->P = operators->A)));
  PetscCall(NameFields(system, operators->P, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsDestroy(FbOperators *operators)
{
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&operators->A));
  PetscCall(MatDestroy(&operators->P));
  PetscCall(FbJacobianDestroy(&operators->jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsUpdate(FbOperators *operators, Vec x, FbFault *fault)
{
  PetscBool shell;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianUpdate(operators->jacobian, x, fault));
  if (fault->kind) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)operators->A, MATSHELL, &shell));
  if (shell) { /* tells the preconditioner that it has changed */
    PetscCall(MatAssemblyBegin(operators->A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(operators->A, MAT_FINAL_ASSEMBLY));
  } else PetscCall(FbJacobianAssemble(operators->jacobian, PETSC_FALSE, operators->A));
  if (operators->P != operators->A) PetscCall(FbJacobianAssemble(operators->jacobian, PETSC_TRUE, operators->P));
  PetscFunctionReturn(PETSC_SUCCESS);
}
