/* The transposes of the Jacobian and of the preconditioners, as a user's solver meets them. */
#include "problems.h"

#include <freebound.h>

#define WAVY   "-fb_sides periodic -fb_flux 1+0.1*cos(2*pi*x) -fb_initial_curve 1+0.1*sin(2*pi*x) "
#define PINNED "-fb_sides dirichlet -fb_flux 1+0.2*x*(1-x) -fb_fixed_value y -fb_initial_curve 1+x*(1-x)/4 "
#define DAM                                                                                                            \
  "-fb_left_value 1 -fb_right_value max(y,0.5) -fb_right_end sliding -fb_fixed_flux 0 -fb_free_value y "               \
  "-fb_flux 0 -fb_initial_curve 1-x/4 "
#define STREAM "-fb_length 20 -fb_fixed_curve 0.03*sin(pi*x/10) -fb_free_value 1 -fb_elements 48,6 "
#define BOX    "-fb_width 1 -fb_elements 5,6,4 -fb_degree 2 -fb_fixed_curve 0.1*sin(pi*x)*cos(2*pi*y) "
#define POINTS "-fb_scheme collocation "

/* Between them they take every step of both eliminations, with both separable inverses. */
static const char *const settings[] = {
    WAVY,
    WAVY POINTS,
    WAVY "-fb_jacobian approximate -fb_scheme decoupled -fb_elements 3",
    WAVY "-fb_coefficient 1+y*u/4 -fb_source sin(u)",
    WAVY "-fb_let_a 0 -fb_free_value 1+a -fb_unknown a -fb_constraint area-1",
    PINNED,
    PINNED POINTS "-fb_elements 4,24",
    DAM,
    BOX "-fb_sides neumann -fb_flux 1 " POINTS,
    BOX "-fb_sides dirichlet,periodic -fb_flux 1 -fb_fixed_value z",
    BOX "-fb_sides dirichlet,neumann -fb_fixed_value z -fb_free_value 1 -fb_balance curvature+flux-1",
    "-fb_sides neumann -fb_balance curvature+y-1 -fb_left_angle pi/3",
    "-fb_sides dirichlet -fb_fixed_value y -fb_flux 1 -fb_balance u+y-2 -fb_initial_curve 1+x*(1-x)/4",
    "-fb_sides periodic -fb_free_value 1 -fb_let_p 0 -fb_balance curvature+flux^2+p -fb_unknown p -fb_constraint "
    "area-1",
    STREAM "-fb_sides periodic -fb_balance (flux^2-1)/2+2*(y-1)",
    STREAM "-fb_sides dirichlet -fb_fixed_value y -fb_balance (flux^2-1)/2+2*(y-1) " POINTS,
    PINNED "-pc_type freebound -pc_freebound_strength incomplete",
    PINNED "-pc_type freebound -pc_freebound_strength direct",
    PINNED "-pc_type mg -pc_mg_levels 2",
    WAVY POINTS "-pc_type mg -pc_mg_levels 2 -pc_mg_galerkin",
    WAVY "-pc_type mg -pc_mg_levels 2 -dm_mat_type shell"};

static PetscErrorCode Create(const char options[], char prefix[16], FbSolver *solver)
{
  static int count;

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(prefix, 16, "t%d_", count++));
  PetscCall(PetscOptionsPrefixPush(NULL, prefix));
  PetscCall(PetscOptionsInsertString(NULL, "-fb_elements 8"));
  PetscCall(PetscOptionsInsertString(NULL, options));
  PetscCall(PetscOptionsPrefixPop(NULL));
  PetscCall(FbSolverCreate(PETSC_COMM_WORLD, solver));
  PetscCall(FbSolverSetOptionsPrefix(*solver, prefix));
  PetscCall(FbSolverSetFromOptions(*solver));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* (A x)·y = x·(Aᵀy), to rounding. */
static PetscErrorCode CheckAdjoint(const char options[], const char subject[], Vec x, Vec Ax, Vec y, Vec ATy)
{
  PetscReal left, right, sizes[2];

  PetscFunctionBeginUser;
  PetscCall(VecDot(Ax, y, &left));
  PetscCall(VecDot(x, ATy, &right));
  PetscCall(VecNorm(Ax, NORM_2, &sizes[0]));
  PetscCall(VecNorm(y, NORM_2, &sizes[1]));
  PetscCheck(fabs(left - right) < 1e-10 * sizes[0] * sizes[1], PETSC_COMM_SELF, PETSC_ERR_PLIB,
             "%s: %s gives %.15g, and its transpose %.15g", options, subject, left, right);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The residual is evaluated elsewhere first, as by a line search, which must not change the Jacobian. */
static PetscErrorCode CheckTransposes(const char options[], SNES snes)
{
  uint64_t  seed = 4;
  PetscReal error;
  Vec       state, *v;
  Mat       A;
  KSP       ksp;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(SNESGetSolution(snes, &state));
  PetscCall(SNESGetKSP(snes, &ksp));
  PetscCall(KSPGetOperators(ksp, &A, NULL));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(VecDuplicateVecs(state, 4, &v));
  PetscCall(RandomVector(&seed, 1e-3, v[0]));
  PetscCall(VecAXPY(v[0], 1, state));
  PetscCall(SNESComputeFunction(snes, v[0], v[1]));
  for (int k = 0; k < 2; k++) PetscCall(RandomVector(&seed, 1, v[k]));
  PetscCall(MatMult(A, v[0], v[2]));
  PetscCall(MatMultTranspose(A, v[1], v[3]));
  PetscCall(CheckAdjoint(options, "the Jacobian", v[0], v[2], v[1], v[3]));
  PetscCall(PCApply(pc, v[0], v[2]));
  PetscCall(PCApplyTranspose(pc, v[1], v[3]));
  PetscCall(CheckAdjoint(options, "the preconditioner", v[0], v[2], v[1], v[3]));
  PetscCall(MatMultTranspose(A, v[1], v[3]));
  PetscCall(KSPSetTolerances(ksp, 1e-11, PETSC_DEFAULT, PETSC_DEFAULT, 200));
  PetscCall(KSPSolveTranspose(ksp, v[3], v[2]));
  PetscCall(MatMultTranspose(A, v[2], v[0]));
  PetscCall(RelativeDifference(v[0], v[3], &error));
  PetscCheck(error < 1e-7, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s: the transposed solve leaves the residual %g", options,
             error);
  PetscCall(VecDestroyVecs(4, &v));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A user's SNES takes one step from the first guess. */
static PetscErrorCode OnTheDM(void)
{
  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(settings); k++) {
    FbSolver solver;
    char     prefix[16];
    SNES     ours, snes;
    Vec      guess, x;
    DM       dm;

    PetscCall(Create(settings[k], prefix, &solver));
    PetscCall(FbSolverGetDM(solver, &dm));
    PetscCall(FbSolverGetSNES(solver, &ours));
    PetscCall(SNESGetSolution(ours, &guess));
    PetscCall(DMSetMatType(dm, strstr(settings[k], "galerkin") ? MATAIJ : MATSHELL));
    PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
    PetscCall(SNESSetDM(snes, dm));
    PetscCall(SNESSetOptionsPrefix(snes, prefix));
    PetscCall(SNESSetType(snes, SNESKSPONLY));
    PetscCall(SNESSetFromOptions(snes));
    PetscCall(VecDuplicate(guess, &x));
    PetscCall(VecCopy(guess, x));
    PetscCall(SNESSolve(snes, NULL, x));
    PetscCall(CheckTransposes(settings[k], snes));
    PetscCall(VecDestroy(&x));
    PetscCall(SNESDestroy(&snes));
    PetscCall(FbSolverDestroy(&solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AfterOurOwnSolve(void)
{
  static const char *const methods[] = {"",
                                        "-pc_freebound_strength incomplete",
                                        "-pc_freebound_strength direct",
                                        "-pc_type mg",
                                        "-ksp_type bicg",
                                        "-ksp_type bicg -pc_type mg",
                                        "-ksp_type cgne",
                                        "-ksp_type lsqr",
                                        "-snes_type newtontr"};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(methods); k++) {
    char      prefix[16], options[256];
    PetscBool converged;
    FbSolver  solver;
    SNES      snes;

    PetscCall(PetscSNPrintf(options, sizeof options, PINNED "%s", methods[k]));
    PetscCall(Create(options, prefix, &solver));
    PetscCall(FbSolverGetSNES(solver, &snes));
    PetscCall(FbSolverSolve(solver));
    PetscCall(FbSolverGetConverged(solver, &converged, NULL));
    PetscCheck(converged, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s does not converge", methods[k]);
    /* PETSc's LSQR does not tell its preconditioner that a solve is transposed. */
    if (!strstr(methods[k], "lsqr")) PetscCall(CheckTransposes(methods[k], snes));
    PetscCall(FbSolverDestroy(&solver));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(OnTheDM, AfterOurOwnSolve)
