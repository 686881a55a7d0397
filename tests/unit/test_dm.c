/* The DM, as a user's own solver sees it. */
#include "files.h"

#include <freebound.h>
#include <petscdmshell.h>

static const char *const problems[] = {
    "-fb_sides periodic -fb_flux 1+0.1*cos(2*pi*x)",
    "-fb_sides dirichlet -fb_flux 1+0.2*x*(1-x) -fb_fixed_value y -fb_degree 4",
    "-fb_sides neumann -fb_flux 1+0.1*cos(pi*x) -fb_scheme collocation",
    "-fb_sides periodic -fb_flux 1+0.1*cos(2*pi*x) -fb_scheme decoupled -fb_update normal",
    "-fb_domain annulus -fb_fixed_curve 1+0.1*cos(2*theta) -fb_initial_curve 2 -fb_flux 0.7",
    "-fb_sides neumann -fb_let_g 1 -fb_unknown g -fb_constraint area-1.1 -fb_flux g+0.1*cos(pi*x)",
    "-fb_sides neumann -fb_width 1 -fb_flux 1+0.05*cos(pi*x)*cos(pi*y) -fb_degree 2"};

typedef struct {
  FbSolver solver;
  SNES     snes;
  DM       dm;
  Vec      guess;
} Setting;

static PetscErrorCode Create(const char options[], Setting *s)
{
  static int count;
  char       prefix[16];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(prefix, sizeof prefix, "d%d_", count++));
  PetscCall(PetscOptionsPrefixPush(NULL, prefix));
  PetscCall(PetscOptionsInsertString(NULL, "-fb_elements 8"));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(PetscOptionsPrefixPop(NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, &s->solver));
  PetscCall(FbSolverSetOptionsPrefix(s->solver, prefix));
  PetscCall(FbSolverSetFromOptions(s->solver));
  PetscCall(FbSolverGetDM(s->solver, &s->dm));
  PetscCall(FbSolverGetSNES(s->solver, &s->snes));
  PetscCall(SNESGetSolution(s->snes, &s->guess));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A seeded state near another. */
static PetscErrorCode Perturb(Vec from, unsigned long seed, Vec x)
{
  PetscRandom random;

  PetscFunctionBeginUser;
  PetscCall(PetscRandomCreate(PETSC_COMM_WORLD, &random));
  PetscCall(PetscRandomSetSeed(random, seed));
  PetscCall(PetscRandomSeed(random));
  PetscCall(VecSetRandom(x, random));
  PetscCall(VecAYPX(x, 0.01, from));
  PetscCall(PetscRandomDestroy(&random));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Distance(Vec a, Vec b, PetscReal *distance)
{
  Vec difference;

  PetscFunctionBeginUser;
  PetscCall(VecDuplicate(a, &difference));
  PetscCall(VecWAXPY(difference, -1, a, b));
  PetscCall(VecNorm(difference, NORM_INFINITY, distance));
  PetscCall(VecDestroy(&difference));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateOwn(DM dm, SNES *snes)
{
  PetscFunctionBeginUser;
  PetscCall(SNESCreate(PETSC_COMM_WORLD, snes));
  PetscCall(SNESSetDM(*snes, dm));
  PetscCall(SNESSetTolerances(*snes, 1e-13, 0, 0, 12, PETSC_DEFAULT));
  PetscCall(SNESSetFromOptions(*snes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Between two evaluations at x come other residuals, other Jacobians of either SNES, and one state whose mesh folds. */
static PetscErrorCode TheResidualReadsOnlyItsArgument(void)
{
  enum { X, OTHER, FIRST, SECOND, VECTORS };

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(problems); k++) {
    PetscReal distance;
    Setting   s;
    SNES      own;
    Mat       J;
    Vec      *v;

    PetscCall(Create(problems[k], &s));
    PetscCall(CreateOwn(s.dm, &own));
    PetscCall(DMCreateMatrix(s.dm, &J));
    PetscCall(VecDuplicateVecs(s.guess, VECTORS, &v));
    PetscCall(Perturb(s.guess, k, v[X]));
    PetscCall(SNESComputeFunction(own, v[X], v[FIRST]));
    for (unsigned long seed = 10; seed < 12; seed++) {
      PetscCall(Perturb(s.guess, seed, v[OTHER]));
      PetscCall(SNESComputeFunction(own, v[OTHER], v[SECOND]));
      PetscCall(SNESComputeJacobian(seed % 2 ? own : s.snes, v[OTHER], J, J));
    }
    PetscCall(Distance(v[FIRST], v[SECOND], &distance));
    CHECK(distance > 1e-5);
    PetscCall(VecScale(v[OTHER], -1));
    PetscCall(SNESComputeFunction(own, v[OTHER], v[SECOND]));
    PetscCall(SNESComputeFunction(own, v[X], v[SECOND]));
    PetscCall(Distance(v[FIRST], v[SECOND], &distance));
    CHECK(distance == 0);
    PetscCall(VecDestroyVecs(VECTORS, &v));
    PetscCall(MatDestroy(&J));
    PetscCall(SNESDestroy(&own));
    PetscCall(FbSolverDestroy(&s.solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The interpolation inserts knots and the injection evaluates splines, so each checks the other. */
static PetscErrorCode InjectionUndoesInterpolation(void)
{
  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(problems); k++) {
    PetscReal distance;
    PetscInt  sizes[2];
    Setting   s;
    Mat       up, down;
    Vec       coarse, fine, back;
    DM        meshes[2];

    PetscCall(Create(problems[k], &s));
    PetscCall(k % 2 ? DMRefine(s.dm, MPI_COMM_NULL, &meshes[1]) : DMCoarsen(s.dm, MPI_COMM_NULL, &meshes[0]));
    meshes[1 - k % 2] = s.dm;
    PetscCall(DMCreateInterpolation(meshes[0], meshes[1], &up, NULL));
    PetscCall(DMCreateInjection(meshes[0], meshes[1], &down));
    PetscCall(MatGetSize(up, &sizes[1], &sizes[0]));
    CHECK(sizes[1] > 2 * sizes[0]);
    PetscCall(MatCreateVecs(up, &coarse, &fine));
    PetscCall(VecDuplicate(coarse, &back));
    PetscCall(VecSet(back, 0));
    PetscCall(Perturb(back, k, coarse));
    PetscCall(MatInterpolate(up, coarse, fine));
    PetscCall(MatRestrict(down, fine, back));
    PetscCall(Distance(coarse, back, &distance));
    CHECK(distance < 1e-14);
    PetscCall(VecDestroy(&coarse));
    PetscCall(VecDestroy(&fine));
    PetscCall(VecDestroy(&back));
    PetscCall(MatDestroy(&up));
    PetscCall(MatDestroy(&down));
    PetscCall(DMDestroy(&meshes[k % 2]));
    PetscCall(FbSolverDestroy(&s.solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShellTransfersAreTheAssembledOnes(void)
{
  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(problems); k++) {
    Setting   s;
    Mat       matrices[2][2]; /* the interpolation and the restriction, assembled and as a shell */
    PetscBool is_shell, equal[2];
    DM        coarse;

    PetscCall(Create(problems[k], &s));
    PetscCall(DMCoarsen(s.dm, MPI_COMM_NULL, &coarse));
    for (int shell = 0; shell < 2; shell++) {
      PetscCall(DMSetMatType(coarse, shell ? MATSHELL : MATAIJ));
      PetscCall(DMCreateInterpolation(coarse, s.dm, &matrices[0][shell], NULL));
      PetscCall(DMCreateRestriction(coarse, s.dm, &matrices[1][shell]));
    }
    for (int m = 0; m < 2; m++) {
      PetscCall(PetscObjectTypeCompare((PetscObject)matrices[m][1], MATSHELL, &is_shell));
      PetscCall(MatMultEqual(matrices[m][0], matrices[m][1], 2, &equal[0]));
      PetscCall(MatMultTransposeEqual(matrices[m][0], matrices[m][1], 2, &equal[1]));
      CHECK(is_shell && equal[0] && equal[1]);
      for (int shell = 0; shell < 2; shell++) PetscCall(MatDestroy(&matrices[m][shell]));
    }
    PetscCall(DMDestroy(&coarse));
    PetscCall(FbSolverDestroy(&s.solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TheUsersOwnSolverFindsOurSolution(void)
{
  static const char *const settings[] = {"", "-pc_type lu", "-pc_type mg", "-snes_mf_operator",
                                         "-snes_type fas -fas_levels_snes_type newtonls"};
  Setting                  s;
  Vec                      guess, x;

  PetscFunctionBeginUser;
  PetscCall(Create(problems[0], &s));
  PetscCall(DMCreateGlobalVector(s.dm, &x));
  PetscCall(VecDuplicate(x, &guess));
  PetscCall(VecCopy(s.guess, guess));
  PetscCall(FbSolverSolve(s.solver));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(settings); k++) {
    SNESConvergedReason reason;
    PetscOptions        options;
    PetscReal           distance;
    SNES                own;

    PetscCall(PetscOptionsCreate(&options));
    PetscCall(PetscOptionsInsertString(options, settings[k]));
    PetscCall(PetscOptionsPush(options));
    PetscCall(CreateOwn(s.dm, &own));
    PetscCall(VecCopy(guess, x));
    PetscCall(SNESSolve(own, NULL, x));
    PetscCall(SNESGetConvergedReason(own, &reason));
    PetscCall(Distance(x, s.guess, &distance));
    PetscCheck(reason == SNES_CONVERGED_FNORM_ABS && distance < 1e-11, PETSC_COMM_SELF, PETSC_ERR_PLIB,
               "'%s' ended with %s, %g away", settings[k], SNESConvergedReasons[reason], (double)distance);
    PetscCall(SNESDestroy(&own));
    PetscCall(PetscOptionsPop());
    PetscCall(PetscOptionsDestroy(&options));
  }
  PetscCall(VecDestroy(&x));
  PetscCall(VecDestroy(&guess));
  PetscCall(FbSolverDestroy(&s.solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A smoother, an interpolation or a DM that a call has set stays, and serves. */
static PetscErrorCode TheUsersMultigridIsKept(void)
{
  enum { SMOOTHER, INTERPOLATION, OWN_DM, CASES };

  PetscFunctionBeginUser;
  for (int k = 0; k < CASES; k++) {
    PetscBool converged, kept;
    Setting   s;
    KSP       ksp, smoother;
    PC        pc, inner;
    Mat       up;
    DM        other;

    PetscCall(Create(problems[0], &s));
    PetscCall(SNESGetKSP(s.snes, &ksp));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCMG));
    PetscCall(PCMGSetLevels(pc, 2, NULL));
    PetscCall(PCMGGetSmoother(pc, 1, &smoother));
    PetscCall(KSPSetType(smoother, KSPRICHARDSON));
    PetscCall(KSPGetPC(smoother, &inner));
    PetscCall(PCSetType(inner, PCSVD));
    if (k != SMOOTHER) {
      PetscCall(DMCoarsen(s.dm, MPI_COMM_NULL, &other));
      PetscCall(DMCreateInterpolation(other, s.dm, &up, NULL));
      PetscCall(PCMGSetInterpolation(pc, 1, up));
      PetscCall(PCMGSetGalerkin(pc, PC_MG_GALERKIN_PMAT));
      PetscCall(PCSetUseAmat(pc, PETSC_FALSE));
      PetscCall(MatDestroy(&up));
      PetscCall(DMDestroy(&other));
    }
    if (k == OWN_DM) {
      PetscCall(DMShellCreate(PETSC_COMM_WORLD, &other));
      PetscCall(DMShellSetGlobalVector(other, s.guess));
      PetscCall(SNESSetDM(s.snes, other));
      PetscCall(DMDestroy(&other));
    }
    PetscCall(FbSolverSolve(s.solver));
    PetscCall(FbSolverGetConverged(s.solver, &converged, NULL));
    PetscCall(PetscObjectTypeCompare((PetscObject)inner, PCSVD, &kept));
    PetscCheck(converged && kept, PETSC_COMM_SELF, PETSC_ERR_PLIB, "case %d", k);
    PetscCall(FbSolverDestroy(&s.solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F(x) - F(root), whose Jacobian is that of F. */
typedef struct {
  PetscErrorCode (*residual)(SNES, Vec, Vec, void *);
  PetscErrorCode (*jacobian)(SNES, Vec, Mat, Mat, void *);
  Vec      offset;
  PetscInt jacobians;
} Shifted;

static PetscErrorCode ShiftedResidual(SNES snes, Vec x, Vec f, void *context)
{
  const Shifted *shifted = context;

  PetscFunctionBeginUser;
  PetscCall(shifted->residual(snes, x, f, NULL));
  PetscCall(VecAXPY(f, -1, shifted->offset));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ShiftedJacobian(SNES snes, Vec x, Mat A, Mat P, void *context)
{
  Shifted *shifted = context;

  shifted->jacobians++;
  return shifted->jacobian(snes, x, A, P, NULL);
}

static PetscErrorCode TheUsersResidualIsTheOneThatIsSolved(void)
{
  Shifted   shifted = {0};
  PetscReal distance;
  PetscBool converged;
  Setting   s;
  Vec       root;

  PetscFunctionBeginUser;
  PetscCall(Create("-fb_sides periodic -fb_flux 1+0.1*cos(2*pi*x) -fb_elements 32,8", &s));
  PetscCall(VecDuplicate(s.guess, &root));
  PetscCall(VecDuplicate(s.guess, &shifted.offset));
  PetscCall(VecCopy(s.guess, root));
  PetscCall(VecScale(root, 1.1));
  PetscCall(SNESComputeFunction(s.snes, root, shifted.offset));
  PetscCall(SNESGetFunction(s.snes, NULL, &shifted.residual, NULL));
  PetscCall(SNESGetJacobian(s.snes, NULL, NULL, &shifted.jacobian, NULL));
  PetscCall(SNESSetFunction(s.snes, NULL, ShiftedResidual, &shifted));
  PetscCall(SNESSetJacobian(s.snes, NULL, NULL, ShiftedJacobian, &shifted));
  PetscCall(FbSolverSolve(s.solver));
  PetscCall(FbSolverGetConverged(s.solver, &converged, NULL));
  PetscCall(Distance(root, s.guess, &distance));
  CHECK(converged && distance < 1e-11 && shifted.jacobians > 0);
  PetscCall(FbSolverSetSpectrum(s.solver, 1));
  CHECK_MESSAGE(FbSolverSolve(s.solver), PETSC_ERR_USER_INPUT, "", "-fb_spectrum: it needs other meshes");
  PetscCall(VecDestroy(&root));
  PetscCall(VecDestroy(&shifted.offset));
  PetscCall(FbSolverDestroy(&s.solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(TheResidualReadsOnlyItsArgument, InjectionUndoesInterpolation, ShellTransfersAreTheAssembledOnes,
          TheUsersOwnSolverFindsOurSolution, TheUsersMultigridIsKept, TheUsersResidualIsTheOneThatIsSolved)
