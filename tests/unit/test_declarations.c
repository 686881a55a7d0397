/* The table of options: what the library reads by it, and what clients may ask of it. */
#include "api/mesh.h"
#include "api/options/declarations.h"
#include "files.h"

#define CHECK_TEXT(name, field, expected) CHECK(!FbOptionGetText(name, field, &text) && text && !strcmp(text, expected))

static PetscOptions database; /* of one case */

static PetscErrorCode Create(const char options[], FbSolver *solver, FbStudy *study)
{
  PetscFunctionBeginUser;
  PetscCall(PetscOptionsCreate(&database));
  PetscCall(PetscOptionsPush(database));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(FbSolverCreate(WORLD, solver));
  PetscCall(FbStudyCreate(*solver, study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(FbSolver *solver, FbStudy *study)
{
  PetscFunctionBeginUser;
  PetscCall(FbStudyDestroy(study));
  PetscCall(FbSolverDestroy(solver));
  PetscCall(PetscOptionsPop());
  PetscCall(PetscOptionsDestroy(&database));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClientsCanAsk(void)
{
  const char  *name, *text;
  FbOptionKind kind;
  PetscInt     least, greatest, most;

  PetscFunctionBeginUser;
  for (int k = 0; FbDeclarations[k].name; k++) {
    PetscCall(FbOptionGetName(k, &name));
    CHECK(FbDeclarationFind(name) == &FbDeclarations[k] && FbDeclarations[k].items <= FB_MAX_STUDY);
  }
  CHECK(!FbOptionGetName(-1, &name) && !name);
  CHECK(!FbOptionGetName(100000, &name) && !name);
  CHECK(!FbOptionGetKind("-fb_let_a", &kind) && kind == FB_OPTION_FORMULA);
  CHECK(!FbOptionGetKind("-fb_length", &kind) && kind == FB_OPTION_REAL);
  CHECK(!FbOptionGetKind("-ksp_type", &kind) && kind == FB_OPTION_UNKNOWN);
  CHECK(!FbOptionGetLimits("-fb_study_degrees", &least, &greatest, &most) && least == 2 && greatest == 8 && most == 64);
  CHECK(!FbOptionGetLimits("-fb_flux", &least, &greatest, &most) && least == 0 && greatest == 0 && most == 1);
  CHECK_TEXT("-fb_homotopy", "alone", "always");
  CHECK_TEXT("-fb_monitor", "reader", "solver");
  CHECK_TEXT("-fb_wave_depth", "reader", "study");
  CHECK_TEXT("-fb_check", "reader", "program");
  CHECK(!FbOptionGetText("-fb_flux", "default", &text) && !text);
  CHECK(!FbOptionGetText("-fb_flux", "colour", &text) && !text);
  CHECK(!FbOptionGetText("-fb_colour", "help", &text) && !text);
  CHECK(!FbOptionSuggest("degre", &name) && name && !strcmp(name, "-fb_degree"));
  CHECK(!FbOptionSuggest("-fb_gravity", &name) && name && !strcmp(name, "-fb_wave_gravity"));
  CHECK(!FbOptionSuggest(NULL, &name) && !name);
  CHECK(!FbOptionGetText(NULL, "help", &text) && !text && !FbOptionGetText("-fb_flux", NULL, &text) && !text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reports and summaries name these choices from lists of their own. */
static PetscErrorCode ChoicesFollowTheEnums(void)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++) CHECK(FbDeclarationChoice(FbDeclarationFind("-fb_scheme"), FbSchemeNames[k]) == k);
  for (int k = 0; k < 3; k++) CHECK(FbDeclarationChoice(FbDeclarationFind("-fb_sides"), FbSidesNames[k]) == k);
  for (int k = 0; k < 2; k++) CHECK(FbDeclarationChoice(FbDeclarationFind("-fb_jacobian"), FbJacobianNames[k]) == k);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DefaultsApply(void)
{
  FbSolver solver;
  FbStudy  study;

  PetscFunctionBeginUser;
  PetscCall(Create("-fb_wave_height 0.1", &solver, &study));
  PetscCall(FbStudySetFromOptions(study));

  const FbMethod       method   = FbSolverRequestedMethod(solver);
  const FbStrategy     strategy = solver->strategy;
  const FbContinuation branch   = solver->continuation;
  const FbWaveSpec     wave     = solver->wave->spec;
  CHECK(solver->spec.domain == FB_DOMAIN_STRIP && solver->spec.sides[FB_ALONG] == FB_SIDES_DIRICHLET);
  CHECK(method.scheme == FB_SCHEME_COUPLED && method.jacobian == FB_JACOBIAN_EXACT);
  CHECK(method.degree == 3 && FbMeshesAgree(method.elements, (PetscInt[]){32, 0, 32}));
  CHECK(method.update == FB_UPDATE_VERTICAL && method.points == FB_POINTS_CSP);
  CHECK(method.boundary_points == FB_POINTS_GREVILLE && strategy.homotopy == FB_HOMOTOPY_AUTO);
  CHECK(strategy.homotopy_steps == 8 && strategy.sequence && strategy.coarsest == 16);
  CHECK(branch.step == 0.05 && branch.steps == 200 && branch.side == 1 && !branch.events && !branch.switch_at);
  CHECK(wave.height == 0.1 && wave.depth == 1 && wave.gravity == 1 && !strcmp(wave.vorticity, "0"));
  CHECK(!solver->eigenvalues && !study->samples && !study->resumes);
  PetscCall(Destroy(&solver, &study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolverLeavesTasksToTheStudy(void)
{
  FbSolver solver;
  FbStudy  study;

  PetscFunctionBeginUser;
  PetscCall(Create("-fb_elements 5 -fb_scheme COLLOCATION -fb_monitor -fb_load s -fb_spectrum 2 -fb_wave_height 1/4 "
                   "-fb_continue A -fb_continue_to 2 -fb_continue_side -1 -fb_study_schemes Decoupled -fb_report r",
                   &solver, &study));
  PetscCall(FbSolverSetFromOptions(solver));
  CHECK(FbSolverRequestedMethod(solver).elements[FB_ACROSS] == 5 && solver->method.scheme == FB_SCHEME_COLLOCATION &&
        solver->recorder.monitor);
  CHECK(!solver->load_path && !solver->eigenvalues && !solver->wave && !*solver->parameter);
  PetscCall(FbSolverSetWave(solver, 1, 7, 8, "u"));
  PetscCall(FbStudySetFromOptions(study));
  CHECK(!strcmp(solver->load_path, "s") && solver->eigenvalues == 2 && !strcmp(study->paths[FB_FILE_REPORT], "r"));
  CHECK(solver->wave->spec.height == 0.25 && solver->wave->spec.depth == 7 && *solver->wave->spec.vorticity == 'u');
  CHECK(!strcmp(solver->parameter, "A") && solver->continuation.to == 2 && solver->continuation.side == -1);
  CHECK(study->counts[FB_STUDY_SCHEMES] == 1 && study->lists[FB_STUDY_SCHEMES][0] == FB_SCHEME_DECOUPLED);
  PetscCall(Destroy(&solver, &study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

#define BRANCH "-fb_continue a -fb_continue_to 1 "

static PetscErrorCode BadValuesAreRefused(void)
{
  static const char *const cases[][2] = {
      {"-fb_degree 9", "-fb_degree: it must be from 2 to 8"},
      {"-fb_elements 4,0", "-fb_elements: the numbers must be positive"},
      {"-fb_homotopy_steps 0", "-fb_homotopy_steps: it must be positive"},
      {"-fb_flux", "-fb_flux: the value is missing"},
      {"-fb_spectrum -1", "-fb_spectrum: it cannot be negative"},
      {"-fb_view_samples 1001", "-fb_view_samples: it must be from 1 to 1000"},
      {"-fb_study_schemes coupled,couple", "-fb_study_schemes: entry 2 is out of range"},
      {"-fb_wave_height 0", "-fb_wave_height: it must be positive, and is 0"},
      {"-fb_wave_height 1 -fb_wave_gravity -2", "-fb_wave_gravity: it must be positive, and is -2"},
      {"-fb_continue a", "-fb_continue_to: it must be given"},
      {BRANCH "-fb_continue_steps 0", "-fb_continue_steps: it must be positive, and is 0"},
      {BRANCH "-fb_continue_side 0", "-fb_continue_side: it must be 1 or -1"}};
  FbSolver solver;
  FbStudy  study;

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    PetscCall(Create(cases[k][0], &solver, &study));
    CHECK_MESSAGE(FbStudySetFromOptions(study), PETSC_ERR_USER_INPUT, cases[k][1], "");
    CHECK(solver->method.degree == 3 && solver->elements[0] == 32 && solver->continuation.steps == 200);
    PetscCall(Destroy(&solver, &study));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static char help[40000];

static PetscErrorCode KeepHelp(MPI_Comm comm, const char format[], ...)
{
  va_list arguments;

  (void)comm;
  va_start(arguments, format);
  (void)vsnprintf(help + strlen(help), sizeof help - strlen(help), format, arguments);
  va_end(arguments);
  return PETSC_SUCCESS;
}

static PetscErrorCode HelpListsWhatIsRead(void)
{
  PetscErrorCode (*const usual)(MPI_Comm, const char[], ...) = PetscHelpPrintf;
  FbSolver solver;
  FbStudy  study;

  PetscFunctionBeginUser;
  PetscCall(Create("-help", &solver, &study));
  PetscCall(FbSolverSetOptionsPrefix(solver, "a_"));
  PetscHelpPrintf = KeepHelp;
  PetscCall(FbSolverSetFromOptions(solver));
  CHECK(strstr(help, "  -a_fb_degree P: The degree of the splines, 2 to 8 [3]\n") && !strstr(help, "-a_fb_report"));
  PetscCall(FbStudySetFromOptions(study));
  CHECK(strstr(help, "-a_fb_report") && strstr(help, "-a_fb_wave_depth") && !strstr(help, "a_fb_check"));
  PetscHelpPrintf = usual;
  PetscCall(Destroy(&solver, &study));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(ClientsCanAsk, ChoicesFollowTheEnums, DefaultsApply, SolverLeavesTasksToTheStudy, BadValuesAreRefused,
          HelpListsWhatIsRead)
