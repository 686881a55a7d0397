#include "api/options.h"

#include "io/table.h"

PetscErrorCode FbOptionReal(FbSolver solver, const char option[], PetscReal *value)
{
  const char *text = NULL;

  PetscFunctionBeginUser;
  PetscCall(FbOptionText(solver, option, &text));
  if (text) PetscCall(FbSpecConstant(&solver->spec, option, text, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Gives the index of the choice, or `present` if the option is not set. */
static PetscErrorCode Choose(FbSolver solver, const char option[], const char *const names[], PetscInt count,
                             PetscInt present, PetscInt *choice)
{
  PetscFunctionBeginUser;
  *choice = present;
  PetscCall(PetscOptionsGetEList(NULL, solver->prefix, option, names, count, choice, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define CHOOSE(solver, option, names, value)                                                                           \
  do {                                                                                                                 \
    PetscInt choice;                                                                                                   \
    PetscCall(Choose(solver, option, names, sizeof(names) / sizeof *(names), value, &choice));                         \
    (value) = (unsigned)choice;                                                                                        \
  } while (0)

static PetscErrorCode ReadText(FbSolver solver, const char option[], const char **slot)
{
  const char *text = NULL;

  PetscFunctionBeginUser;
  PetscCall(FbOptionText(solver, option, &text));
  if (text) PetscCall(FbSolverSetText(slot, text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTable(FbSolver solver, FbDatum datum, const char option[])
{
  FbDatumSpec *spec = &solver->spec.data[datum];
  const char  *path = NULL;
  PetscReal    span, *abscissae, *values;
  PetscInt     count;

  PetscFunctionBeginUser;
  PetscCall(FbOptionText(solver, option, &path));
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSolverClearDatum(solver, datum));
  PetscCall(FbSpecSpan(&solver->spec, &span));
  PetscCall(
      FbTableRead(solver->comm, option, path, 0, span, FbSpecIsPeriodic(&solver->spec), &count, &abscissae, &values));
  *spec = (FbDatumSpec){.count = count, .abscissae = abscissae, .values = values};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadProblem(FbSolver solver)
{
  FbProblemSpec *spec = &solver->spec;

  PetscFunctionBeginUser;
  CHOOSE(solver, "-fb_domain", FbDomainNames, spec->domain);
  CHOOSE(solver, "-fb_sides", FbSidesNames, spec->sides);
  PetscCall(ReadText(solver, "-fb_length", &spec->length));
  PetscCall(ReadText(solver, "-fb_knots_along", &spec->knots[0]));
  PetscCall(ReadText(solver, "-fb_knots_across", &spec->knots[1]));
  for (int datum = 0; datum < FB_DATUM_COUNT; datum++) {
    const char *formula = NULL;

    PetscCall(FbOptionText(solver, FbDatumOptions[datum], &formula));
    if (formula) PetscCall(FbSolverSetFormula(solver, (FbDatum)datum, formula));
  }
  PetscCall(ReadTable(solver, FB_FIXED_CURVE, "-fb_fixed_curve_file"));
  PetscCall(ReadTable(solver, FB_INITIAL_CURVE, "-fb_initial_curve_file"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMethod(FbSolver solver)
{
  FbMethod *method = &solver->method;
  PetscInt  degree = method->degree, elements[2] = {method->elements[0], method->elements[1]}, count = 2;
  PetscBool set;

  PetscFunctionBeginUser;
  CHOOSE(solver, "-fb_scheme", FbSchemeNames, method->scheme);
  CHOOSE(solver, "-fb_jacobian", FbJacobianNames, method->jacobian);
  CHOOSE(solver, "-fb_update", FbUpdateNames, method->update);
  CHOOSE(solver, "-fb_collocation_points", FbPointSetNames, method->points);
  CHOOSE(solver, "-fb_collocation_boundary_points", FbPointSetNames, method->boundary_points);
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_degree", &degree, NULL));
  PetscCall(PetscOptionsGetIntArray(NULL, solver->prefix, "-fb_elements", elements, &count, &set));
  PetscCall(FbSolverSetMesh(solver, degree, elements[0], elements[set && count == 1 ? 0 : 1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStrategy(FbSolver solver)
{
  FbStrategy *strategy = &solver->strategy;

  PetscFunctionBeginUser;
  CHOOSE(solver, "-fb_homotopy", FbHomotopyNames, strategy->homotopy);
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_homotopy_steps", &strategy->homotopy_steps, NULL));
  PetscCall(PetscOptionsGetBool(NULL, solver->prefix, "-fb_sequence", &strategy->sequence, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_sequence_coarsest", &strategy->coarsest, NULL));
  PetscCall(PetscOptionsGetBool(NULL, solver->prefix, "-fb_monitor", &solver->recorder.monitor, NULL));
  PetscCheck(strategy->homotopy_steps > 0, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_homotopy_steps: it must be positive");
  PetscCheck(strategy->coarsest > 0, solver->comm, PETSC_ERR_USER_INPUT, "-fb_sequence_coarsest: it must be positive");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetFromOptions(FbSolver solver)
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverResetProblem(solver));
  solver->reads_options = PETSC_TRUE;
  PetscCall(ReadProblem(solver));
  PetscCall(ReadMethod(solver));
  PetscCall(ReadStrategy(solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPositive(FbSolver solver, const char option[], PetscReal fallback, PetscReal *value)
{
  PetscFunctionBeginUser;
  *value = fallback;
  PetscCall(FbOptionReal(solver, option, value));
  PetscCheck(*value > 0, solver->comm, PETSC_ERR_USER_INPUT, "%s: it must be positive, and is %g", option,
             (double)*value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWave(FbSolver solver)
{
  PetscFunctionBeginUser;
  PetscCall(PetscNew(&solver->wave));
  FbWaveSpec *wave = &solver->wave->spec;

  PetscCall(ReadPositive(solver, "-fb_wave_height", 0, &wave->height));
  PetscCall(ReadPositive(solver, "-fb_wave_depth", 1, &wave->depth));
  PetscCall(ReadPositive(solver, "-fb_wave_gravity", 1, &wave->gravity));
  PetscCall(FbSpecSpan(&solver->spec, &wave->length));
  wave->vorticity = "0";
  PetscCall(FbOptionText(solver, "-fb_wave_vorticity", &wave->vorticity));
  PetscCheck(wave->depth <= 1e3 * wave->length, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_wave_depth: it may be at most 1000 wavelengths; 6 are as good as infinite");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadContinuation(FbSolver solver, const char name[])
{
  FbContinuation *settings = &solver->continuation;

  PetscFunctionBeginUser;
  PetscCheck(strlen(name) < sizeof solver->parameter, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_continue: the name is too long");
  PetscCall(PetscStrncpy(solver->parameter, name, sizeof solver->parameter));
  PetscCall(PetscStrtolower(solver->parameter));
  settings->steps    = 200;
  settings->side     = 1;
  settings->coarsest = solver->strategy.coarsest;
  PetscCall(FbOptionReal(solver, "-fb_continue_to", &settings->to));
  PetscCall(ReadPositive(solver, "-fb_continue_step", 0.05, &settings->step));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_steps", &settings->steps, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_events", &settings->events, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_side", &settings->side, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_switch", &settings->switch_at, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetTasksFromOptions(FbSolver solver)
{
  const char *path = NULL, *height = NULL, *name = NULL;

  PetscFunctionBeginUser;
  PetscCall(FbOptionText(solver, "-fb_load", &path));
  PetscCall(FbOptionText(solver, "-fb_wave_height", &height));
  PetscCall(FbOptionText(solver, "-fb_continue", &name));
  PetscCall(PetscStrallocpy(path, &solver->load_path));
  if (height) PetscCall(ReadWave(solver));
  if (name) PetscCall(ReadContinuation(solver, name));
  PetscFunctionReturn(PETSC_SUCCESS);
}
