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

static PetscErrorCode PoseWave(FbSolver solver, FbProblemSpec *spec)
{
  FbWaveSpec *wave = &solver->wave->spec;

  PetscFunctionBeginUser;
  for (int datum = 0; datum < FB_DATUM_COUNT; datum++)
    PetscCheck(!FbDatumIsGiven(&spec->data[datum]), solver->comm, PETSC_ERR_USER_INPUT,
               "%s: a wave sets its own data, so remove one of them", FbDatumOptions[datum]);
  PetscCheck(spec->domain == FB_DOMAIN_STRIP && solver->method.update == FB_UPDATE_VERTICAL && !*solver->parameter,
             solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_wave_height: a wave needs a strip, the vertical update and no -fb_continue");
  PetscCall(FbSpecSpan(spec, &wave->length));
  PetscCheck(wave->depth <= 1e3 * wave->length, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_wave_depth: it may be at most 1000 wavelengths; 6 are as good as infinite");
  PetscCall(FbWavePose(solver->wave, spec));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first guess sets the scales and the pinned ends, so a saved curve stands in for one that is not given. */
static PetscErrorCode CreateFromSaved(FbSolver solver, FbProblemSpec spec)
{
  FbPolygon  table = {0};
  PetscReal *abscissae, *heights, span;

  PetscFunctionBeginUser;
  PetscCall(FbInfo("The saved curve stands in for -fb_initial_curve\n"));
  PetscCall(FbSpecSpan(&spec, &span));
  PetscCall(FbCheckpointTabulate(&solver->saved, span, &table));
  PetscCall(PetscMalloc2(table.count, &abscissae, table.count, &heights));
  for (PetscInt k = 0; k < table.count; k++) {
    abscissae[k] = table.points[k].x;
    heights[k]   = table.points[k].y;
  }
  spec.data[FB_INITIAL_CURVE] = solver->saved.placed
                                    ? (FbDatumSpec){.polygon = &table}
                                    : (FbDatumSpec){.count = table.count, .abscissae = abscissae, .values = heights};
  const PetscErrorCode error  = FbProblemCreate(&spec, &solver->problem);

  PetscCall(PetscFree2(abscissae, heights));
  PetscCall(FbPolygonDestroy(&table));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateProblem(FbSolver solver)
{
  FbProblemSpec spec = solver->spec;

  PetscFunctionBeginUser;
  PetscCheck(solver->method.jacobian == FB_JACOBIAN_EXACT || (!solver->wave && !*solver->parameter), solver->comm,
             PETSC_ERR_USER_INPUT, "-fb_jacobian: a wave or a branch needs the exact one");
  if (solver->wave) PetscCall(PoseWave(solver, &spec));
  if (solver->wave && !solver->wave->flow.exists) PetscFunctionReturn(PETSC_SUCCESS);
  if (solver->load_path) PetscCall(FbCheckpointOpen(solver, &spec));
  if (*solver->parameter) PetscCall(AddParameter(solver, &spec));
  if (solver->load_path && !FbDatumIsGiven(&spec.data[FB_INITIAL_CURVE])) PetscCall(CreateFromSaved(solver, spec));
  else PetscCall(FbProblemCreate(&spec, &solver->problem));
  PetscCheck(!*solver->parameter || solver->problem->parameter_used[0], solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue: the problem does not depend on %s", solver->parameter);
  if (solver->load_path) PetscCall(FbCheckpointLoad(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetUpProblem(FbSolver solver)
{
  PetscFunctionBeginUser;
  if (solver->has_moved) PetscCall(FbSolverResetProblem(solver));
  if (solver->problem) PetscFunctionReturn(PETSC_SUCCESS);
  FbTraps traps;

  FbTrapsHold(&traps);
  const PetscErrorCode error = CreateProblem(solver);

  FbTrapsRestore(&traps);
  if (error) PetscCall(FbSolverResetProblem(solver));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
