#include "api/solve_plain.h"

#include "analysis/error/adapt.h"
#include "api/driver.h"
#include "api/size.h"
#include "base/events.h"
#include "solver/callbacks.h"
#include "solver/level_memo.h"
#include "solver/method_memo.h"
#include "solver/remesh.h"

static const PetscReal solver_share = 1e-3; /* of a tolerance, which leaves nearly all of it to the mesh */

static const char stage[] = FB_SEQUENCE_STAGE;

static PetscErrorCode SequenceMemo(FbMemo *memo, FbSequence *state)
{
#define FIELD(member) FB_MEMO_FIELD(FbSequence, member)
  static const FbMemoField fields[] = {
      FIELD(least[0]), FIELD(least[1]),       FIELD(least[2]), FIELD(first),  FIELD(level),
      FIELD(failures), FIELD(homotopy_steps), FIELD(refines),  FIELD(solved), {0}};
#undef FIELD

  return FbMemoStruct(memo, stage, fields, state);
}

/* An iterate is worth going on from only on the finest mesh, and only before a fallback. */
static PetscErrorCode Checkpoint(FbSequence *state, const FbNewton *newton, PetscBool advances)
{
  FbRecorder     *recorder = state->context;
  const PetscBool counts   = (PetscBool)(state->solved || (!state->level && !state->has_restarted));

  PetscFunctionBeginUser;
  PetscCall(SequenceMemo(&recorder->memo, state));
  if (state->solved) PetscCall(FbCoarseLevelKeep(&recorder->memo, state->level, newton));
  PetscCall(FbRecorderCheckpoint(recorder,
                                 (FbCheckpoint){counts ? stage : "", newton, NULL, (PetscBool)(counts && advances)}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Solves on a mesh. The solver before is the caller's to destroy. */
static PetscErrorCode SolveOn(FbSolver solver, const FbMethod *method, FbStrategy strategy, const FbPatch *guess,
                              FbCoarseLevels *coarse_levels, FbOutcome *outcome)
{
  const FbNewton *before = solver->newton;
  FbSequence      fresh  = {.checkpoint = Checkpoint, .context = &solver->recorder};

  PetscFunctionBeginUser;
  if (!strategy.state) strategy.state = &fresh;
  if (method) PetscCall(FbNewtonCreateLike(solver->first, method, &solver->newton));
  else solver->newton = solver->first;
  PetscCall(FbNewtonReset(solver->newton));
  if (before && before != solver->newton) PetscCall(FbNewtonInherit(solver->newton, before));
  FbRecorderSetMesh(&solver->recorder, &solver->newton->system->method);
  PetscCall(FbMethodMemo(&solver->recorder.memo, "sequence.finest", NULL, &solver->newton->system->method));
  if (!strategy.state->saved) {
    FbRecorderRestart(&solver->recorder, solver->newton);
    PetscCall(FbCoarseLevelsDestroy(coarse_levels));
    PetscCall(FbCoarseLevelsForget(&solver->recorder.memo));
  }
  PetscCall(FbSequenceSolve(solver->newton, &strategy, guess, coarse_levels, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOnParametrisation(FbSolver solver, FbMethod method, FbCoarseLevels *coarse_levels,
                                             FbOutcome *outcome)
{
  const FbMethod requested = FbSolverRequestedMethod(solver);
  FbSize         size;

  PetscFunctionBeginUser;
  FB_CALL_IN_STAGE(FB_STAGE_COARSER, FbRemesh(solver->comm, &solver->store, solver->problem, &requested, solver->guess,
                                              &method, outcome));
  if (!outcome->converged) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSizeEstimate(solver, &method, &size));
  PetscCall(FbSizeCheckMemory(solver, &method, size));
  PetscCall(SolveOn(solver, method.map == solver->first->system->method.map ? NULL : &method, solver->strategy,
                    solver->guess, coarse_levels, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the mesh is left to us, a curve that straight rulings cannot reach gets a parametrisation. The first failure
   stands if that fails too. */
static PetscErrorCode FallBackOnParametrisation(FbSolver solver, FbCoarseLevels *coarse_levels, FbOutcome *outcome)
{
  const FbMethod requested = FbSolverRequestedMethod(solver);
  FbOutcome      second    = {0};
  FbMethod       method;

  PetscFunctionBeginUser;
  if (solver->tolerance == 0 || solver->guess || solver->first->limited || solver->interrupt.is_aborted ||
      !FbPlanAllowsParametrisation(solver->problem, &requested))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbInfo("Straight rulings have failed, so a spline parametrisation takes their place\n"));
  PetscCall(FbParametriseUpTo(&solver->store, solver->problem, &requested, NULL, &method, second.reason,
                              sizeof second.reason));
  if (method.map) PetscCall(SolveOnParametrisation(solver, method, coarse_levels, &second));
  if (second.converged) *outcome = second;
  else outcome->reached_finest = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveFromGuess(FbDriver *driver, FbOutcome *outcome)
{
  FbSolver        solver            = driver->solver;
  FbStrategy      strategy          = solver->strategy;
  const FbMethod  first             = solver->first->system->method;
  const PetscBool has_user_residual = *(PetscBool *)driver->context;

  PetscFunctionBeginUser;
  if (has_user_residual) strategy.sequence = PETSC_FALSE, strategy.refinements = 0;
  if (FbMapPlaces(first.map) && !has_user_residual)
    PetscCall(SolveOnParametrisation(solver, first, &driver->coarse_levels, outcome));
  else {
    PetscCall(SolveOn(solver, NULL, strategy, solver->guess, &driver->coarse_levels, outcome));
    if (!outcome->converged) PetscCall(FallBackOnParametrisation(solver, &driver->coarse_levels, outcome));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbStrategy RefiningStrategy(FbSolver solver)
{
  FbStrategy strategy = solver->strategy;

  strategy.refinements = 0;
  strategy.enough      = solver_share * solver->tolerance / solver->problem->depth;
  return strategy;
}

static PetscErrorCode SolveFromCoarser(FbDriver *driver, FbOutcome *outcome)
{
  FbSolver   solver   = driver->solver;
  FbNewton  *coarser  = solver->newton;
  FbStrategy strategy = RefiningStrategy(solver);

  PetscFunctionBeginUser;
  PetscCall(FbMethodMemo(&solver->recorder.memo, "sequence.coarser", NULL, &coarser->system->method));
  if (driver->estimate.oscillation.halvings) /* the meshes between would half see a thin layer */
    strategy.sequence = PETSC_FALSE;
  PetscCall(SolveOn(solver, &driver->next, strategy, &coarser->system->patch, &driver->coarse_levels, outcome));
  if (outcome->converged) {
    if (coarser != solver->first) PetscCall(FbNewtonDestroy(&coarser));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbNewtonDestroy(&solver->newton));
  solver->newton = coarser;
  FbRecorderSetMesh(&solver->recorder, &coarser->system->method);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The solution of the round before, which a resumed round has to find again if it fails. */
static PetscErrorCode SolveCoarserAgain(FbDriver *driver, FbRestart *restart)
{
  FbSolver   solver   = driver->solver;
  FbNewton  *failed   = solver->newton;
  FbMethod   method   = failed->system->method;
  FbStrategy strategy = RefiningStrategy(solver);
  FbOutcome  outcome;

  PetscFunctionBeginUser;
  strategy.state = &(FbSequence){0};
  PetscCall(FbMethodMemo(&restart->memo, "sequence.coarser", &solver->store, &method));
  PetscCall(SolveOn(solver, &method, strategy, &restart->newton->system->patch, &driver->coarse_levels, &outcome));
  PetscCall(FbNewtonDestroy(&failed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* After the first round, the checkpoint stands in for the guess. */
static PetscErrorCode SolveFromCheckpoint(FbDriver *driver, FbRestart *restart, FbOutcome *outcome)
{
  FbSolver   solver   = driver->solver;
  FbStrategy strategy = driver->round ? RefiningStrategy(solver) : solver->strategy;
  FbSequence state    = {.saved = restart->newton, .checkpoint = Checkpoint, .context = &solver->recorder};
  FbMethod   method   = restart->newton->system->method;

  PetscFunctionBeginUser;
  strategy.state = &state;
  PetscCall(SequenceMemo(&restart->memo, &state));
  PetscCall(FbMethodMemo(&restart->memo, "sequence.finest", &solver->store, &method));
  PetscCall(FbCoarseLevelsRestore(&restart->memo, solver->recorder.memo.vectors, &restart->newton->system->patch,
                                  &(FbHierarchy){method, {state.least[0], state.least[1], state.least[2]}},
                                  &driver->coarse_levels));
  PetscCall(SolveOn(solver, driver->round || method.map ? &method : NULL, strategy,
                    driver->round ? &restart->newton->system->patch : solver->guess, &driver->coarse_levels, outcome));
  if (!outcome->converged && !solver->interrupt.is_aborted) {
    if (driver->round) PetscCall(SolveCoarserAgain(driver, restart));
    else if (!method.map) PetscCall(FallBackOnParametrisation(solver, &driver->coarse_levels, outcome));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FbDriver *driver, FbOutcome *outcome)
{
  FbRecorder *recorder = &driver->solver->recorder;
  FbRestart  *restart  = FbRecorderTakeRestart(recorder, stage);

  PetscFunctionBeginUser;
  if (restart) PetscCall(SolveFromCheckpoint(driver, restart, outcome));
  else PetscCall(driver->round ? SolveFromCoarser(driver, outcome) : SolveFromGuess(driver, outcome));
  if (!driver->round) recorder->run.homotopy_steps = outcome->homotopy_steps;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Estimate(FbDriver *driver)
{
  return FbEstimateError(driver->solver->newton, &driver->coarse_levels, FbResolvePlain, NULL, &driver->estimate);
}

static PetscErrorCode Adapt(FbDriver *driver)
{
  FbSolver solver = driver->solver;

  return FbAdapt(&solver->store, solver->newton->system, &driver->estimate, solver->tolerance, &driver->next);
}

static PetscErrorCode Record(FbDriver *driver, FbOutcome *outcome)
{
  PetscFunctionBeginUser;
  if (outcome->reached_finest) PetscCall(FbRecorderMeasure(&driver->solver->recorder, driver->solver->newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A residual that the user has set is known on the first mesh alone, so the run has no other mesh and no estimate. */
PetscErrorCode FbSolvePlain(FbSolver solver, PetscBool estimates)
{
  FbDriverRules rules = {.solve = Solve, .refine = Adapt, .record = Record, .keeps_coarser = PETSC_TRUE};
  PetscBool     has_user_residual;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonHasUserResidual(solver->first, &has_user_residual));
  PetscCheck(!has_user_residual || (solver->tolerance == 0 && !solver->eigenvalues), solver->comm, PETSC_ERR_USER_INPUT,
             "%s: it needs other meshes, for which the residual of SNESSetFunction() is not known",
             solver->eigenvalues ? "-fb_spectrum" : "-fb_tolerance");
  if (!has_user_residual && (estimates || solver->tolerance > 0)) rules.estimate = Estimate;
  PetscCall(FbDrive(solver, &rules, &has_user_residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}
