/* What a host program may get wrong, through the public header alone. */
#include "host.h"

static PetscErrorCode BadValuesAreBadInput(void)
{
  const char *const cases[][3] = {{"-fb_degree", "4.5", "-fb_degree: '4.5'"},
                                  {"-fb_elements", "8,18446744073709551624", "too large"},
                                  {"-fb_scheme", "Best", "-fb_scheme: 'Best'"}};
  FbSolver          solver;

  PetscFunctionBeginUser;
  PetscCall(Strip("2", 6, 4, &solver));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++)
    CHECK_MESSAGE(FbSolverSetOption(solver, cases[k][0], cases[k][1]), PETSC_ERR_USER_INPUT, "", cases[k][2]);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ARefusedSettingLeavesTheSolverUsable(void)
{
  FbSolver  solver;
  SNES      snes;
  KSP       ksp;
  PC        pc;
  PetscBool converged;

  PetscFunctionBeginUser;
  PetscCall(Strip("2", 6, 4, &solver));
  PetscCall(FbSolverSetOptionsPrefix(solver, "a_"));
  PetscCall(PetscOptionsSetValue(NULL, "-a_snes_convergence_estimate", NULL));
  CHECK_MESSAGE(FbSolverSolve(solver), PETSC_ERR_USER_INPUT, "", "-a_snes_convergence_estimate: it is not supported");
  PetscCall(PetscOptionsClearValue(NULL, "-a_snes_convergence_estimate"));
  PetscCall(FbSolverGetSNES(solver, &snes));
  PetscCall(SNESSetGridSequence(snes, 1));
  CHECK_MESSAGE(FbSolverSolve(solver), PETSC_ERR_USER_INPUT, "", "give -snes_grid_sequence");
  PetscCall(SNESSetGridSequence(snes, 0));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCMG));
  PetscCall(PCMGSetLevels(pc, 3, NULL));
  PetscCall(FbSolverSolve(solver));
  PetscCall(FbSolverGetConverged(solver, &converged, NULL));
  CHECK(converged);
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode StoreBed(const char text[])
{
  PetscFunctionBeginUser;
  ON_RANK_0(Store("bed.csv", text, strlen(text)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The host records no path, and changes the curve after the study was set up. */
static PetscErrorCode AStudyKnowsTheFileThatWasRead(void)
{
  FbSolver solver;
  FbStudy  study;

  PetscFunctionBeginUser;
  ON_RANK_0(access("report.json", F_OK) || !unlink("report.json"));
  PetscCall(StoreBed("0,0\n0.25,0\n0.5,0\n1,0\n"));
  PetscCall(Strip("2", 6, 4, &solver));
  PetscCall(FbStudyCreate(solver, &study));
  PetscCall(PetscOptionsSetValue(NULL, "-fb_study_resume", NULL));
  PetscCall(FbStudySetFromOptions(study));
  PetscCall(PetscOptionsClearValue(NULL, "-fb_study_resume"));
  PetscCall(FbStudySetFile(study, FB_FILE_REPORT, "report.json"));
  PetscCall(FbStudyRecordOption(study, "-fb_flux", "2"));
  PetscCall(FbSolverSetCurveFile(solver, FB_FIXED_CURVE, "bed.csv"));
  PetscCall(FbStudyRun(study));
  PetscCall(StoreBed("0,0.1\n0.25,0.1\n0.5,0.1\n1,0.1\n"));
  PetscCall(FbStudySetUp(study));
  PetscCall(FbSolverSetCurveFile(solver, FB_FIXED_CURVE, "bed.csv"));
  CHECK_MESSAGE(FbStudyRun(study), PETSC_ERR_USER_INPUT, "", "held something else");
  PetscCall(FbSolverSetFormula(solver, FB_FIXED_CURVE, "0"));
  CHECK_MESSAGE(FbStudyRun(study), PETSC_ERR_USER_INPUT, "", "another -fb_fixed_curve_file");
  PetscCall(FbStudyDestroy(&study));
  PetscCall(FbSolverDestroy(&solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(BadValuesAreBadInput, ARefusedSettingLeavesTheSolverUsable, AStudyKnowsTheFileThatWasRead)
