/* Neither has a context, which PETSc would hand on to a function that the user sets with none. */
#include "solver/callbacks.h"

#include "base/attach.h"
#include "scheme/residual.h"
#include "solver/linear/factors.h"
#include "solver/linear/multigrid.h"

static const char newton_key[] = "FbNewton", seen_key[] = "FbHasDefaults";

/* `newton` is NULL for a SNES that we did not make, and for one on another mesh. */
static PetscErrorCode Identify(SNES snes, FbSystem **system, FbNewton **newton)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(FbDMGetSystem(dm, system));
  PetscCall(FbAttached(snes, newton_key, newton));
  if (*newton && !*system) *system = (*newton)->system; /* the user has given it another kind of DM */
  if (*newton && (*newton)->system != *system) *newton = NULL;
  PetscCheck(*system, PetscObjectComm((PetscObject)snes), PETSC_ERR_USER_INPUT,
             "The residual and the Jacobian need a SNES with the DM of FbSolverGetDM(), or one made from it");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Note(FbAttempt *attempt, FbFault fault)
{
  attempt->fault = fault;
  if (fault.kind && attempt->residuals <= 1) attempt->faulty_start = PETSC_TRUE;
}

static PetscErrorCode Residual(SNES snes, Vec x, Vec residual, void *unused)
{
  FbNewton *newton;
  FbSystem *system;
  FbFault   fault;

  PetscFunctionBeginUser;
  (void)unused;
  PetscCall(Identify(snes, &system, &newton));
  PetscCall(FbSystemResidual(system, x, residual, &fault));
  if (newton) newton->attempt.residuals++;
  if (newton && fault.kind) Note(&newton->attempt, fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's own defaults fail on the zeros of the diagonal. This is where we first see a SNES that we did not make. */
static PetscErrorCode SetLinearDefaults(SNES snes)
{
  PetscBool   is_default, named, pivots, multigrid;
  PCType      type;
  const char *prefix;
  void       *seen;
  KSP         ksp;
  PC          pc;

  PetscFunctionBeginUser;
  PetscCall(FbAttached(snes, seen_key, &seen));
  if (seen) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbAttach(snes, seen_key, snes, NULL));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCGetType(pc, &type));
  PetscCall(
      PetscObjectTypeCompareAny((PetscObject)pc, &is_default, PCILU, PCBJACOBI, "")); /* as older releases set it */
  PetscCall(PCGetOptionsPrefix(pc, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-pc_type", &named));
  if (!type || (is_default && !named)) PetscCall(FbPreconditionerInstall(pc, NULL));
  if (type && is_default && !named) PetscCall(PCSetFromOptions(pc));
  PetscCall(FbFactorsChoosePivoting(pc, &pivots));
  PetscCall(FbMultigridSetDefaults(pc, &multigrid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Older releases never clear the flag, so it is looked at only when it is new. */
static PetscErrorCode FlagFault(SNES snes, FbFault fault)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSetCheckJacobianDomainError(snes, (PetscBool)(fault.kind != FB_FAULT_NONE)));
  if (fault.kind) PetscCall(SNESSetJacobianDomainError(snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Ours is updated even if the user has set another, since a colouring depends on its pattern too. */
static PetscErrorCode JacobianOfNewton(FbNewton *newton, Vec x, Mat A, Mat P)
{
  FbFault fault;

  PetscFunctionBeginUser;
  if (newton->attempt.keeps_jacobian && A == newton->linear.operators.A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbOperatorsUpdate(newton->linear.operators.A, newton->linear.operators.P, x, &fault));
  Note(&newton->attempt, fault);
  PetscCall(FlagFault(newton->snes, fault));
  if (!fault.kind && newton->foreign) {
    newton->in_foreign         = PETSC_TRUE;
    const PetscErrorCode error = newton->foreign(newton->snes, x, A, P, newton->foreign_context);

    newton->in_foreign = PETSC_FALSE;
    PetscCall(error);
  }
  if (A != newton->linear.operators.A) { /* -snes_mf_operator */
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian(SNES snes, Vec x, Mat A, Mat P, void *unused)
{
  FbNewton *newton;
  FbSystem *system;
  FbFault   fault;

  PetscFunctionBeginUser;
  (void)unused;
  PetscCall(Identify(snes, &system, &newton));
  if (newton && newton->ready && !newton->in_foreign) PetscCall(JacobianOfNewton(newton, x, A, P));
  else {
    PetscCall(SetLinearDefaults(snes));
    PetscCall(FbOperatorsUpdate(A, P, x, &fault));
    PetscCall(FlagFault(snes, fault));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCallbacksInstall(FbNewton *newton)
{
  PetscFunctionBeginUser;
  PetscCall(FbAttach(newton->snes, newton_key, newton, NULL));
  PetscCall(FbAttach(newton->snes, seen_key, newton, NULL));
  PetscCall(DMSNESSetFunction(newton->dm, Residual, NULL));
  PetscCall(DMSNESSetJacobian(newton->dm, Jacobian, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCallbacksWrapJacobian(FbNewton *newton)
{
  FbJacobianFunction *function;
  void               *context;

  PetscFunctionBeginUser;
  PetscCall(SNESGetJacobian(newton->snes, NULL, NULL, &function, &context));
  if (function == Jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  newton->foreign         = function;
  newton->foreign_context = context;
  PetscCall(SNESSetJacobian(newton->snes, NULL, NULL, Jacobian, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonHasUserResidual(const FbNewton *newton, PetscBool *has)
{
  FbResidualFunction *function;

  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(newton->snes, NULL, &function, NULL));
  *has = (PetscBool)(function != Residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}
