#include "analysis/pencil.h"

#include "scheme/assemble.h"
#include "scheme/closures.h"
#include "scheme/junctions.h"
#include "scheme/start.h"

/* Each equation on the curve's shape alone takes one away. */
PetscInt FbPencilRank(const FbProblem *problem, const FbMethod *method)
{
  PetscInt rank = FbMethodSize(method, 0, FbProblemIsPeriodic(problem, 0)) - problem->constraints.count -
                  problem->freedoms[FB_FREE_X] - problem->freedoms[FB_FREE_Y];

  for (int end = 0; end < 2; end++)
    rank -= problem->faces[0][end].pins ||
            FbJunctionReplaces(problem, (PetscBool)(method->scheme == FB_SCHEME_COLLOCATION), end);
  return PetscMax(rank, 1);
}

/* Without f, μ is at least K/g. A source that grows with u lowers that by about the depth times ∂f/∂u. */
static PetscErrorCode FindShift(const FbJacobian *jacobian, PetscReal *shift)
{
  const FbSystem *system    = jacobian->system;
  const PetscReal depth     = system->patch.problem->depth;
  const size_t    reactions = jacobian->volume.response.reaction ? FbGridSize(&system->grid) : 0;
  PetscReal       most[2]   = {-PETSC_MAX_REAL, 0};

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < system->edge.rule.count; k++)
    most[0] = PetscMax(most[0], -jacobian->edge.points[k].K / jacobian->edge.points[k].steepness);
  for (size_t k = 0; k < reactions; k++) most[1] = PetscMax(most[1], jacobian->volume.response.reaction[k]);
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

static PetscErrorCode CreateSolver(FbPencil *pencil, const char prefix[], FbSpectrumRequest request, KSP *ksp)
{
  PetscReal tolerance = request.tolerance;
  ST        st;

  PetscFunctionBeginUser;
  /* The linear solves must keep ahead of the user's tolerance. */
  PetscCall(PetscOptionsGetReal(NULL, prefix, "-eps_tol", &tolerance, NULL));
  if (request.decides) tolerance = PetscMin(tolerance, request.tolerance);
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
  PetscCall(FbOperatorsSetDefaults(&pencil->operators, *ksp));
  PetscCall(KSPSetTolerances(*ksp, PetscMax(tolerance / 4, 1e-14), PETSC_DEFAULT, PETSC_DEFAULT, 1000));
  PetscCall(KSPSetFromOptions(*ksp));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes back the options that would choose other eigenvalues than the lowest. */
static PetscErrorCode AimAtLowest(FbPencil *pencil, PetscReal tolerance)
{
  ST st;
  RG region;

  PetscFunctionBeginUser;
  PetscCall(EPSSetTolerances(pencil->eps, tolerance, PETSC_DEFAULT));
  PetscCall(EPSSetWhichEigenpairs(pencil->eps, EPS_TARGET_MAGNITUDE));
  PetscCall(EPSSetTarget(pencil->eps, pencil->operators.target.shift));
  PetscCall(EPSGetST(pencil->eps, &st));
  PetscCall(STSetType(st, STSINVERT));
  PetscCall(STSetShift(st, pencil->operators.target.shift));
  PetscCall(RGCreate(pencil->system->layout.comm, &region));
  PetscCall(RGSetType(region, RGINTERVAL));
  PetscCall(EPSSetRG(pencil->eps, region));
  PetscCall(RGDestroy(&region));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetUpSolver(FbPencil *pencil, PetscBool decides, PetscReal below)
{
  PetscReal tolerance;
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
  PetscCall(EPSGetTolerances(pencil->eps, &tolerance, NULL));
  PetscCall(EPSSetFromOptions(pencil->eps));
  PetscCall(EPSGetTolerances(pencil->eps, NULL, &pencil->most_iterations));
  if (decides) PetscCall(AimAtLowest(pencil, tolerance));
  PetscCall(STGetShift(st, &pencil->operators.target.shift));
  PetscCall(FbInfo("Seeking eigenvalues above %g on %" PetscInt_FMT " elements\n",
                   (double)pencil->operators.target.shift, pencil->system->method.elements[0]));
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
  *created = pencil;
  PetscCall(FbSystemCreate(patch->space.comm, patch->problem, method, NULL, 0, &pencil->system));
  PetscCall(FbLayoutCreateVector(&pencil->system->layout, &x));
  PetscCall(FbStartFromPatch(pencil->system, patch, x));
  const FbScalars *scalars = &pencil->system->scalars;

  if (patch->problem->freedoms[FB_FREE_SLIDE]) /* a slide keeps its eigenvalue, as in the paper's problem */
    FbClosureRelease(&pencil->system->layout, scalars->first_gauge + scalars->gauge_count - 1,
                     &pencil->system->scalars);
  PetscCall(
      PetscSNPrintf(prefix, sizeof prefix, "%s%s", solution->prefix ? solution->prefix : "", plain ? "check_" : ""));
  PetscCall(CreateSolver(pencil, *prefix ? prefix : NULL, request, &ksp));
  pencil->operators.target.strength = solution->user.operators.target.strength;
  PetscCall(FbOperatorsCreate(pencil->system, FB_JACOBIAN_EXACT, PETSC_FALSE, ksp, &pencil->operators));
  PetscCall(FbOperatorsUpdate(&pencil->operators, x, &pencil->fault));
  PetscCall(VecDestroy(&x));
  if (!pencil->fault.kind) PetscCall(SetUpSolver(pencil, request.decides, below));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilDestroy(FbPencil **pencil)
{
  PetscFunctionBeginUser;
  if (!*pencil) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(EPSDestroy(&(*pencil)->eps));
  PetscCall(MatDestroy(&(*pencil)->B));
  PetscCall(FbOperatorsDestroy(&(*pencil)->operators));
  PetscCall(FbSystemDestroy(&(*pencil)->system));
  PetscCall(PetscFree(*pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}
