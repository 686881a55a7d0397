#include "api/solve_plain.h"

#include "analysis/adapt.h"
#include "api/size.h"
#include "base/events.h"
#include "solver/callbacks.h"
#include "solver/remesh.h"

enum { MOST_ROUNDS = 24 };  /* a tolerance takes two or three, and a narrow feature a few more */
enum { MOST_SETBACKS = 4 }; /* rounds in a row that gain nothing on the best estimate */

static const PetscReal solver_share = 1e-3; /* of a tolerance, which leaves nearly all of it to the mesh */

/* Solves on a mesh. The solver before is the caller's to destroy. */
static PetscErrorCode SolveOn(FbSolver solver, const FbMethod *method, FbStrategy strategy, const FbPatch *guess,
                              FbCoarseLevels *coarse_levels, FbOutcome *outcome)
{
  const FbNewton *before = solver->newton;
  FbPolygon       free;

  PetscFunctionBeginUser;
  if (before && guess == &before->system->patch)
    strategy.enough = solver_share * solver->tolerance / solver->problem->depth;
  if (method) PetscCall(FbNewtonCreateLike(solver->first, method, &solver->newton));
  else solver->newton = solver->first;
  PetscCall(FbNewtonReset(solver->newton));
  if (before && before != solver->newton) PetscCall(FbNewtonInherit(solver->newton, before));
  FbRecorderSetMesh(&solver->recorder, &solver->newton->system->method);
  FbRecorderRestart(&solver->recorder, solver->newton);
  PetscCall(FbCoarseLevelsDestroy(coarse_levels));
  PetscCall(FbSequenceSolve(solver->newton, &strategy, guess, coarse_levels, outcome));
  /* A curve that moves sideways can come to lie over itself, with no fold anywhere. */
  if (outcome->converged && solver->newton->system->motion.slants) {
    char flaw[sizeof outcome->reason];

    PetscCall(FbSampleFreeCurve(&solver->newton->system->patch, &free, flaw, sizeof flaw));
    PetscCall(FbPolygonDestroy(&free));
    outcome->converged = (PetscBool) !*flaw;
    if (*flaw) PetscCall(PetscStrncpy(outcome->reason, flaw, sizeof outcome->reason));
  }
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
  FB_CALL_IN_STAGE(FB_STAGE_FINAL, SolveOn(solver, method.map == solver->first->system->method.map ? NULL : &method,
                                           solver->strategy, solver->guess, coarse_levels, outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the mesh is left to us, a curve that straight rulings cannot reach gets a parametrisation. The first failure
   stands if that fails too. */
static PetscErrorCode FallBackOnParametrisation(FbSolver solver, FbCoarseLevels *coarse_levels, FbOutcome *outcome)
{
  const FbMethod requested = FbSolverRequestedMethod(solver);
  FbOutcome      second    = {0};
  FbPolygon      free;
  FbMethod       method;

  PetscFunctionBeginUser;
  if (solver->tolerance == 0 || solver->guess || solver->first->limited ||
      !FbPlanAllowsParametrisation(solver->problem, &requested))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbInfo("Straight rulings have failed, so a net takes their place\n"));
  PetscCall(FbSampleFirstGuess(solver->problem, &free));
  PetscCall(FbPlanParametrisation(&solver->store, solver->problem, &requested, &free, &method, second.reason,
                                  sizeof second.reason));
  PetscCall(FbPolygonDestroy(&free));
  if (method.map) PetscCall(SolveOnParametrisation(solver, method, coarse_levels, &second));
  if (second.converged) *outcome = second;
  else outcome->reached_finest = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Record(FbSolver solver, const FbOutcome *outcome)
{
  PetscFunctionBeginUser;
  solver->has_solution = outcome->reached_finest;
  if (outcome->reached_finest) PetscCall(FbRecorderMeasure(&solver->recorder, solver->newton));
  PetscCall(FbRecorderConclude(&solver->recorder, outcome->converged, "%s", outcome->reason));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Estimate(FbSolver solver, const FbCoarseLevels *coarse_levels, FbEstimate *estimate)
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverTell(solver, FB_NEWS_PROGRESS, "on %s elements, estimating the error",
                         FbMeshDescribe(solver->newton->system->method.elements, " x ").text));
  FB_CALL_IN_STAGE(FB_STAGE_ESTIMATE, FbEstimateError(solver->newton, coarse_levels, FbResolvePlain, NULL, estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One more mesh. If that fails, the solution before stays, and the obstacle says why. */
static PetscErrorCode Refine(FbSolver solver, FbCoarseLevels *coarse_levels, FbEstimate *estimate, char obstacle[],
                             size_t size)
{
  FbNewton  *before   = solver->newton;
  FbStrategy strategy = solver->strategy;
  FbOutcome  outcome;
  FbMethod   next;

  PetscFunctionBeginUser;
  PetscCall(FbAdapt(&solver->store, before->system, estimate, solver->tolerance, &next));
  PetscCall(FbSizeFindObstacle(solver, &next, obstacle, size));
  if (*obstacle) PetscFunctionReturn(PETSC_SUCCESS);
  if (estimate->oscillation.halvings)
    strategy.sequence = PETSC_FALSE; /* the meshes between would half see a thin layer */
  FB_CALL_IN_STAGE(FB_STAGE_FINAL, SolveOn(solver, &next, strategy, &before->system->patch, coarse_levels, &outcome));
  if (!outcome.converged) {
    PetscCall(PetscSNPrintf(obstacle, size, "on a finer mesh %s", outcome.reason));
    PetscCall(FbNewtonDestroy(&solver->newton));
    solver->newton = before;
    FbRecorderSetMesh(&solver->recorder, &before->system->method);
    PetscCall(FbSystemUnpack(before->system, before->x));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (before != solver->first) PetscCall(FbNewtonDestroy(&before));
  PetscCall(Estimate(solver, coarse_levels, estimate));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeetTolerance(FbSolver solver, FbCoarseLevels *coarse_levels, FbEstimate *estimate,
                                    char obstacle[], size_t size)
{
  PetscReal best     = PETSC_MAX_REAL;
  int       setbacks = 0;

  PetscFunctionBeginUser;
  for (int round = 0; !FbSolverMeetsTolerance(solver, estimate) && !*obstacle; round++) {
    setbacks = FbEstimateWorst(estimate) < best / 2 || estimate->oscillation.effect > 0 ? 0 : setbacks + 1;
    best     = estimate->oscillation.effect > 0 ? PETSC_MAX_REAL : PetscMin(best, FbEstimateWorst(estimate));
    if (estimate->oscillation.is_lasting) PetscCall(PetscStrncpy(obstacle, estimate->doubt, size));
    else if (estimate->is_noise) PetscCall(PetscStrncpy(obstacle, "that is as small as rounding allows", size));
    else if (round == MOST_ROUNDS || setbacks == MOST_SETBACKS)
      PetscCall(PetscStrncpy(obstacle, "finer meshes do not lower it", size));
    else PetscCall(Refine(solver, coarse_levels, estimate, obstacle, size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The user's residual is for one mesh, and the estimate and the eigenvalues would be those of ours. */
static PetscErrorCode SolveUserResidual(FbSolver solver, FbCoarseLevels *coarse_levels)
{
  FbStrategy strategy = solver->strategy;
  FbOutcome  outcome;

  PetscFunctionBeginUser;
  PetscCheck(solver->tolerance == 0 && !solver->eigenvalues, solver->comm, PETSC_ERR_USER_INPUT,
             "%s: it needs other meshes, for which the residual of SNESSetFunction() is not known",
             solver->eigenvalues ? "-fb_spectrum" : "-fb_tolerance");
  strategy.sequence = PETSC_FALSE;
  FB_CALL_IN_STAGE(FB_STAGE_FINAL, SolveOn(solver, NULL, strategy, solver->guess, coarse_levels, &outcome));
  solver->recorder.run.homotopy_steps = outcome.homotopy_steps;
  PetscCall(Record(solver, &outcome));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FbSolver solver, PetscBool estimates, FbCoarseLevels *coarse_levels)
{
  FbStrategy     strategy                   = solver->strategy;
  const FbMethod first                      = solver->first->system->method;
  char           obstacle[FB_REASON_LENGTH] = "";
  FbOutcome      outcome;
  FbEstimate     estimate;

  PetscFunctionBeginUser;
  if (solver->refinements) {
    strategy.sequence = PETSC_TRUE;
    strategy.coarsest = PetscMin(first.elements[FB_ALONG], first.elements[FB_ACROSS]) >> solver->refinements;
  }
  if (FbMapPlaces(first.map)) PetscCall(SolveOnParametrisation(solver, first, coarse_levels, &outcome));
  else {
    FB_CALL_IN_STAGE(FB_STAGE_FINAL, SolveOn(solver, NULL, strategy, solver->guess, coarse_levels, &outcome));
    if (!outcome.converged) PetscCall(FallBackOnParametrisation(solver, coarse_levels, &outcome));
  }
  solver->recorder.run.homotopy_steps = outcome.homotopy_steps;
  if (outcome.converged && (estimates || solver->tolerance > 0)) {
    PetscCall(Estimate(solver, coarse_levels, &estimate));
    if (solver->tolerance > 0) PetscCall(MeetTolerance(solver, coarse_levels, &estimate, obstacle, sizeof obstacle));
    FbRecorderSetEstimate(&solver->recorder, &estimate);
  }
  PetscCall(Record(solver, &outcome));
  if (*obstacle) PetscCall(FbSolverFallShort(solver, obstacle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolvePlain(FbSolver solver, PetscBool estimates)
{
  FbCoarseLevels coarse_levels = {0};
  PetscBool      foreign;

  PetscFunctionBeginUser;
  PetscCall(FbIterationHasUserResidual(&solver->first->user, &foreign));
  const PetscErrorCode error =
      foreign ? SolveUserResidual(solver, &coarse_levels) : Solve(solver, estimates, &coarse_levels);

  PetscCall(FbCoarseLevelsDestroy(&coarse_levels));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
