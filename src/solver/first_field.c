/* A u that is only interpolated between its data may have no slope, as with an inflow. Bernoulli's balance then has
   no derivative by it, and Newton's first step is wild. */
#include "solver/first_field.h"

#include "scheme/residual.h"
#include "scheme/start.h"
#include "solver/newton.h"
#include "solver/schur.h"

#include <petscksp.h>

enum { MOST_ITERATIONS = 30 };
static const PetscReal accuracy = 1e-3, sweep_accuracy = 0.1; /* the curve is no better */

static PetscErrorCode Apply(PC pc, Vec residual, Vec correction)
{
  void *eliminator;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(pc, &eliminator));
  PetscCall(FbEliminate(&FbFieldElimination, eliminator, residual, correction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The preconditioner neither reads the curve's equations nor moves it, so GMRES does not either. */
static PetscErrorCode Correct(FbJacobian *jacobian, Vec residual, Vec x)
{
  void     *eliminator;
  PetscInt  shifts;
  PetscReal size;
  Mat       shell;
  KSP       ksp;
  PC        pc;

  PetscFunctionBeginUser;
  PetscCall(FbFieldElimination.create(jacobian, 0, sweep_accuracy, &eliminator, &shifts));
  PetscCall(FbJacobianCreateShell(jacobian, &shell));
  PetscCall(KSPCreate(jacobian->system->layout.comm, &ksp));
  PetscCall(KSPSetOptionsPrefix(ksp, FB_PLAIN_PREFIX));
  PetscCall(KSPSetOperators(ksp, shell, shell));
  PetscCall(KSPSetTolerances(ksp, accuracy, PETSC_SMALL, PETSC_DEFAULT, MOST_ITERATIONS));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PCShellSetContext(pc, eliminator));
  PetscCall(PCShellSetApply(pc, Apply));
  PetscCall(KSPSolve(ksp, residual, residual));
  PetscCall(VecNorm(residual, NORM_2, &size));
  if (isfinite(size)) PetscCall(VecAXPY(x, -1, residual));
  PetscCall(KSPDestroy(&ksp));
  PetscCall(MatDestroy(&shell));
  PetscCall(FbFieldElimination.destroy(eliminator));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFitField(FbSystem *system, Vec x)
{
  const unsigned gradient =
      FB_VAR_BIT(FB_VAR_FLUX) | FB_VAR_BIT(FB_VAR_UX) | FB_VAR_BIT(FB_VAR_UY) | FB_VAR_BIT(FB_VAR_UZ);
  FbJacobian *jacobian = NULL;
  FbFault     fault;
  Vec         residual, first;

  PetscFunctionBeginUser;

  if (!FbProblemReads(system->patch.problem, FB_BALANCE, gradient)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbInfo("u is solved for under the curve as it is\n"));
  PetscCall(VecDuplicate(x, &residual));
  PetscCall(VecDuplicate(x, &first));
  PetscCall(VecCopy(x, first));
  PetscCall(FbSystemResidual(system, x, residual, &fault));
  if (!fault.kind) PetscCall(FbJacobianCreate(system, FB_JACOBIAN_APPROXIMATE, &jacobian));
  if (!fault.kind) PetscCall(FbJacobianUpdate(jacobian, x, &fault));
  if (!fault.kind) PetscCall(Correct(jacobian, residual, x));
  if (!fault.kind) PetscCall(FbSystemResidual(system, x, residual, &fault));
  if (fault.kind) PetscCall(VecCopy(first, x));
  if (fault.kind) PetscCall(FbSystemUnpack(system, x));
  PetscCall(FbJacobianDestroy(&jacobian));
  PetscCall(VecDestroy(&residual));
  PetscCall(VecDestroy(&first));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStartFromGuess(FbSystem *system, Vec x)
{
  PetscFunctionBeginUser;
  PetscCall(FbStartFromData(system, x));
  PetscCall(FbFitField(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
