/* Solving again, and settings made through the SNES. */
#include "check.h"

#include <freebound.h>

typedef struct {
  PetscInt  steps, linear;
  PetscReal height;
} Outcome;

static PetscErrorCode Create(const char options[], PetscInt elements, FbSolver *solver, SNES *snes)
{
  static int count;
  char       prefix[16];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(prefix, sizeof prefix, "s%d_", count++));
  PetscCall(PetscOptionsPrefixPush(NULL, prefix));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(PetscOptionsPrefixPop(NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, solver));
  PetscCall(FbSolverSetOptionsPrefix(*solver, prefix));
  PetscCall(FbSolverSetStrip(*solver, 2, FB_SIDES_NEUMANN));
  PetscCall(FbSolverSetFormula(*solver, FB_FLUX, "1 + 0.05*cos(pi*x)"));
  PetscCall(FbSolverSetMesh(*solver, 3, elements, 8));
  PetscCall(FbSolverSetFromOptions(*solver));
  PetscCall(FbSolverGetSNES(*solver, snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FbSolver solver, SNES snes, Outcome *outcome)
{
  const char *reason;
  PetscBool   converged;
  PetscReal   x;

  PetscFunctionBeginUser;
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  PetscCheck(converged, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", reason);
  PetscCall(SNESGetIterationNumber(snes, &outcome->steps));
  PetscCall(SNESGetLinearSolveIterations(snes, &outcome->linear));
  PetscCall(FbSolverEvaluateCurve(solver, 1, &(PetscReal){0}, &x, &outcome->height));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckSame(const char options[], Outcome one, Outcome other)
{
  PetscFunctionBeginUser;
  PetscCheck(one.steps == other.steps && one.linear == other.linear && fabs(one.height - other.height) < 1e-13,
             PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s: %d steps, %d linear and %.15g, but then %d, %d and %.15g", options,
             (int)one.steps, (int)one.linear, one.height, (int)other.steps, (int)other.linear, other.height);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ASecondSolveRepeatsTheFirst(void)
{
  static const char *const settings[] = {
      "",
      ("-pc_type fieldsplit -fieldsplit_u_pc_type gamg -fieldsplit_u_mg_levels_ksp_type richardson "
       "-fieldsplit_u_mg_levels_pc_type bjacobi -fieldsplit_curve_pc_type bjacobi"),
      "-snes_lag_jacobian -2",
      "-snes_lag_jacobian -2 -pc_type asm",
      "-snes_lag_preconditioner -2",
      "-snes_type qn -snes_qn_scale_type jacobian",
      "-snes_ksp_ew",
      "-snes_mf",
      "-snes_mf_operator",
      "-snes_fd_color",
      "-fb_update normal",
      "-fb_jacobian approximate",
      "-pc_freebound_strength incomplete",
      "-pc_type shell"};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(settings); k++) {
    Outcome  outcomes[3];
    FbSolver solver;
    SNES     snes;

    PetscCall(Create(settings[k], 8, &solver, &snes));
    for (int n = 0; n < 3; n++) {
      PetscCall(Solve(solver, snes, &outcomes[n]));
      PetscCall(CheckSame(settings[k], outcomes[0], outcomes[n]));
    }
    PetscCall(FbSolverDestroy(&solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *const equivalents[] = {"-ksp_rtol 1e-2",
                                          "-ksp_rtol 1e-8",
                                          "-ksp_atol 1e-13",
                                          "-ksp_max_it 2 -ksp_converged_maxits",
                                          "-ksp_type bcgs",
                                          "-pc_type asm",
                                          "-snes_ksp_ew",
                                          "-snes_rtol 1e-3",
                                          "-snes_lag_jacobian -2",
                                          "-snes_linesearch_damping 0.7",
                                          "-snes_linesearch_type basic",
                                          "-snes_mf_operator",
                                          "-snes_fd_color"};

static PetscErrorCode CallEquivalent(size_t k, SNES snes)
{
  const PetscReal as_is = PETSC_DEFAULT;
  SNESLineSearch  search;
  KSP             ksp;
  PC              pc;

  PetscFunctionBeginUser;
  PetscCall(SNESGetLineSearch(snes, &search));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  switch (k) {
  case 0: PetscCall(KSPSetTolerances(ksp, 1e-2, as_is, as_is, PETSC_DEFAULT)); break;
  case 1: PetscCall(KSPSetTolerances(ksp, 1e-8, as_is, as_is, PETSC_DEFAULT)); break;
  case 2: PetscCall(KSPSetTolerances(ksp, as_is, 1e-13, as_is, PETSC_DEFAULT)); break;
  case 3:
    PetscCall(KSPSetTolerances(ksp, as_is, as_is, as_is, 2));
    PetscCall(KSPConvergedDefaultSetConvergedMaxits(ksp, PETSC_TRUE));
    break;
  case 4: PetscCall(KSPSetType(ksp, KSPBCGS)); break;
  case 5: PetscCall(PCSetType(pc, PCASM)); break;
  case 6: PetscCall(SNESKSPSetUseEW(snes, PETSC_TRUE)); break;
  case 7: PetscCall(SNESSetTolerances(snes, as_is, 1e-3, as_is, PETSC_DEFAULT, PETSC_DEFAULT)); break;
  case 8: PetscCall(SNESSetLagJacobian(snes, -2)); break;
  case 9: PetscCall(SNESLineSearchSetDamping(search, 0.7)); break;
  case 10: PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHNONE)); break;
  case 11: PetscCall(SNESSetUseMatrixFree(snes, PETSC_TRUE, PETSC_TRUE)); break;
  default: PetscCall(SNESSetJacobian(snes, NULL, NULL, SNESComputeJacobianDefaultColor, NULL));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On one mesh, and on a sequence of two. */
static PetscErrorCode CallsActAsOptionsDo(void)
{
  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(equivalents); k++)
    for (PetscInt elements = 8; elements <= 32; elements *= 4) {
      Outcome outcomes[2];

      for (int by_call = 0; by_call < 2; by_call++) {
        FbSolver solver;
        SNES     snes;

        PetscCall(Create(by_call ? "" : equivalents[k], elements, &solver, &snes));
        if (by_call) PetscCall(CallEquivalent(k, snes));
        PetscCall(Solve(solver, snes, &outcomes[by_call]));
        PetscCall(FbSolverDestroy(&solver));
      }
      PetscCall(CheckSame(equivalents[k], outcomes[0], outcomes[1]));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static struct {
  PetscInt updates, before, after, applications;
} calls;

static PetscErrorCode Update(SNES snes, PetscInt step)
{
  (void)snes, (void)step;
  calls.updates++;
  return PETSC_SUCCESS;
}

/* Halves the first step. */
static PetscErrorCode PreCheck(SNESLineSearch search, Vec x, Vec step, PetscBool *changed, void *context)
{
  (void)search, (void)x, (void)context;
  *changed = (PetscBool)!calls.before++;
  return *changed ? VecScale(step, 0.5) : PETSC_SUCCESS;
}

/* Takes back the second. */
static PetscErrorCode PostCheck(SNESLineSearch search, Vec x, Vec step, Vec next, PetscBool *changed_step,
                                PetscBool *changed_next, void *context)
{
  (void)search, (void)step, (void)changed_step, (void)context;
  *changed_next = (PetscBool)(++calls.after == 2);
  return *changed_next ? VecCopy(x, next) : PETSC_SUCCESS;
}

static PetscErrorCode HooksAndContextsAreTheUsers(void)
{
  Outcome  plain, hooked;
  FbSolver solver;
  SNES     snes;

  PetscFunctionBeginUser;
  for (int coloured = 0; coloured < 2; coloured++) {
    PetscReal      residuals[20];
    SNESLineSearch search;
    void          *context;
    KSP            ksp;

    PetscCall(PetscMemzero(&calls, sizeof calls));
    PetscCall(Create(coloured ? "-snes_fd_color" : "", 8, &solver, &snes));
    PetscCall(Solve(solver, snes, &plain));
    PetscCall(SNESGetKSP(snes, &ksp));
    PetscCall(SNESGetLineSearch(snes, &search));
    PetscCall(KSPSetApplicationContext(ksp, &calls));
    PetscCall(SNESSetApplicationContext(snes, &calls));
    PetscCall(SNESSetUpdate(snes, Update));
    PetscCall(SNESLineSearchSetPreCheck(search, PreCheck, NULL));
    PetscCall(SNESLineSearchSetPostCheck(search, PostCheck, NULL));
    PetscCall(SNESSetConvergenceHistory(snes, residuals, NULL, 20, PETSC_TRUE));
    PetscCall(Solve(solver, snes, &hooked));
    CHECK(calls.updates == hooked.steps && calls.before == hooked.steps && calls.after == hooked.steps);
    CHECK_CLOSE(residuals[1] / residuals[0], 0.5, 0.1);
    CHECK_CLOSE(residuals[2] / residuals[1], 1, 1e-12);
    CHECK_CLOSE(hooked.height, plain.height, 1e-12);
    PetscCall(KSPGetApplicationContext(ksp, &context));
    CHECK(context == &calls);
    PetscCall(FbSolverDestroy(&solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Identity(PC pc, Vec x, Vec y)
{
  (void)pc;
  calls.applications++;
  return VecCopy(x, y);
}

static PetscErrorCode AShellOfTheUsersIsKept(void)
{
  Outcome  plain, own;
  FbSolver solver;
  SNES     snes;
  KSP      ksp;
  PC       pc;

  PetscFunctionBeginUser;
  PetscCall(Create("", 8, &solver, &snes));
  PetscCall(Solve(solver, snes, &plain));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetApply(pc, Identity));
  PetscCall(Solve(solver, snes, &own));
  CHECK(calls.applications >= own.linear && own.linear > 3 * plain.linear);
  CHECK_CLOSE(own.height, plain.height, 1e-12);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The flux has the value *context, but only below y = 1.5. */
static PetscErrorCode Flux(PetscInt n, const PetscReal x[], const PetscReal y[], const PetscReal u[], PetscReal value[],
                           void *context)
{
  (void)u;
  for (PetscInt k = 0; k < n; k++) {
    if (y[k] > 1.5 && x[k] > 1.8) return PETSC_ERR_ARG_OUTOFRANGE;
    value[k] = *(PetscReal *)context;
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode ACallbacksErrorIsNamed(void)
{
  PetscReal   flux = 0.5;
  const char *reason;
  PetscBool   converged;
  Outcome     outcome;
  FbSolver    solver;
  SNES        snes;

  PetscFunctionBeginUser;
  PetscCall(Create("", 8, &solver, &snes));
  PetscCall(FbSolverSetCallback(solver, FB_FLUX, Flux, &flux));
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, &reason));
  CHECK(!converged && strstr(reason, "the callback for -fb_flux returned error code 63") && !strstr(reason, "NaN"));
  flux = 0.7;
  PetscCall(FbSolverGetSNES(solver, &snes));
  PetscCall(Solve(solver, snes, &outcome));
  CHECK_CLOSE(outcome.height, 1 / flux, 1e-12);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode NoteHeight(PetscInt n, const PetscReal x[], const PetscReal y[], const PetscReal u[],
                                 PetscReal value[], void *context)
{
  PetscReal *highest = context;

  (void)x, (void)u;
  for (PetscInt k = 0; k < n; k++) *highest = PetscMax(*highest, y[k]), value[k] = 0.9;
  return PETSC_SUCCESS;
}

static PetscErrorCode NoFirstGuessIsSoughtThroughACallback(void)
{
  PetscReal highest = 0;
  Outcome   outcome;
  FbSolver  solver;
  SNES      snes;

  PetscFunctionBeginUser;
  PetscCall(Create("", 8, &solver, &snes));
  PetscCall(FbSolverSetCallback(solver, FB_FLUX, NoteHeight, &highest));
  PetscCall(FbSolverGetSNES(solver, &snes));
  PetscCall(Solve(solver, snes, &outcome));
  CHECK_CLOSE(outcome.height, 1 / 0.9, 1e-12);
  CHECK(highest < 1.2);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(NoFirstGuessIsSoughtThroughACallback, ASecondSolveRepeatsTheFirst, CallsActAsOptionsDo,
          HooksAndContextsAreTheUsers, AShellOfTheUsersIsKept, ACallbacksErrorIsNamed)
