/* Neither has a context, which PETSc would hand on to a function that the user sets with none. */
#include "solver/callbacks.h"

#include "base/attach.h"
#include "base/traps.h"
#include "scheme/residual.h"
#include "solver/factors.h"
#include "solver/multigrid.h"

static const char iteration_key[] = "FbIteration", seen_key[] = "FbHasDefaults";

/* The iteration is NULL unless this is its own SNES, on its own mesh. */
static PetscErrorCode Identify(SNES snes, FbSystem **system, FbIteration **iteration)
{
  DM dm;

  PetscFunctionBeginUser;
  PetscCall(SNESGetDM(snes, &dm));
  PetscCall(FbDMGetSystem(dm, system));
  PetscCall(FbAttached(snes, iteration_key, iteration));
  if (*iteration && !*system) *system = (*iteration)->system; /* the user has given it another kind of DM */
  if (*iteration && (*iteration)->system != *system) *iteration = NULL;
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
  FbIteration *iteration;
  FbSystem    *system;
  FbFault      fault;

  PetscFunctionBeginUser;
  (void)unused;
  PetscCall(Identify(snes, &system, &iteration));
  PetscCall(FbSystemResidual(system, x, residual, &fault));
  if (iteration) iteration->attempt.residuals++;
  if (iteration && fault.kind) Note(&iteration->attempt, fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The normal update chooses new directions for the surface's unknowns, which leaves F(x) as it is at this x. */
static PetscErrorCode TurnToNormals(FbSystem *system, Vec x)
{
  PetscFunctionBeginUser;
  if (!system->motion.turns) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemUnpack(system, x));
  FB_CALL_UNTRAPPED(FbMotionTurn(&system->motion, &system->patch));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbIterationLinearize(FbIteration *iteration, Vec x, FbFault *fault)
{
  PetscFunctionBeginUser;
  PetscCall(TurnToNormals(iteration->system, x));
  PetscCall(FbOperatorsUpdate(iteration->operators.A, iteration->operators.P, x, fault));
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
static PetscErrorCode JacobianOfIteration(FbIteration *iteration, Vec x, Mat A, Mat P)
{
  FbFault fault;

  PetscFunctionBeginUser;
  if (iteration->attempt.keeps_jacobian && A == iteration->operators.A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbIterationLinearize(iteration, x, &fault));
  Note(&iteration->attempt, fault);
  PetscCall(FlagFault(iteration->snes, fault));
  if (!fault.kind && iteration->foreign) {
    iteration->in_foreign      = PETSC_TRUE;
    const PetscErrorCode error = iteration->foreign(iteration->snes, x, A, P, iteration->foreign_context);

    iteration->in_foreign = PETSC_FALSE;
    PetscCall(error);
  }
  if (A != iteration->operators.A) { /* -snes_mf_operator */
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian(SNES snes, Vec x, Mat A, Mat P, void *unused)
{
  FbIteration *iteration;
  FbSystem    *system;
  FbFault      fault;

  PetscFunctionBeginUser;
  (void)unused;
  PetscCall(Identify(snes, &system, &iteration));
  if (iteration && iteration->ready && !iteration->in_foreign) PetscCall(JacobianOfIteration(iteration, x, A, P));
  else {
    PetscCall(SetLinearDefaults(snes));
    PetscCall(FbOperatorsUpdate(A, P, x, &fault));
    PetscCall(FlagFault(snes, fault));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCallbacksInstall(FbIteration *iteration)
{
  PetscFunctionBeginUser;
  PetscCall(FbAttach(iteration->snes, iteration_key, iteration, NULL));
  PetscCall(FbAttach(iteration->snes, seen_key, iteration, NULL));
  PetscCall(DMSNESSetFunction(iteration->dm, Residual, NULL));
  PetscCall(DMSNESSetJacobian(iteration->dm, Jacobian, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCallbacksWrapJacobian(FbIteration *iteration)
{
  FbJacobianFunction *function;
  void               *context;

  PetscFunctionBeginUser;
  PetscCall(SNESGetJacobian(iteration->snes, NULL, NULL, &function, &context));
  if (function == Jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  iteration->foreign         = function;
  iteration->foreign_context = context;
  PetscCall(SNESSetJacobian(iteration->snes, NULL, NULL, Jacobian, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbIterationHasUserResidual(const FbIteration *iteration, PetscBool *has)
{
  FbResidualFunction *function;

  PetscFunctionBeginUser;
  PetscCall(SNESGetFunction(iteration->snes, NULL, &function, NULL));
  *has = (PetscBool)(function != Residual);
  PetscFunctionReturn(PETSC_SUCCESS);
}
