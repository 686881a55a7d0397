#include "solver/snes.h"

#include "solver/callbacks.h"
#include "solver/krylov.h"
#include "solver/line_search.h"
#include "solver/multigrid.h"
#include "solver/stopping.h"

PetscErrorCode FbIterationCreate(DM dm, Vec x, FbJacobianKind kind, const char prefix[], FbIteration *iteration)
{
  KSP ksp;

  PetscFunctionBeginUser;
  *iteration = (FbIteration){.dm = dm, .x = x, .kind = kind, .amplification = 1};
  PetscCall(FbDMGetSystem(dm, &iteration->system));
  PetscCall(SNESCreate(iteration->system->layout.comm, &iteration->snes));
  PetscCall(SNESSetDM(iteration->snes, dm));
  PetscCall(SNESSetOptionsPrefix(iteration->snes, prefix));
  PetscCall(SNESSetType(iteration->snes, SNESNEWTONLS));
  PetscCall(SNESSetSolution(iteration->snes, x));
  PetscCall(FbCallbacksInstall(iteration));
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
  PetscCall(DMDestroy(&iteration->dm));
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
  PetscCall(FbCallbacksWrapJacobian(iteration));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Waits for the first run, by when the user has chosen the preconditioner and a coarser mesh has been freed. */
static PetscErrorCode SetUp(FbIteration *iteration)
{
  const PetscBool first_time = (PetscBool)!iteration->operators.A;
  PetscBool       transposes, gmres, nested;
  PetscInt        lag;
  FbFault         fault;
  KSP             ksp;

  PetscFunctionBeginUser;
  PetscCall(FbCallbacksWrapJacobian(iteration));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, &gmres));
  if (gmres) PetscCall(KSPSetComputeSingularValues(ksp, PETSC_TRUE));
  PetscCall(PetscObjectTypeCompareAny((PetscObject)iteration->snes, &transposes, SNESNEWTONTR, SNESNEWTONTRDC,
                                      SNESVINEWTONRSLS, SNESVINEWTONSSLS, ""));
  PetscCall(SNESHasNPC(iteration->snes, &nested)); /* which shares the matrices */
  const PetscBool entries =
      (PetscBool)(transposes || nested || (iteration->foreign && iteration->foreign != MatMFFDComputeJacobian));

  /* A colouring needs the true pattern. */
  PetscCall(FbOperatorsCreate(
      iteration->dm, iteration->foreign == SNESComputeJacobianDefaultColor ? FB_JACOBIAN_EXACT : iteration->kind,
      entries, ksp, &iteration->operators));
  PetscCall(HandOverMatrices(iteration, first_time));
  iteration->ready = PETSC_TRUE;
  PetscCall(SNESGetLagJacobian(iteration->snes, &lag));
  if (lag != 1) PetscCall(FbIterationLinearize(iteration, iteration->x, &fault)); /* the SNES may not ask */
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
  PetscCall(FbFASSetDefaults(iteration->snes));
  PetscCall(SNESSetGridSequence(iteration->snes, 0)); /* the caller makes the meshes */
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
  PetscInt      given_steps, most_steps, most_linear, refinements;
  PetscReal     rtol, atol, divergence;
  KSP           ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetGridSequence(iteration->snes, &refinements));
  PetscCheck(!refinements, iteration->system->layout.comm, PETSC_ERR_USER_INPUT,
             "SNESSetGridSequence(): this SNES has the finest mesh already; give -snes_grid_sequence instead");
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
    PetscCall(FbIterationLinearize(iteration, iteration->x, &fault));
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
