#include "analysis/spectrum/pencil.h"

#include "scheme/assemble.h"
#include "scheme/closures.h"
#include "scheme/start.h"
#include "scheme/surface/junctions.h"

FbBox FbPencilMovers(const FbProblem *problem, const FbMethod *method)
{
  const PetscBool collocated = (PetscBool)(method->scheme == FB_SCHEME_COLLOCATION);
  FbBox           box        = {.count[FB_ACROSS] = 1};

  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    PetscInt held[2];

    for (int end = 0; end < 2; end++)
      held[end] = problem->faces[d][end].pins || FbJunctionReplaces(problem, collocated, d, end);
    box.start[d] = held[0];
    box.count[d] = PetscMax(FbMethodSize(method, d, FbProblemIsPeriodic(problem, d)) - held[0] - held[1], 1);
  }
  return box;
}

/* Each further equation on the shape alone takes one away. */
PetscInt FbPencilRank(const FbProblem *problem, const FbMethod *method)
{
  return PetscMax(FbBoxSize(FbPencilMovers(problem, method), 0, FB_MAX_AXES) - problem->constraints.count -
                      problem->null_modes[FB_NULL_X] - problem->null_modes[FB_NULL_Y],
                  1);
}

/* Without f, μ is at least K/g. A source that grows with u lowers that by about the depth times ∂f/∂u. */
static PetscErrorCode FindShift(const FbJacobian *jacobian, PetscReal *shift)
{
  const FbSystem  *system    = jacobian->system;
  const PetscReal  depth     = system->patch.problem->depth;
  const PetscReal *reaction  = jacobian->volume.linear[0].response.reaction; /* inside the domain */
  const size_t     reactions = reaction ? FbGridSize(FbSystemGrid(system)) : 0;
  PetscReal        most[2]   = {-jacobian->boundary.least_robin, 0};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < reactions; k++) most[1] = PetscMax(most[1], reaction[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 2, MPIU_REAL, MPI_MAX, system->layout.comm));
  *shift = -most[0] - depth * most[1] - 0.1 / depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FinalizeSlepc(void)
{
  PetscBool initialized;

  PetscFunctionBeginUser;
  PetscCall(SlepcInitialized(&initialized));
  if (initialized) PetscCall(SlepcFinalize());
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The library's callers need only start PETSc. */
static PetscErrorCode InitializeSlepc(void)
{
  PetscBool initialized;

  PetscFunctionBeginUser;
  PetscCall(SlepcInitialized(&initialized));
  if (initialized) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SlepcInitialize(NULL, NULL, NULL, NULL));
  PetscCall(PetscRegisterFinalize(FinalizeSlepc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateSolver(FbPencil *pencil, const char user_prefix[], const char prefix[],
                                   FbSpectrumRequest request, KSP *ksp)
{
  PetscReal tolerance = request.tolerance;
  ST        st;

  PetscFunctionBeginUser;
  /* The linear solves must keep ahead of the user's tolerance. */
  PetscCall(PetscOptionsGetReal(NULL, user_prefix, "-eps_tol", &tolerance, NULL));
  if (request.decides) tolerance = PetscMin(tolerance, request.tolerance);
  pencil->tolerance = tolerance;
  PetscCall(InitializeSlepc());
  PetscCall(EPSCreate(pencil->system->layout.comm, &pencil->eps));
  PetscCall(EPSSetOptionsPrefix(pencil->eps, prefix));
  PetscCall(EPSSetProblemType(pencil->eps, EPS_GNHEP));
  PetscCall(EPSSetType(pencil->eps, EPSSUBSPACE));
  PetscCall(EPSSetWhichEigenpairs(pencil->eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTolerances(pencil->eps, tolerance, 100));
  PetscCall(EPSSetPurify(pencil->eps, PETSC_FALSE));
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetMatMode(st, ST_MATMODE_SHELL));
  PetscCall(STGetKSP(st, ksp));
  PetscCall(KSPSetDM(*ksp, pencil->dm)); /* for its fields */
  PetscCall(FbKSPSetDMInactive(*ksp));
  PetscCall(FbOperatorsSetDefaults(&pencil->operators, *ksp));
  PetscCall(KSPSetTolerances(*ksp, PetscMax(tolerance / 4, 1e-14), PETSC_DEFAULT, PETSC_DEFAULT, 1000));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilSetFromOptions(FbPencil *pencil)
{
  const PetscReal shift = pencil->operators.target.shift;
  ST              st;
  RG              region;

  PetscFunctionBeginUser;
  PetscCall(EPSSetFromOptions(pencil->eps));
  PetscCall(EPSGetTolerances(pencil->eps, NULL, &pencil->most_iterations));
  PetscCall(EPSSetTolerances(pencil->eps, pencil->tolerance, pencil->most_iterations));
  PetscCall(EPSSetWhichEigenpairs(pencil->eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTarget(pencil->eps, shift));
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetShift(st, shift));
  PetscCall(RGCreate(pencil->system->layout.comm, &region));
  PetscCall(RGSetType(region, RGINTERVAL));
  PetscCall(EPSSetRG(pencil->eps, region));
  PetscCall(RGDestroy(&region));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSolver(FbPencil *pencil, PetscReal below)
{
  PetscBool shell;
  ST        st;

  PetscFunctionBeginUser;
  PetscCall(FbJacobianCreateTrace(pencil->operators.target.jacobian, &pencil->B));
  PetscCall(FindShift(pencil->operators.target.jacobian, &pencil->operators.target.shift));
  pencil->operators.target.shift = PetscMax(pencil->operators.target.shift, below);
  PetscCall(EPSSetOperators(pencil->eps, pencil->operators.A, pencil->B));
  PetscCall(EPSSetTarget(pencil->eps, pencil->operators.target.shift));
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(PetscObjectTypeCompare((PetscObject)pencil->operators.A, MATSHELL, &shell));
  if (!shell) PetscCall(STSetMatMode(st, ST_MATMODE_COPY));
  PetscCall(FbPencilSetFromOptions(pencil));
  PetscCall(FbInfo("Seeking eigenvalues above %g on %s elements\n", (double)pencil->operators.target.shift,
                   FbMeshDescribe(pencil->system->method.elements, " x ").text));
  if (pencil->operators.P != pencil->operators.A) {
    PetscCall(MatAXPY(pencil->operators.P, -pencil->operators.target.shift, pencil->B, SUBSET_NONZERO_PATTERN));
    PetscCall(STSetPreconditionerMat(st, pencil->operators.P));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilCreate(const FbNewton *solution, const FbMethod *method, FbSpectrumRequest request,
                              PetscReal below, PetscBool plain, FbPencil **created)
{
  const FbPatch *patch = &solution->system->patch;
  FbPencil      *pencil;
  char           prefix[256];
  KSP            ksp;
  Vec            x;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&pencil));
  *created             = pencil;
  FbProblem linearised = *patch->problem;

  if (request.fixes_unknowns) linearised.constraints.count = 0;
  PetscCall(FbSystemCreate(patch->space.comm, &linearised, method, NULL, 0, &pencil->system));
  PetscCall(FbDMCreate(pencil->system, &pencil->dm));
  PetscCall(FbLayoutCreateVector(&pencil->system->layout, &x));
  PetscCall(FbStartFromPatch(pencil->system, patch, x));
  const FbScalars *scalars = &pencil->system->scalars;

  /* A slide keeps its eigenvalue, as in the paper's problem. */
  for (int k = patch->problem->null_modes[FB_NULL_SLIDE] + patch->problem->null_modes[FB_NULL_LATERAL_SLIDE]; k > 0;
       k--)
    FbClosureRelease(&pencil->system->layout, scalars->first_gauge + scalars->gauge_count - k,
                     &pencil->system->scalars);
  PetscCall(
      PetscSNPrintf(prefix, sizeof prefix, "%s%s", solution->prefix ? solution->prefix : "", plain ? "check_" : ""));
  PetscCall(CreateSolver(pencil, solution->prefix, *prefix ? prefix : NULL, request, &ksp));
  pencil->operators.target.strength = solution->linear.operators.target.strength;
  PetscCall(FbOperatorsCreate(pencil->dm, FB_JACOBIAN_EXACT, PETSC_FALSE, ksp, &pencil->operators));
  PetscCall(FbOperatorsUpdate(pencil->operators.A, pencil->operators.P, x, &pencil->fault));
  PetscCall(VecDestroy(&x));
  if (!pencil->fault.kind) PetscCall(SetUpSolver(pencil, below));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The linear solves' own PC if that is ours, since its factors may be dear. The caller destroys it. */
static PetscErrorCode GetOurPreconditioner(FbPencil *pencil, PC *pc)
{
  PetscBool ours;
  KSP       ksp;
  ST        st;

  PetscFunctionBeginUser;
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(STGetKSP(st, &ksp));
  PetscCall(KSPGetPC(ksp, pc));
  PetscCall(FbPreconditionerIsOurs(*pc, &ours));
  if (ours) PetscCall(PetscObjectReference((PetscObject)*pc));
  else {
    PetscCall(PCCreate(pencil->system->layout.comm, pc));
    PetscCall(FbPreconditionerInstall(*pc, &pencil->operators.target));
    PetscCall(PCSetOperators(*pc, pencil->B, pencil->B)); /* for their sizes */
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With M near J - σB and z = z₀ + i z₁, it is ‖M⁻¹(Jz - μBz)‖ for ‖z‖ = 1: about the change that a step of inverse
   iteration would make. A conjugate pair has the real part of that residual in one member and the imaginary part in the
   other. Where M⁻¹ overstates the residual it overstates (μ - σ) M⁻¹Bz too, which then takes the place of z. */
PetscErrorCode FbPencilResidual(FbPencil *pencil, PetscInt count, PetscReal *largest)
{
  PetscReal real, imaginary, norms[2];
  Vec       z[2], Bz, residual;
  PC        pc;

  PetscFunctionBeginUser;
  *largest = 0;
  PetscCall(GetOurPreconditioner(pencil, &pc));
  PetscCall(MatCreateVecs(pencil->B, &z[0], &Bz));
  PetscCall(MatCreateVecs(pencil->B, &z[1], &residual));
  for (PetscInt k = 0; k < count; k++) {
    PetscCall(EPSGetEigenpair(pencil->eps, k, &real, &imaginary, z[0], z[1]));
    const int part = imaginary < 0;

    PetscCall(MatMult(pencil->operators.A, z[part], residual));
    PetscCall(MatMult(pencil->B, z[1 - part], Bz));
    PetscCall(VecAXPY(residual, PetscAbsReal(imaginary), Bz));
    PetscCall(MatMult(pencil->B, z[part], Bz));
    PetscCall(VecAXPY(residual, -real, Bz));
    PetscCall(PCApply(pc, residual, z[0]));
    PetscCall(PCApply(pc, Bz, z[1]));
    for (int l = 0; l < 2; l++) PetscCall(VecNorm(z[l], NORM_2, &norms[l]));
    const PetscReal error = norms[0] / PetscMax(1, norms[1] * PetscAbsReal(real - pencil->operators.target.shift));

    *largest = isfinite(error) ? PetscMax(*largest, error) : PETSC_MAX_REAL;
  }
  for (int l = 0; l < 2; l++) PetscCall(VecDestroy(&z[l]));
  PetscCall(VecDestroy(&Bz));
  PetscCall(VecDestroy(&residual));
  PetscCall(PCDestroy(&pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilDestroy(FbPencil **pencil)
{
  PetscFunctionBeginUser;
  if (!*pencil) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSDestroy(&(*pencil)->eps));
  PetscCall(MatDestroy(&(*pencil)->B));
  PetscCall(FbOperatorsDestroy(&(*pencil)->operators));
  PetscCall(DMDestroy(&(*pencil)->dm));
  PetscCall(PetscFree(*pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}
