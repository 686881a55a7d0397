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

static PetscErrorCode ReadWave(FbSolver solver)
{
  FbWaveSpec wave = {.height = NAN, .depth = 1, .gravity = 1};

  PetscFunctionBeginUser;
  if (solver->wave) wave = solver->wave->spec;
  PetscCall(FbOptionReal(solver, "-fb_wave_height", &wave.height));
  if (PetscIsNanReal(wave.height)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCheck(wave.height != 0, solver->comm, PETSC_ERR_USER_INPUT, "-fb_wave_height: it must be positive, and is 0");
  PetscCall(FbOptionReal(solver, "-fb_wave_depth", &wave.depth));
  PetscCall(FbOptionReal(solver, "-fb_wave_gravity", &wave.gravity));
  PetscCall(FbOptionText(solver, "-fb_wave_vorticity", &wave.vorticity));
  PetscCall(FbSolverSetWave(solver, wave.height, wave.depth, wave.gravity, wave.vorticity));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBranch(FbSolver solver)
{
  FbContinuation branch = solver->continuation;
  char           before[sizeof solver->parameter];
  const char    *name = before;

  PetscFunctionBeginUser;
  PetscCall(PetscStrncpy(before, solver->parameter, sizeof before));
  PetscCall(FbOptionText(solver, "-fb_continue", &name));
  if (!*name) PetscFunctionReturn(PETSC_SUCCESS);
  if (!*before) branch.to = NAN; /* it has no default */
  PetscCall(FbOptionReal(solver, "-fb_continue_to", &branch.to));
  PetscCall(FbOptionReal(solver, "-fb_continue_step", &branch.step));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_steps", &branch.steps, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_events", &branch.events, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_side", &branch.side, NULL));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_continue_switch", &branch.switch_at, NULL));
  PetscCall(FbSolverSetBranch(solver, name, branch.to));
  PetscCall(FbSolverSetBranchSteps(solver, branch.step, branch.steps, branch.events));
  PetscCall(FbSolverSetBranchSwitch(solver, branch.switch_at, branch.side));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSolverSetTasksFromOptions(FbSolver solver)
{
  const char *path        = solver->load_path;
  PetscInt    eigenvalues = solver->eigenvalues;

  PetscFunctionBeginUser;
  PetscCall(FbOptionText(solver, "-fb_load", &path));
  PetscCall(FbSolverSetStart(solver, path));
  PetscCall(ReadWave(solver));
  PetscCall(ReadBranch(solver));
  PetscCall(PetscOptionsGetInt(NULL, solver->prefix, "-fb_spectrum", &eigenvalues, NULL));
  PetscCall(FbSolverSetSpectrum(solver, eigenvalues));
  PetscFunctionReturn(PETSC_SUCCESS);
}
