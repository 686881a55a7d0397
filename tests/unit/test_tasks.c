/* Waves, branches, spectra, studies and files through the public interface. */
#include "files.h"
#include "solve.h"

#define CHECK_BAD_INPUT(call, phrase) CHECK_MESSAGE(call, PETSC_ERR_USER_INPUT, "", phrase)

static PetscErrorCode Expect(FbResult result, const char field[], PetscInt index, PetscReal expected,
                             PetscReal tolerance)
{
  PetscReal value;

  PetscFunctionBeginUser;
  PetscCall(FbResultGetReal(result, field, index, &value));
  CHECK_CLOSE(value, expected, tolerance);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A flat strip of depth 1/g, whose modes cos kx have the eigenvalues k coth(k/g). */
static PetscErrorCode CreateFlat(FbSolver *solver)
{
  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(WORLD, solver));
  PetscCall(FbSolverSetStrip(*solver, PETSC_PI, FB_SIDES_NEUMANN));
  PetscCall(FbSolverDefine(*solver, "g", "2"));
  PetscCall(FbSolverSetFormula(*solver, FB_FLUX, "g"));
  PetscCall(FbSolverSetMesh(*solver, 3, 8, 4));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountWarnings(FbNews kind, const char text[], void *count)
{
  *(int *)count += kind == FB_NEWS_WARNING && strstr(text, "short of") != NULL;
  return PETSC_SUCCESS;
}

static PetscErrorCode BranchRepeatsResumesAndIsLeft(void)
{
  FbSolver solver;
  FbResult result;
  SNES     snes;
  int      warnings = 0;

  PetscFunctionBeginUser;
  PetscCall(CreateFlat(&solver));
  PetscCall(FbSolverSetMonitor(solver, CountWarnings, &warnings));
  PetscCall(FbSolverSetBranch(solver, "G", 2.5));
  PetscCall(FbSolverSetBranchSteps(solver, 0.3, 200, 0));
  CHECK_BAD_INPUT(FbSolverGetSNES(solver, &snes), "no one SNES");
  for (int again = 0; again < 2; again++) {
    PetscCall(Solve(solver, &result));
    PetscCall(Expect(result, "branch.parameter", 0, 2, 0));
    PetscCall(Expect(result, "curve_max", 0, 0.4, 1e-10));
  }
  CHECK(warnings == 0);
  PetscCall(FbSolverWrite(solver, FB_FILE_STATE, "branch.state", 0));

  PetscCall(FbSolverSetStart(solver, "branch.state"));
  PetscCall(FbSolverSetBranch(solver, "g", 4));
  PetscCall(FbSolverSetBranchSteps(solver, 0.1, 1, 0));
  PetscCall(Solve(solver, &result));
  PetscCall(Expect(result, "branch.parameter", 0, 2.5, 1e-10));
  CHECK(warnings == 1);

  PetscCall(FbSolverSetStart(solver, NULL));
  PetscCall(FbSolverSetBranch(solver, NULL, 0));
  PetscCall(Solve(solver, &result));
  PetscCall(Expect(result, "curve_max", 0, 0.5, 1e-10));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SpectrumAndFiles(void)
{
  FbSolver    solver;
  FbResult    result;
  PetscInt    count;
  PetscReal   value;
  const char *text;

  PetscFunctionBeginUser;
  PetscCall(CreateFlat(&solver));
  CHECK_MESSAGE(FbSolverWrite(solver, FB_FILE_CURVE, "curve.csv", 0), PETSC_ERR_ORDER, "", "nothing to write");
  PetscCall(FbSolverSetSpectrum(solver, 99));
  CHECK_BAD_INPUT(FbSolverSolve(solver), "have only");
  PetscCall(FbSolverSetSpectrum(solver, 2));
  PetscCall(Solve(solver, &result));
  PetscCall(Expect(result, "spectrum", 0, 2, 1e-6));
  PetscCall(Expect(result, "spectrum", 1, 1 / tanh(0.5), 1e-5));
  PetscCall(Expect(result, "elements", 1, 4, 0));
  PetscCall(Expect(result, "converged", 0, 1, 0));
  PetscCall(FbResultGetText(result, "scheme", 0, &text));
  PetscCall(FbResultGetCount(result, "wave.head", &count));
  CHECK(!strcmp(text, "coupled") && count == 0);
  CHECK_BAD_INPUT(FbResultGetReal(result, "spectrum", 2, &value), "none with the index 2");
  CHECK_BAD_INPUT(FbResultGetReal(result, "scheme", 0, &value), "is text");
  CHECK_BAD_INPUT(FbResultGetText(result, "area", 0, &text), "is a number");
  CHECK_BAD_INPUT(FbResultGetCount(result, "wave", &count), "no field 'wave'");

  PetscCall(FbSolverWrite(solver, FB_FILE_MODES, "modes.csv", 1));
  ON_RANK_0(strstr(Load("modes.csv")->bytes, "mode_2\n"));
  CHECK_BAD_INPUT(FbSolverWrite(solver, FB_FILE_REPORT, "report.json", 0), "only a study");
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A low wave travels at the speed of linear theory, √(g tanh(kd) / k). */
static PetscErrorCode WaveReplacesTheData(void)
{
  FbSolver solver;
  FbResult result;

  PetscFunctionBeginUser;
  PetscCall(CreateFlat(&solver));
  CHECK_BAD_INPUT(FbSolverSetWave(solver, 1e-4, -1, 9.81, NULL), "-fb_wave_depth");
  PetscCall(FbSolverSetWave(solver, 1e-4, 0.7, 9.81, NULL));
  CHECK_BAD_INPUT(FbSolverSolve(solver), "-fb_flux: a wave sets its own data");
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, NULL));
  PetscCall(FbSolverSetMesh(solver, 4, 8, 8));
  for (int again = 0; again < 2; again++) {
    PetscCall(Solve(solver, &result));
    PetscCall(Expect(result, "wave.bed_speed", 0, sqrt(9.81 * tanh(1.4) / 2), 1e-6));
  }
  PetscCall(FbSolverSetWave(solver, 0, 0, 0, NULL));
  PetscCall(FbSolverSetFormula(solver, FB_FLUX, "g"));
  PetscCall(Solve(solver, &result));
  PetscCall(Expect(result, "curve_min", 0, 0.5, 1e-10));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The velocity at (30, 10) is Raschii's. Only the first rank has points. */
static PetscErrorCode WaveTakesOptionsAndIsEvaluated(void)
{
  FbSolver    solver;
  FbResult    result;
  PetscInt    count;
  PetscMPIInt rank;
  PetscReal   x = 30, y = 10, t = 1, elevation, velocity[2];

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &solver));
  CHECK_BAD_INPUT(FbSolverSetOption(solver, "-fb_wave_period", "10"), "FbSolverSetWave");
  CHECK_BAD_INPUT(FbSolverEvaluateWave(solver, 1, &x, &y, NULL, &t, NULL, velocity, NULL, NULL), "no wave");
  PetscCall(FbSolverSetWave(solver, 6, 20, 9.81, NULL));
  PetscCall(FbSolverSetOption(solver, "-fb_wave_period", "10"));
  PetscCall(FbSolverSetMesh(solver, 5, 16, 8));
  PetscCall(Solve(solver, &result));
  PetscCall(Expect(result, "wave.length", 0, 125.3173104657, 1e-5));
  PetscCall(FbResultGetCount(result, "wave.surface_modes", &count));
  CHECK(count > 8);
  CHECK_BAD_INPUT(FbSolverEvaluateWave(solver, 1, &x, NULL, NULL, &t, NULL, velocity, NULL, NULL), "missing");
  PetscCall(FbSolverEvaluateWave(solver, rank == 0, &x, NULL, NULL, &t, &elevation, NULL, NULL, NULL));
  PetscCall(FbSolverEvaluateWave(solver, rank == 0, &x, &y, NULL, &t, NULL, velocity, NULL, NULL));
  CHECK(rank || (fabs(elevation - 21.594903) < 1e-4 && hypot(velocity[0] - 1.0224644, velocity[1] - 0.705707) < 1e-4));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StudyFindsOrders(void)
{
  FbSolver  solver;
  FbStudy   study;
  FbResult  result;
  PetscBool converged;
  PetscInt  count;

  PetscFunctionBeginUser;
  PetscCall(FbSolverCreate(WORLD, &solver));
  PetscCall(FbSolverSetOptionsPrefix(solver, "a_"));
  PetscCall(FbSolverSetStrip(solver, 1, FB_SIDES_PERIODIC));
  PetscCall(FbSolverSetFormula(solver, FB_EXACT_CURVE, "1 + sin(2*pi*x)/20"));
  PetscCall(FbSolverSetFormula(solver, FB_EXACT_SOLUTION, "y/(1 + sin(2*pi*x)/20)"));
  PetscCall(FbStudyCreate(solver, &study));
  CHECK_BAD_INPUT(FbStudySetDegrees(study, 1, (PetscInt[]){99}), "out of range");
  PetscCall(FbStudySetSchemes(study, 1, (FbScheme[]){FB_SCHEME_DECOUPLED}));
  PetscCall(FbStudySetMeshes(study, 2, (PetscInt[]){16, 32}));
  PetscCall(FbStudySetFile(study, FB_FILE_REPORT, "study.json"));
  PetscCall(FbStudyRecordOption(study, "-origin", "a test"));
  PetscCall(PetscOptionsSetValue(NULL, "-a_fb_study_degrees", "2,3"));
  PetscCall(FbStudySetFromOptions(study));
  for (int again = 0; again < 2; again++) {
    PetscCall(FbStudyRun(study));
    PetscCall(FbStudyGetConverged(study, &converged, NULL));
    PetscCall(FbStudyGetRunCount(study, &count));
    CHECK(converged && count == 4);
    for (PetscInt degree = 2; degree <= 3; degree++) {
      PetscCall(FbStudyGetResult(study, 2 * degree - 3, &result));
      PetscCall(Expect(result, "surface_order", 0, (PetscReal)degree + 1, 0.2));
    }
  }
  CHECK_BAD_INPUT(FbStudyGetResult(study, 4, &result), "none with the index 4");
  ON_RANK_0(strstr(Load("study.json")->bytes, "\"-origin\": \"a test\""));
  ON_RANK_0(strstr(Load("study.json")->bytes, "\"scheme\": \"decoupled\""));
  PetscCall(FbStudyDestroy(&study));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In each case the first run would do, so only the study's own checks can refuse before it. */
static PetscErrorCode StudyChecksAgainAfterChanges(void)
{
  FbSolver  solver;
  FbStudy   study;
  PetscReal bytes;
  PetscInt  count;

  PetscFunctionBeginUser;
  PetscCall(CreateFlat(&solver));
  PetscCall(FbStudyCreate(solver, &study));
  PetscCall(FbStudySetMeshes(study, 2, (PetscInt[]){32, 4}));
  PetscCall(FbStudyCheckMemory(study, &bytes));
  PetscCall(FbSolverSetSpectrum(solver, 12));
  for (int again = 0; again < 2; again++) CHECK_BAD_INPUT(FbStudySetUp(study), "have only");
  PetscCall(FbSolverSetSpectrum(solver, 0));

  PetscCall(FbStudySetMeshes(study, 2, (PetscInt[]){1, 100}));
  PetscCall(FbStudyCheckMemory(study, &bytes));
  PetscCall(FbSolverSetMesh(solver, 3, 1, 20000));
  CHECK_BAD_INPUT(FbStudySetUp(study), "an axis may have at most");

  PetscCall(FbSolverSetMesh(solver, 3, 1, 1));
  PetscCall(FbStudyCheckMemory(study, &bytes));
  PetscCall(FbStudySetMeshes(study, 2, (PetscInt[]){100, 40000}));
  PetscCall(FbSolverSetSpectrum(solver, 100)); /* over 10 TB */
  PetscCall(FbStudySetUp(study));
  CHECK_BAD_INPUT(FbStudyRun(study), "GB of memory");
  PetscCall(FbStudyGetRunCount(study, &count));
  CHECK(count == 0);
  PetscCall(FbStudyDestroy(&study));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StudyWritesASeries(void)
{
  FbSolver solver;
  FbStudy  study;

  PetscFunctionBeginUser;
  PetscCall(CreateFlat(&solver));
  PetscCall(FbStudyCreate(solver, &study));
  PetscCall(FbStudySetFile(study, FB_FILE_SERIES, "series.pvd"));
  CHECK_BAD_INPUT(FbStudyRun(study), "it needs a branch");
  PetscCall(FbSolverSetBranch(solver, "g", 2.5));
  PetscCall(FbSolverSetBranchSteps(solver, 0.3, 1, 0));
  PetscCall(FbStudyRun(study));
  ON_RANK_0(strstr(Load("series.pvd")->bytes, "timestep=\"1\" file=\"series/point_0001.vts\""));
  CHECK_BAD_INPUT(FbSolverWrite(solver, FB_FILE_SERIES, "series.pvd", 0), "only a study");
  PetscCall(FbStudyDestroy(&study));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(BranchRepeatsResumesAndIsLeft, SpectrumAndFiles, WaveReplacesTheData, WaveTakesOptionsAndIsEvaluated,
          StudyFindsOrders, StudyChecksAgainAfterChanges, StudyWritesASeries)
