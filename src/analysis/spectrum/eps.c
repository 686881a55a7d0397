#include "analysis/spectrum/eps.h"

enum { MOST_ITERATIONS = 300 }; /* on one mesh, which usually takes 2 to 20 */

static PetscErrorCode FinalizeSlepc(void)
{
  PetscBool initialized;

  PetscFunctionBeginUser;
  PetscCall(SlepcInitialized(&initialized));
  if (initialized) PetscCall(SlepcFinalize());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The library's callers need only start PETSc. */
static PetscErrorCode InitializeSlepc(void)
{
  PetscBool initialized;

  PetscFunctionBeginUser;
  PetscCall(SlepcInitialized(&initialized));
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SlepcInitialize(NULL, NULL, NULL, NULL));
  PetscCall(PetscRegisterFinalize(FinalizeSlepc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's public interface cannot fill in the methods of a new type, so this one only holds the options. */
static PetscErrorCode CreateType(EPS eps)
{
  (void)eps;
  return PETSC_SUCCESS;
}

/* Only SLEPc's own solvers have results and linear solves to show. */
static PetscErrorCode IsViewed(const char prefix[], PetscBool *viewed)
{
  static const char *const viewers[] = {"-eps_converged_reason",    "-eps_view_values",
                                        "-eps_view_vectors",        "-eps_error_absolute",
                                        "-eps_error_relative",      "-eps_view_pre",
                                        "-eps_view_mat0",           "-eps_view_mat1",
                                        "-st_ksp_monitor",          "-st_ksp_monitor_true_residual",
                                        "-st_ksp_converged_reason", "-st_ksp_view"};

  PetscFunctionBeginUser;
  *viewed = PETSC_FALSE;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(viewers) && !*viewed; k++)
    PetscCall(PetscOptionsHasName(NULL, prefix, viewers[k], viewed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Stop(EPS eps, PetscInt iteration, PetscInt most, PetscInt converged, PetscInt wanted,
                           EPSConvergedReason *reason, void *context)
{
  const FbSystem *system = context;
  PetscBool       aborted;

  PetscFunctionBeginUser;
  PetscCall(EPSStoppingBasic(eps, iteration, most, converged, wanted, reason, NULL));
  PetscCall(FbInterruptPoll(system->layout.comm, system->patch.problem->interrupt, &aborted));
  if (aborted) *reason = EPS_DIVERGED_ITS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the options have left the KSP as it was. */
static PetscErrorCode IsDefault(KSP ksp, PetscReal rtol, PetscReal atol, PetscBool *is_default)
{
  PetscReal relative, absolute;
  PetscBool gmres, our_pc;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetTolerances(ksp, &relative, &absolute, NULL, NULL));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, &gmres));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerIsOurs(pc, &our_pc));
  *is_default = (PetscBool)(gmres && our_pc && relative == rtol && absolute == atol);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEPSCreate(FbPencil *pencil, const char prefix[], PetscReal tolerance, EPS *eps, KSP *ksp)
{
  const PetscReal rtol = tolerance / 4; /* the linear solves must keep ahead */
  PetscReal       atol;
  PetscBool       viewed, is_default = PETSC_FALSE;
  PetscInt        most;
  ST              st;

  PetscFunctionBeginUser;
  PetscCall(InitializeSlepc());
  PetscCall(EPSRegister(EPSFREEBOUND, CreateType));
  PetscCall(EPSCreate(pencil->system->layout.comm, eps));
  PetscCall(EPSSetOptionsPrefix(*eps, prefix));
  PetscCall(EPSSetProblemType(*eps, EPS_GNHEP));
  PetscCall(EPSSetTolerances(*eps, tolerance, MOST_ITERATIONS));
  PetscCall(EPSSetStoppingTestFunction(*eps, Stop, pencil->system, NULL));
  PetscCall(EPSSetPurify(*eps, PETSC_FALSE));
  PetscCall(EPSGetST(*eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetMatMode(st, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(st, ksp));
  PetscCall(KSPSetDM(*ksp, pencil->dm)); /* for its fields */
  PetscCall(FbKSPSetDMInactive(*ksp));
  PetscCall(FbOperatorsSetDefaults(&pencil->operators, *ksp));
  PetscCall(KSPSetTolerances(*ksp, rtol, PETSC_DEFAULT, PETSC_DEFAULT, FB_DEFAULT_KSP_MAX_IT));
  PetscCall(KSPGetTolerances(*ksp, NULL, &atol, NULL, NULL));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscCall(IsDefault(*ksp, rtol, atol, &is_default));
  PetscCall(IsViewed(prefix, &viewed));
  PetscCall(EPSSetType(*eps, is_default && !viewed ? EPSFREEBOUND : EPSKRYLOVSCHUR));
  PetscCall(EPSSetFromOptions(*eps));
  PetscCall(EPSGetTolerances(*eps, NULL, &most));
  PetscCall(EPSSetTolerances(*eps, tolerance, most));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEPSSetPencil(EPS eps, const FbPencil *pencil)
{
  const FbOperators *operators = &pencil->operators;
  PetscBool          shell, ours;
  ST                 st;
  RG                 region;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTarget(eps, operators->target.shift));
  PetscCall(STSetShift(st, operators->target.shift));
  PetscCall(PetscObjectTypeCompare((PetscObject)eps, EPSFREEBOUND, &ours));
  if (ours) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSSetOperators(eps, operators->A, pencil->B));
  PetscCall(PetscObjectTypeCompare((PetscObject)operators->A, MATSHELL, &shell));
  if (!shell) PetscCall(STSetMatMode(st, ST_MATMODE_COPY));
  if (operators->P != operators->A) PetscCall(STSetPreconditionerMat(st, operators->P));
  PetscCall(RGCreate(pencil->system->layout.comm, &region));
  PetscCall(RGSetType(region, RGINTERVAL));
  PetscCall(EPSSetRG(eps, region));
  PetscCall(RGDestroy(&region));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEPSImproveInTurn(EPS eps, PetscInt count, Vec vectors[])
{
  PetscInt converged = 1, basis, projected;

  PetscFunctionBeginUser;
  PetscCall(EPSGetDimensions(eps, NULL, &basis, &projected));
  PetscCall(EPSSetDimensions(eps, 1, basis, projected));
  for (PetscInt k = 0; k < count && converged; k++) {
    PetscCall(EPSSetDeflationSpace(eps, k, vectors));
    PetscCall(EPSSetInitialSpace(eps, 1, &vectors[k]));
    PetscCall(EPSSolve(eps));
    PetscCall(EPSGetConverged(eps, &converged));
    if (converged) PetscCall(EPSGetEigenvector(eps, 0, vectors[k], NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
