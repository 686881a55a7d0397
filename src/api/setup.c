/* From the problem as stated to the problem as solved. */
#include "api/checkpoint.h"
#include "base/traps.h"
#include "problem/create.h"

/* A branch that was saved goes on from the value that it had reached. */
static PetscErrorCode AddParameter(FbSolver solver, FbProblemSpec *spec)
{
  const PetscReal *saved = FbCheckpointParameter(&solver->saved, solver->parameter);
  PetscReal        value;

  PetscFunctionBeginUser;
  PetscCall(FbSpecConstant(spec, "-fb_continue", solver->parameter, &value));
  spec->parameters[spec->parameter_count++] = (FbParameterSpec){solver->parameter, saved ? *saved : value};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProblem(FbSolver solver)
{
  FbProblemSpec  spec      = solver->spec;
  FbDatumSpec   *initial   = &spec.data[FB_INITIAL_CURVE];
  PetscReal     *abscissae = NULL, *heights = NULL, span;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  if (solver->wave) PetscCall(FbWavePose(solver->wave, &spec));
  if (solver->wave && !solver->wave->flow.exists) PetscFunctionReturn(PETSC_SUCCESS);
  if (solver->load_path) PetscCall(FbCheckpointOpen(solver, &spec));
  if (*solver->parameter) PetscCall(AddParameter(solver, &spec));
  /* The first guess sets the scales and the pinned ends, so a saved curve stands in for one that is not given. */
  if (solver->load_path && !FbDatumIsGiven(initial)) {
    PetscCall(FbSpecSpan(&spec, &span));
    PetscCall(FbCheckpointTabulate(&solver->saved, span, &initial->count, &abscissae, &heights));
    initial->abscissae = abscissae;
    initial->values    = heights;
  }
  error = FbProblemCreate(&spec, &solver->problem);
  PetscCall(PetscFree2(abscissae, heights));
  PetscCall(error);
  PetscCheck(!*solver->parameter || solver->problem->parameter_used[0], solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue: the problem does not depend on %s", solver->parameter);
  if (solver->load_path) PetscCall(FbCheckpointLoad(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetUpProblem(FbSolver solver)
{
  PetscFunctionBeginUser;
  if (solver->problem) PetscFunctionReturn(PETSC_SUCCESS);
  FbTraps traps;

  FbTrapsHold(&traps);
  const PetscErrorCode error = CreateProblem(solver);

  FbTrapsRestore(&traps);
  if (error) PetscCall(FbSolverResetProblem(solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
