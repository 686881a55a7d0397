#include "solver/snes.h"

#include "scheme/residual.h"
#include "solver/krylov.h"
#include "solver/line_search.h"
#include "solver/stopping.h"

static void Note(FbAttempt *attempt, FbFault fault)
{
  attempt->fault = fault;
  if (fault.kind && attempt->residuals <= 1) attempt->faulty_start = PETSC_TRUE;
}

static PetscErrorCode Residual(SNES snes, Vec x, Vec residual, void *context)
{
  FbIteration *iteration = context;
  FbFault      fault;

  PetscFunctionBeginUser;
  (void)snes;
  iteration->attempt.residuals++;
  PetscCall(FbSystemResidual(iteration->system, x, residual, &fault));
  if (fault.kind) Note(&iteration->attempt, fault);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* It has no context of its own, which PETSc would hand on to a function that the user sets with none. Ours is updated
   even then, since the preconditioner depends on it and a colouring on its pattern. */
static PetscErrorCode Jacobian(SNES snes, Vec x, Mat A, Mat P, void *unused)
{
  FbIteration *iteration;
  FbFault      fault;

  PetscFunctionBeginUser;
  (void)unused;
  PetscCall(SNESGetFunction(snes, NULL, NULL, (void **)&iteration));
  if (iteration->attempt.keeps_jacobian && A == iteration->operators.A) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbOperatorsUpdate(&iteration->operators, x, &fault));
  Note(&iteration->attempt, fault);
  /* Older releases never clear the flag, so it is looked at only when it is new. */
  PetscCall(SNESSetCheckJacobianDomainError(snes, (PetscBool)(fault.kind != FB_FAULT_NONE)));
  if (fault.kind) PetscCall(SNESSetJacobianDomainError(snes));
  else if (iteration->foreign) PetscCall(iteration->foreign(snes, x, A, P, iteration->foreign_context));
  if (A != iteration->operators.A) { /* -snes_mf_operator */
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbIterationCreate(FbSystem *system, Vec x, FbJacobianKind kind, const char prefix[],
                                 FbIteration *iteration)
{
  KSP ksp;

  PetscFunctionBeginUser;
  *iteration = (FbIteration){.system = system, .x = x, .kind = kind, .amplification = 1};
  PetscCall(SNESCreate(system->layout.comm, &iteration->snes));
  PetscCall(SNESSetOptionsPrefix(iteration->snes, prefix));
  PetscCall(SNESSetType(iteration->snes, SNESNEWTONLS));
  PetscCall(SNESSetFunction(iteration->snes, NULL, Residual, iteration));
  PetscCall(SNESSetJacobian(iteration->snes, NULL, NULL, Jacobian, NULL));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(FbOperatorsSetDefaults(&iteration->operators, ksp));
  PetscCall(FbLineSearchInstall(iteration));
  PetscCall(FbStoppingInstall(iteration));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbIterationDestroy(FbIteration *iteration)
{
  PetscFunctionBeginUser;
  PetscCall(SNESDestroy(&iteration->snes));
  PetscCall(FbOperatorsDestroy(&iteration->operators));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WrapForeignJacobian(FbIteration *iteration)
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

/* The SNES is not reset, since that would drop the solvers inside it. */
static PetscErrorCode HandOverMatrices(FbIteration *iteration, PetscBool first_time)
{
  PetscBool differenced_A, differenced, ours, dropped;
  KSP       ksp;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(SNESGetUseMatrixFree(iteration->snes, &differenced_A, &differenced));
  PetscCall(SNESSetJacobian(iteration->snes, differenced && !first_time ? NULL : iteration->operators.A,
                            differenced && !first_time && !differenced_A ? NULL : iteration->operators.P, NULL, NULL));
  PetscCall(SNESSetSolution(iteration->snes, iteration->x));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFREEBOUND, &ours));
  PetscCall(SNESSetUp(iteration->snes));
  /* -snes_mf takes the preconditioner away, which ours has no need of. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCNONE, &dropped));
  if (ours && dropped) {
    PetscCall(FbInfo("Keeping the preconditioner, which needs no matrix\n"));
    PetscCall(PCSetType(pc, PCFREEBOUND));
    PetscCall(PCSetFromOptions(pc));
  }
  PetscCall(WrapForeignJacobian(iteration));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Waits for the first run, by when the user has chosen the preconditioner and a coarser mesh has been freed. */
static PetscErrorCode SetUp(FbIteration *iteration)
{
  const PetscBool first_time = (PetscBool)!iteration->operators.A;
  PetscBool       transposes, gmres;
  PetscInt        lag;
  FbFault         fault;
  KSP             ksp;

  PetscFunctionBeginUser;
  PetscCall(WrapForeignJacobian(iteration));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, &gmres));
  if (gmres) PetscCall(KSPSetComputeSingularValues(ksp, PETSC_TRUE));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)iteration->snes, &transposes, SNESNEWTONTR, SNESNEWTONTRDC,
                                      SNESVINEWTONRSLS, SNESVINEWTONSSLS, ""));
  const PetscBool entries =
      (PetscBool)(transposes || (iteration->foreign && iteration->foreign != MatMFFDComputeJacobian));

  /* A colouring needs the true pattern. */
  PetscCall(FbOperatorsCreate(
      iteration->system, iteration->foreign == SNESComputeJacobianDefaultColor ? FB_JACOBIAN_EXACT : iteration->kind,
      entries, ksp, &iteration->operators));
  PetscCall(HandOverMatrices(iteration, first_time));
  iteration->ready = PETSC_TRUE;
  PetscCall(SNESGetLagJacobian(iteration->snes, &lag));
  if (lag != 1) PetscCall(FbOperatorsUpdate(&iteration->operators, iteration->x, &fault)); /* the SNES may not ask */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetMostSteps(SNES snes, PetscInt most)
{
  PetscReal atol, rtol, stol;
  PetscInt  residuals;

  PetscFunctionBeginUser;
  PetscCall(SNESGetTolerances(snes, &atol, &rtol, &stol, NULL, &residuals));
  PetscCall(SNESSetTolerances(snes, atol, rtol, stol, most, residuals));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In newer releases a type brings its own limit on the steps, which can be 10,000. */
PetscErrorCode FbIterationSetFromOptions(FbIteration *iteration)
{
  const char *prefix;
  PetscBool   limited;

  PetscFunctionBeginUser;
  PetscCall(SNESSetFromOptions(iteration->snes));
  PetscCall(SNESGetOptionsPrefix(iteration->snes, &prefix));
  PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_max_it", &limited));
  if (!limited) PetscCall(SetMostSteps(iteration->snes, FbStoppingMostSteps(iteration)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Quasi-Newton methods remember their updates from one solve to the next, and only a new type forgets them. That needs
   the options again, so it is done only if the type came from there. */
static PetscErrorCode ForgetUpdates(SNES snes)
{
  SNESLineSearch search;
  const char    *prefix;
  PetscBool      remembers;

  PetscFunctionBeginUser;
  PetscCall(SNESGetOptionsPrefix(snes, &prefix));
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESQN, &remembers));
  if (remembers) PetscCall(PetscOptionsHasName(NULL, prefix, "-snes_type", &remembers));
  if (!remembers) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(PetscObjectReference((PetscObject)search));
  PetscCall(SNESSetType(snes, SNESKSPONLY));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(SNESSetLineSearch(snes, search));
  PetscCall(SNESLineSearchDestroy(&search));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A lag of -2 has become -1, which means never again. */
PetscErrorCode FbIterationReset(FbIteration *iteration)
{
  PetscInt lag;

  PetscFunctionBeginUser;
  if (iteration->operators.A) PetscCall(ForgetUpdates(iteration->snes));
  iteration->ready                     = PETSC_FALSE;
  iteration->amplification             = 1;
  iteration->operators.target.strength = FB_STRENGTH_SEPARABLE;
  PetscCall(SNESGetLagJacobian(iteration->snes, &lag));
  if (lag == -1) PetscCall(SNESSetLagJacobian(iteration->snes, -2));
  PetscCall(SNESGetLagPreconditioner(iteration->snes, &lag));
  if (lag == -1) PetscCall(SNESSetLagPreconditioner(iteration->snes, -2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps that the user damps are that much slower, so the default limit on them grows to match. */
static PetscErrorCode AllowForDamping(const FbIteration *iteration, PetscInt *most_steps)
{
  SNESLineSearch search;
  PetscReal      damping = 1;
  PetscBool      newton;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)iteration->snes, SNESNEWTONLS, &newton));
  if (newton) PetscCall(SNESGetLineSearch(iteration->snes, &search));
  if (newton) PetscCall(SNESLineSearchGetDamping(search, &damping));
  PetscCheck(damping > 0, iteration->system->layout.comm, PETSC_ERR_USER_INPUT,
             "-snes_linesearch_damping: it must be positive");
  if (*most_steps != FbStoppingMostSteps(iteration) || damping >= 1) PetscFunctionReturn(PETSC_SUCCESS);
  *most_steps = (PetscInt)((PetscReal)*most_steps / PetscMax(damping, 1e-3));
  PetscCall(FbInfo("Damped steps may number %" PetscInt_FMT "\n", *most_steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbIterationRun(FbIteration *iteration, Vec target, FbEffort effort)
{
  FbKrylovWatch watch;
  PetscInt      given_steps, most_steps, most_linear;
  PetscReal     rtol, atol, divergence;
  KSP           ksp;

  PetscFunctionBeginUser;
  if (!iteration->ready) PetscCall(SetUp(iteration));
  iteration->attempt = (FbAttempt){.effort = effort};
  PetscCall(SNESGetTolerances(iteration->snes, NULL, NULL, NULL, &given_steps, NULL));
  most_steps = given_steps;
  PetscCall(AllowForDamping(iteration, &most_steps));
  PetscCall(SetMostSteps(iteration->snes, most_steps));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, &divergence, &most_linear));
  PetscCall(FbKrylovWatchBegin(iteration, &watch));
  const PetscErrorCode error = SNESSolve(iteration->snes, target, iteration->x);

  PetscCall(KSPSetTolerances(ksp, rtol, atol, divergence, most_linear)); /* which -snes_ksp_ew changes */
  PetscCall(FbKrylovWatchEnd(&watch));
  PetscCall(SetMostSteps(iteration->snes, given_steps));
  iteration->attempt.keeps_jacobian = PETSC_FALSE;
  PetscCall(error);
  PetscCall(SNESGetLinearSolveIterations(iteration->snes, &iteration->attempt.linear_iterations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbIterationSolveLinear(FbIteration *iteration, Vec b, Vec y, PetscBool *solved)
{
  KSPConvergedReason reason;
  FbKrylovWatch      watch;
  FbFault            fault;
  PetscBool          stronger = PETSC_TRUE;
  KSP                ksp;

  PetscFunctionBeginUser;
  if (!iteration->ready) PetscCall(SetUp(iteration));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  for (*solved = PETSC_FALSE; !*solved && stronger;) {
    PetscCall(FbOperatorsUpdate(&iteration->operators, iteration->x, &fault));
    if (fault.kind) break;
    PetscCall(FbKrylovWatchBegin(iteration, &watch));
    const PetscErrorCode error = KSPSolve(ksp, b, y);

    PetscCall(FbKrylovWatchEnd(&watch));
    PetscCall(error);
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    *solved = (PetscBool)(reason > 0);
    if (!*solved) PetscCall(FbKrylovStrengthen(iteration, &stronger));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
