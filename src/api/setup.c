/* From the problem as stated to the problem as solved. */
#include "api/checkpoint.h"
#include "base/traps.h"
#include "problem/create.h"

/* A parameter that was saved goes on from the value that it had reached. */
static PetscErrorCode AddParameter(FbSolver solver, const char option[], const char name[], FbProblemSpec *spec)
{
  const PetscReal *saved = FbCheckpointParameter(&solver->saved, name);
  PetscReal        value;

  PetscFunctionBeginUser;
  PetscCall(FbSpecConstant(spec, option, name, &value));
  spec->parameters[spec->parameter_count++] = (FbParameterSpec){name, saved ? *saved : value};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddUnknowns(FbSolver solver, FbProblemSpec *spec)
{
  PetscFunctionBeginUser;
  for (const char *at = solver->unknowns; at && *(at += strspn(at, ",; ")); spec->unknown_count++) {
    const size_t length = strcspn(at, ",; ");
    const char  *definition;

    PetscCheck(spec->parameter_count < FB_MAX_PARAMETERS && length < FB_NAME_LENGTH, solver->comm, PETSC_ERR_USER_INPUT,
               "-fb_unknown: there may be %d parameters, with names of up to %d letters", FB_MAX_PARAMETERS,
               FB_NAME_LENGTH - 1);
    char *name = solver->unknown_names[spec->unknown_count];

    (void)snprintf(name, FB_NAME_LENGTH, "%.*s", (int)length, at);
    PetscCall(PetscStrtolower(name));
    for (PetscInt k = 0; k < spec->parameter_count; k++)
      PetscCheck(strcmp(name, spec->parameters[k].name) != 0, solver->comm, PETSC_ERR_USER_INPUT,
                 "-fb_unknown: %s is named twice, here or in -fb_continue", name);
    PetscCall(spec->lookup(name, &definition, spec->lookup_context));
    PetscCheck(definition, solver->comm, PETSC_ERR_USER_INPUT,
               "-fb_unknown: it needs -fb_let_%s; give the parameter's first value", name);
    PetscCall(AddParameter(solver, "-fb_unknown", name, spec));
    at += length;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TellOfFreedoms(FbSolver solver)
{
  static const char *const notes[FB_FREEDOMS] = {
      [FB_FREE_LEVEL] = "No condition fixes the level of u, so its mean over the free curve is taken as zero",
      [FB_FREE_X]     = "The free curve could shift in x and remain a solution, so it is held where it starts",
      [FB_FREE_Y]     = "The free curve could shift in y and remain a solution, so it is held where it starts",
      [FB_FREE_SLIDE] =
          "The problem is the same all along the domain, so a curve that is not even is held where it starts"};

  PetscFunctionBeginUser;
  for (int freedom = 0; freedom < FB_FREEDOMS; freedom++)
    if (solver->problem->freedoms[freedom]) PetscCall(FbSolverTell(solver, FB_NEWS_NOTE, "%s", notes[freedom]));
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
  PetscCheck(!spec->axisymmetric && !solver->unknowns && !spec->constraints && !spec->ends[0] && !spec->ends[1] &&
                 !spec->angles[0] && !spec->angles[1] && !solver->probe_path,
             solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_wave_height: a wave takes no -fb_axisymmetric, -fb_unknown, -fb_constraint, -fb_probe or options of "
             "the sides");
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
  if (*solver->parameter) PetscCall(AddParameter(solver, "-fb_continue", solver->parameter, &spec));
  PetscCall(AddUnknowns(solver, &spec));
  if (solver->load_path && !FbDatumIsGiven(&spec.data[FB_INITIAL_CURVE])) PetscCall(CreateFromSaved(solver, spec));
  else PetscCall(FbProblemCreate(&spec, &solver->problem));
  PetscCheck(!*solver->parameter || solver->problem->parameter_used[0], solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue: the problem does not depend on %s", solver->parameter);
  if (solver->load_path) PetscCall(FbCheckpointLoad(solver));
  if (solver->probe_path)
    PetscCall(FbColumnsRead((FbFile){solver->comm, "-fb_probe", solver->probe_path}, "xyt", 2, &solver->probes));
  PetscCall(TellOfFreedoms(solver));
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
