/* The stages of -log_view within a host's own, over two lives of PETSc. */
#include "host.h"

static const char wavy[] = "2+cos(2*pi*x)/10";

static PetscLogStage host;
static PetscLogEvent probe;

static PetscErrorCode Count(PetscLogStage stage, PetscLogEvent event, int *count)
{
  PetscEventPerfInfo info;

  PetscFunctionBeginUser;
  PetscCall(PetscLogEventGetPerfInfo(stage, event, &info));
  *count = info.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An event is counted in the stage that is on top. */
static PetscErrorCode IsIn(PetscLogStage stage)
{
  int before, after;

  PetscFunctionBeginUser;
  PetscCall(Count(stage, probe, &before));
  PetscCall(PetscLogEventBegin(probe, NULL, NULL, NULL, NULL));
  PetscCall(PetscLogEventEnd(probe, NULL, NULL, NULL, NULL));
  PetscCall(Count(stage, probe, &after));
  CHECK(after == before + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Solve(FbSolver solver, PetscBool expected)
{
  PetscBool converged;

  PetscFunctionBeginUser;
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, NULL));
  CHECK(converged == expected);
  PetscCall(IsIn(host));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fail(SNES snes, PetscInt iteration, PetscReal norm, void *context)
{
  (void)snes, (void)iteration, (void)norm, (void)context;
  PetscFunctionBeginUser;
  SETERRQ(WORLD, PETSC_ERR_USER, "the host's monitor fails");
}

static PetscErrorCode SolvesAreInTheirStages(void)
{
  const char *const names[] = {"Fb coarser", "Fb final mesh"};
  FbSolver          solver;
  PetscLogEvent     residual;
  PetscLogStage     stage;
  int               count;

  PetscFunctionBeginUser;
  PetscCall(Strip(wavy, 32, 32, &solver));
  PetscCall(Solve(solver, PETSC_TRUE));
  PetscCall(FbSolverDestroy(&solver));
  PetscCall(PetscLogEventGetId("FbResidual", &residual));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(names); k++) {
    PetscCall(PetscLogStageGetId(names[k], &stage));
    PetscCall(Count(stage, residual, &count));
    CHECK(count > 0);
  }
  PetscCall(Count(host, residual, &count));
  CHECK(count == 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Bad input in the set-up and at the start, a solve that finds nothing, and an error on the final mesh. */
static PetscErrorCode FailuresLeaveTheHostsStage(void)
{
  FbSolver solver;
  SNES     snes;

  PetscFunctionBeginUser;
  PetscCall(Strip(wavy, 32, 32, &solver));
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_CURVE, "unheard_of"));
  CHECK_MESSAGE(FbSolverSolve(solver), PETSC_ERR_USER_INPUT, "", "unheard_of");
  PetscCall(IsIn(host));
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_CURVE, "0"));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "0"));
  CHECK_MESSAGE(FbSolverSolve(solver), PETSC_ERR_USER_INPUT, "", "-fb_flux");
  PetscCall(IsIn(host));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, wavy));
  PetscCall(PetscOptionsSetValue(NULL, "-snes_max_it", "0"));
  PetscCall(Solve(solver, PETSC_FALSE));
  PetscCall(PetscOptionsClearValue(NULL, "-snes_max_it"));
  PetscCall(FbSolverDestroy(&solver));

  PetscCall(Strip(wavy, 32, 32, &solver));
  PetscCall(FbSolverGetSNES(solver, &snes));
  PetscCall(SNESMonitorSet(snes, Fail, NULL, NULL));
  CHECK_MESSAGE(FbSolverSolve(solver), PETSC_ERR_USER, "", "the host's monitor fails");
  PetscCall(IsIn(host));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the second life one of our names is taken already, and our stages get other numbers. */
static PetscErrorCode Live(int life)
{
  PetscClassId  class_id;
  PetscLogStage taken;

  PetscFunctionBeginUser;
  PetscCall(PetscLogDefaultBegin());
  if (life) PetscCall(PetscLogStageRegister("Fb final mesh", &taken));
  PetscCall(PetscLogStageRegister("Host", &host));
  PetscCall(PetscClassIdRegister("Host", &class_id));
  PetscCall(PetscLogEventRegister("HostProbe", class_id, &probe));
  PetscCall(PetscLogStagePush(host));
  PetscCall(FailuresLeaveTheHostsStage());
  PetscCall(SolvesAreInTheirStages());
  PetscCall(PetscLogStagePop());
  PetscCall(IsIn(0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  if (MPI_Init(&argc, &argv)) return 1; /* so that PetscFinalize() leaves MPI running */
  for (int life = 0; life < 2; life++) {
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(Live(life));
    PetscCall(PetscFinalize());
  }
  return MPI_Finalize();
}
