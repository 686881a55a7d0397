#include "solver/snes.h"

#include "solver/callbacks.h"
#include "solver/krylov.h"
#include "solver/line_search.h"
#include "solver/linear/multigrid.h"
#include "solver/stopping.h"

/* The SNES is not reset, since that would drop the solvers inside it. */
static PetscErrorCode HandOverMatrices(FbNewton *newton, PetscBool first_time)
{
  PetscBool differenced_A, differenced, ours, dropped;
  KSP       ksp;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(SNESGetUseMatrixFree(newton->snes, &differenced_A, &differenced));
  PetscCall(SNESSetJacobian(newton->snes, differenced && !first_time ? NULL : newton->linear.operators.A,
                            differenced && !first_time && !differenced_A ? NULL : newton->linear.operators.P, NULL,
                            NULL));
  PetscCall(SNESSetSolution(newton->snes, newton->x));
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerIsOurs(pc, &ours));
  PetscCall(SNESSetUp(newton->snes));
  /* -snes_mf takes the preconditioner away, which ours has no need of. */
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCNONE, &dropped));
  if (ours && dropped) {
    PetscCall(FbInfo("Keeping the preconditioner, which needs no matrix\n"));
    PetscCall(PCSetType(pc, PCFREEBOUND));
    PetscCall(PCSetFromOptions(pc));
  }
  PetscCall(FbCallbacksWrapJacobian(newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Waits for the first run, by when the user has chosen the preconditioner and a coarser mesh has been freed. */
static PetscErrorCode SetUp(FbNewton *newton)
{
  const PetscBool first_time = (PetscBool)!newton->linear.operators.A;
  PetscBool       gmres, nested;
  PetscInt        lag;
  FbFault         fault;
  KSP             ksp;

  PetscFunctionBeginUser;
  PetscCall(FbCallbacksWrapJacobian(newton));
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  newton->linear.ksp = ksp; /* the user may have set another */
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, &gmres));
  if (gmres) PetscCall(KSPSetComputeSingularValues(ksp, PETSC_TRUE));
  PetscCall(SNESHasNPC(newton->snes, &nested)); /* which shares the matrices */
  const PetscBool entries = (PetscBool)(nested || (newton->foreign && newton->foreign != MatMFFDComputeJacobian));

  /* A colouring needs the true pattern. */
  PetscCall(FbOperatorsCreate(newton->dm,
                              newton->foreign == SNESComputeJacobianDefaultColor ? FB_JACOBIAN_EXACT
                                                                                 : newton->system->method.jacobian,
                              entries, ksp, &newton->linear.operators));
  PetscCall(HandOverMatrices(newton, first_time));
  newton->ready = PETSC_TRUE;
  PetscCall(SNESGetLagJacobian(newton->snes, &lag));
  if (lag != 1) /* the SNES may not ask */
    PetscCall(FbOperatorsUpdate(newton->linear.operators.A, newton->linear.operators.P, newton->x, &fault));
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

PetscErrorCode FbSNESCreate(FbNewton *newton)
{
  PetscBool limited;

  PetscFunctionBeginUser;
  PetscCall(SNESCreate(newton->system->layout.comm, &newton->snes));
  PetscCall(SNESSetDM(newton->snes, newton->dm));
  PetscCall(SNESSetOptionsPrefix(newton->snes, newton->prefix));
  PetscCall(SNESSetType(newton->snes, SNESNEWTONLS));
  PetscCall(SNESSetSolution(newton->snes, newton->x));
  PetscCall(FbCallbacksInstall(newton));
  PetscCall(SNESGetKSP(newton->snes, &newton->linear.ksp));
  PetscCall(FbOperatorsSetDefaults(&newton->linear.operators, newton->linear.ksp));
  newton->linear.amplification = 1;
  PetscCall(FbLineSearchInstall(newton));
  PetscCall(FbStoppingInstall(newton));
  PetscCall(SNESSetFromOptions(newton->snes));
  PetscCall(FbFASSetDefaults(newton->snes));
  PetscCall(SNESSetGridSequence(newton->snes, 0)); /* the caller makes the meshes */
  /* In newer releases a type brings its own limit on the steps, which can be 10,000. */
  PetscCall(PetscOptionsHasName(NULL, newton->prefix, "-snes_max_it", &limited));
  if (!limited) PetscCall(SetMostSteps(newton->snes, FbStoppingMostSteps(newton)));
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
PetscErrorCode FbSNESReset(FbNewton *newton)
{
  PetscInt lag;

  PetscFunctionBeginUser;
  if (newton->linear.operators.A) PetscCall(ForgetUpdates(newton->snes));
  newton->ready = newton->proven           = PETSC_FALSE;
  newton->linear.amplification             = 1;
  newton->linear.operators.target.strength = FB_STRENGTH_SEPARABLE;
  PetscCall(SNESGetLagJacobian(newton->snes, &lag));
  if (lag == -1) PetscCall(SNESSetLagJacobian(newton->snes, -2));
  PetscCall(SNESGetLagPreconditioner(newton->snes, &lag));
  if (lag == -1) PetscCall(SNESSetLagPreconditioner(newton->snes, -2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps that the user damps are that much slower, so the default limit on them grows to match. */
static PetscErrorCode AllowForDamping(const FbNewton *newton, PetscInt *most_steps)
{
  SNESLineSearch search;
  PetscReal      damping = 1;
  PetscBool      newtonls;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)newton->snes, SNESNEWTONLS, &newtonls));
  if (newtonls) PetscCall(SNESGetLineSearch(newton->snes, &search));
  if (newtonls) PetscCall(SNESLineSearchGetDamping(search, &damping));
  PetscCheck(damping > 0, newton->system->layout.comm, PETSC_ERR_USER_INPUT,
             "-snes_linesearch_damping: it must be positive");
  if (*most_steps != FbStoppingMostSteps(newton) || damping >= 1) PetscFunctionReturn(PETSC_SUCCESS);
  *most_steps = (PetscInt)((PetscReal)*most_steps / PetscMax(damping, 1e-3));
  PetscCall(FbInfo("Damped steps may number %" PetscInt_FMT "\n", *most_steps));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSNESRun(FbNewton *newton, Vec target, FbEffort effort)
{
  FbKrylovWatch watch = {0};
  PetscBool     newtonls;
  PetscInt      given_steps, most_steps, most_linear, refinements, linear_iterations;
  PetscReal     rtol, atol, divergence;
  KSP           ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetGridSequence(newton->snes, &refinements));
  PetscCheck(!refinements, newton->system->layout.comm, PETSC_ERR_USER_INPUT,
             "SNESSetGridSequence(): this SNES has the finest mesh already; give -snes_grid_sequence instead");
  if (!newton->ready) PetscCall(SetUp(newton));
  newton->attempt = (FbAttempt){.effort = effort};
  PetscCall(SNESGetTolerances(newton->snes, NULL, NULL, NULL, &given_steps, NULL));
  most_steps = given_steps;
  PetscCall(AllowForDamping(newton, &most_steps));
  PetscCall(SetMostSteps(newton->snes, most_steps));
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, &divergence, &most_linear));
  PetscCall(PetscObjectTypeCompare((PetscObject)newton->snes, SNESNEWTONLS, &newtonls));
  if (newtonls) PetscCall(FbKrylovWatchBegin(newton, &newton->linear, &watch));
  if (effort.in_full) watch.ends_early = PETSC_FALSE;
  const PetscErrorCode error = SNESSolve(newton->snes, target, newton->x);

  PetscCall(KSPSetTolerances(ksp, rtol, atol, divergence, most_linear)); /* which -snes_ksp_ew changes */
  PetscCall(FbKrylovWatchEnd(&watch));
  PetscCall(SetMostSteps(newton->snes, given_steps));
  newton->attempt.keeps_jacobian = PETSC_FALSE;
  PetscCall(error);
  PetscCall(SNESGetLinearSolveIterations(newton->snes, &linear_iterations));
  newton->linear_iterations += linear_iterations;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSNESHasDefaultTypes(SNES snes, PetscBool *has)
{
  SNESLineSearch search;
  KSP            ksp;
  PC             pc;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, has));
  if (!*has) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)search, SNESLINESEARCHSHELL, has));
  if (*has) PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, has));
  if (*has) PetscCall(FbPreconditionerIsOurs(pc, has));
  PetscFunctionReturn(PETSC_SUCCESS);
}
