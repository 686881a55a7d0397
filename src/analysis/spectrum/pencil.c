#include "analysis/spectrum/pencil.h"

#include "scheme/assemble.h"
#include "scheme/closures.h"
#include "scheme/start.h"
#include "scheme/surface/junctions.h"

/* The functions of the surface that no side holds in place or at an angle. */
static FbBox Movers(const FbProblem *problem, const FbMethod *method)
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
  return PetscMax(FbBoxSize(Movers(problem, method), 0, FB_MAX_AXES) - problem->constraints.count -
                      problem->null_modes[FB_NULL_X] - problem->null_modes[FB_NULL_Y],
                  1);
}

/* Without f, μ is at least K/g. A source that grows with u lowers that by about the depth times ∂f/∂u. */
PetscErrorCode FbPencilFindBound(const FbJacobian *jacobian, PetscReal *bound)
{
  const FbSystem  *system    = jacobian->system;
  const PetscReal  depth     = system->patch.problem->depth;
  const PetscReal *reaction  = jacobian->volume.linear[0].response.reaction; /* inside the domain */
  const size_t     reactions = reaction ? FbGridSize(FbSystemGrid(system)) : 0;
  PetscReal        most[2]   = {-jacobian->boundary.least_robin, 0};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < reactions; k++) most[1] = PetscMax(most[1], reaction[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, most, 2, MPIU_REAL, MPI_MAX, system->layout.comm));
  *bound = -most[0] - depth * most[1] - 0.1 / depth;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MultiplyPreconditioned(Mat shell, Vec x, Vec y)
{
  FbPencil *pencil;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(shell, &pencil));
  PetscCall(MatMult(shell == pencil->preconditioned[0] ? pencil->operators.A : pencil->B, x, pencil->work));
  PetscCall(PCApply(pencil->pc, pencil->work, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilCreate(const FbNewton *solution, const FbMethod *method, PetscBool fixes_unknowns,
                              FbPencil **created)
{
  const FbPatch *patch = &solution->system->patch;
  FbPencil      *pencil;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&pencil));
  *created             = pencil;
  FbProblem linearised = *patch->problem;

  if (fixes_unknowns) linearised.constraints.count = 0;
  PetscCall(FbSystemCreate(patch->space.comm, &linearised, method, NULL, 0, &pencil->system));
  PetscCall(FbDMCreate(pencil->system, &pencil->dm));
  PetscCall(FbLayoutCreateVector(&pencil->system->layout, &pencil->state));
  PetscCall(VecDuplicate(pencil->state, &pencil->work));
  PetscCall(FbStartFromPatch(pencil->system, patch, pencil->state));
  const FbScalars *scalars = &pencil->system->scalars;

  /* A slide keeps its eigenvalue, as in the paper's problem. */
  for (int k = patch->problem->null_modes[FB_NULL_SLIDE] + patch->problem->null_modes[FB_NULL_LATERAL_SLIDE]; k > 0;
       k--)
    FbClosureRelease(&pencil->system->layout, scalars->first_gauge + scalars->gauge_count - k,
                     &pencil->system->scalars);
  pencil->operators.target.strength = solution->linear.operators.target.strength;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The KSP's own PC serves if that is ours, since its factors may be dear. */
static PetscErrorCode Precondition(FbPencil *pencil, KSP ksp)
{
  const FbLayout *layout = &pencil->system->layout;
  const PetscInt  local  = FbLayoutLocalSize(layout);
  PetscBool       ours;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pencil->pc));
  PetscCall(FbPreconditionerIsOurs(pencil->pc, &ours));
  if (ours) PetscCall(PetscObjectReference((PetscObject)pencil->pc));
  else {
    PetscCall(PCCreate(layout->comm, &pencil->pc));
    PetscCall(FbPreconditionerInstall(pencil->pc, &pencil->operators.target));
    PetscCall(PCSetOperators(pencil->pc, pencil->B, pencil->B)); /* for their sizes */
  }
  for (int k = 0; k < 2; k++) {
    PetscCall(
        MatCreateShell(layout->comm, local, local, layout->size, layout->size, pencil, &pencil->preconditioned[k]));
    PetscCall(MatShellSetOperation(pencil->preconditioned[k], MATOP_MULT, (void (*)(void))MultiplyPreconditioned));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilLinearize(FbPencil *pencil, KSP ksp, PetscReal shift, FbFault *fault)
{
  FbOperators *operators = &pencil->operators;

  PetscFunctionBeginUser;
  PetscCall(FbOperatorsCreate(pencil->dm, FB_JACOBIAN_EXACT, PETSC_FALSE, ksp, operators));
  PetscCall(FbOperatorsUpdate(operators->A, operators->P, pencil->state, fault));
  if (fault->kind) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbJacobianCreateTrace(operators->target.jacobian, &pencil->B));
  PetscCall(FbPencilFindBound(operators->target.jacobian, &pencil->bound));
  shift = operators->target.shift = PetscMax(pencil->bound, shift);
  if (operators->P != operators->A) PetscCall(MatAXPY(operators->P, -shift, pencil->B, SUBSET_NONZERO_PATTERN));
  PetscCall(Precondition(pencil, ksp));
  PetscCall(FbInfo("Seeking eigenvalues above %g on %s elements, with the shift %g\n", (double)pencil->bound,
                   FbMeshDescribe(pencil->system->method.elements, " x ").text, (double)shift));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPencilDestroy(FbPencil **pencil)
{
  PetscFunctionBeginUser;
  if (!*pencil) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 2; k++) PetscCall(MatDestroy(&(*pencil)->preconditioned[k]));
  PetscCall(PCDestroy(&(*pencil)->pc));
  PetscCall(VecDestroy(&(*pencil)->state));
  PetscCall(VecDestroy(&(*pencil)->work));
  PetscCall(MatDestroy(&(*pencil)->B));
  PetscCall(FbOperatorsDestroy(&(*pencil)->operators));
  PetscCall(DMDestroy(&(*pencil)->dm));
  PetscCall(PetscFree(*pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}
