#include "solver/operators.h"

#include "scheme/assemble.h"
#include "solver/factors.h"

enum { RESTART = 200 }; /* vectors are allocated as they are needed */

PetscErrorCode FbOperatorsSetDefaults(FbOperators *operators, KSP ksp)
{
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPSetType(ksp, KSPGMRES));
  PetscCall(KSPGMRESSetRestart(ksp, RESTART));
  PetscCall(KSPSetTolerances(ksp, FB_DEFAULT_KSP_RTOL, PETSC_DEFAULT, PETSC_DEFAULT, FB_DEFAULT_KSP_MAX_IT));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerInstall(pc, &operators->target));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NameFields(const FbSystem *system, Mat P, PC pc)
{
  PetscInt  start;
  PetscBool split;
  IS        u = NULL, curve;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFIELDSPLIT, &split));
  if (split) PetscCall(PCFieldSplitGetIS(pc, "u", &u));
  if (!split || u) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MatGetOwnershipRange(P, &start, NULL));
  PetscCall(ISCreateStride(system->layout.comm, system->layout.u_count, start, 1, &u));
  PetscCall(ISCreateStride(system->layout.comm, FbLayoutLocalSize(&system->layout) - system->layout.u_count,
                           start + system->layout.u_count, 1, &curve));
  PetscCall(PCFieldSplitSetIS(pc, "u", u));
  PetscCall(PCFieldSplitSetIS(pc, "curve", curve));
  PetscCall(ISDestroy(&u));
  PetscCall(ISDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode IsViewed(KSP ksp, PetscBool *viewed)
{
  static const char *const viewers[] = {"-ksp_view_mat", "-ksp_view_pmat", "-mat_view", "-snes_compare_explicit",
                                        "-snes_compare_coloring"};
  const char              *prefix;

  PetscFunctionBeginUser;
  *viewed = PETSC_FALSE;
  PetscCall(KSPGetOptionsPrefix(ksp, &prefix));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(viewers) && !*viewed; k++)
    PetscCall(PetscOptionsHasName(NULL, prefix, viewers[k], viewed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateMatrices(FbOperators *operators, PetscBool assembles_A, PetscBool fills_P)
{
  FbJacobian *jacobian = operators->target.jacobian;

  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&operators->A));
  PetscCall(MatDestroy(&operators->P));
  if (assembles_A) PetscCall(FbJacobianCreateMatrix(jacobian, MATAIJ, &operators->A));
  else PetscCall(FbJacobianCreateShell(jacobian, &operators->A));
  if (fills_P) PetscCall(FbJacobianCreateMatrix(jacobian, MATAIJ, &operators->P));
  else PetscCall(PetscObjectReference((PetscObject)(operators->P = operators->A)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Neither the matrix-free Jacobian nor the separable preconditioner has a transpose. */
static PetscErrorCode ProvideTransposes(FbOperators *operators, PC pc)
{
  FbStrength next;

  PetscFunctionBeginUser;
  operators->target.strength = PetscMax(operators->target.strength, FB_STRENGTH_INCOMPLETE);
  PetscCall(FbPreconditionerNextStrength(pc, &next));
  operators->target.strength = next;
  PetscCall(FbInfo("The Krylov method needs transposes, so it gets %s\n", FbStrengthDescribe(next)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsCreate(FbSystem *system, FbJacobianKind kind, PetscBool entries, KSP ksp,
                                 FbOperators *operators)
{
  FbJacobian *old = operators->target.jacobian;
  PetscBool   viewed, transposes, matrix_free, pivots, ours, endless, reads_rows;
  PC          pc;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPPIPELCG, &endless));
  PetscCheck(
      !endless, system->layout.comm, PETSC_ERR_USER_INPUT,
      "-ksp_type: pipelcg restarts for ever on a matrix that is not positive definite, as this one is not; try pgmres");
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPLSQR, &operators->target.normal));
  if (!old || old->kind != kind) {
    PetscCall(FbJacobianCreate(system, kind, &operators->target.jacobian));
    PetscCall(FbJacobianDestroy(&old));
  }
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(IsViewed(ksp, &viewed));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)ksp, &transposes, KSPBICG, KSPCGNE, KSPCGLS, KSPLSQR, KSPIBCGS,
                                      KSPTSIRM, ""));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, &matrix_free, PCFREEBOUND, PCSHELL, PCNONE, ""));
  PetscCall(FbFactorsChoosePivoting(pc, &pivots));
  const PetscBool fills_P = (PetscBool)(!matrix_free && !pivots && kind == FB_JACOBIAN_EXACT);
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCREDISTRIBUTE, &reads_rows)); /* of A, and not of P */
  const PetscBool assembles_A =
      (PetscBool)(entries || reads_rows || viewed || transposes || (!matrix_free && !fills_P));

  PetscCall(FbInfo("The Jacobian is %s%s\n", assembles_A ? "assembled" : "applied without a matrix",
                   fills_P ? ", and the preconditioner gets one with its diagonal filled" : ""));
  PetscCall(CreateMatrices(operators, assembles_A, fills_P));
  PetscCall(KSPSetOperators(ksp, operators->A, operators->P));
  PetscCall(NameFields(system, operators->P, pc));
  PetscCall(FbPreconditionerClaim(pc, &ours));
  if (ours && transposes) PetscCall(ProvideTransposes(operators, pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsDestroy(FbOperators *operators)
{
  PetscFunctionBeginUser;
  PetscCall(MatDestroy(&operators->A));
  PetscCall(MatDestroy(&operators->P));
  PetscCall(FbJacobianDestroy(&operators->target.jacobian));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbOperatorsUpdate(FbOperators *operators, Vec x, FbFault *fault)
{
  FbJacobian *jacobian = operators->target.jacobian;
  PetscBool   shell;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianUpdate(jacobian, x, fault));
  if (fault->kind) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscObjectTypeCompare((PetscObject)operators->A, MATSHELL, &shell));
  if (shell) { /* tells the preconditioner that it has changed */
    PetscCall(MatAssemblyBegin(operators->A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(operators->A, MAT_FINAL_ASSEMBLY));
  } else PetscCall(FbJacobianAssemble(jacobian, PETSC_FALSE, operators->A));
  if (operators->P != operators->A) PetscCall(FbJacobianAssemble(jacobian, PETSC_TRUE, operators->P));
  PetscFunctionReturn(PETSC_SUCCESS);
}
