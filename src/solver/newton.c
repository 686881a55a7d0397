#include "solver/newton.h"

#include "scheme/residual.h"
#include "solver/line_search.h"
#include "solver/stopping.h"

static PetscErrorCode Residual(SNES snes, Vec x, Vec residual, void *context)
{
  FbNewton *newton = context;
  FbFault   fault;

  PetscFunctionBeginUser;
  (void)snes;
  PetscCall(FbSystemResidual(newton->system, x, residual, &fault));
  if (fault.kind) newton->fault = fault;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Jacobian(SNES snes, Vec x, Mat A, Mat P, void *context)
{
  FbNewton *newton = context;

  PetscFunctionBeginUser;
  (void)P;
  PetscCall(FbOperatorsUpdate(&newton->operators, x, &newton->fault));
  /* Older releases never clear the flag, so it is looked at only when it is new. */
  PetscCall(SNESSetCheckJacobianDomainError(snes, (PetscBool)(newton->fault.kind != FB_FAULT_NONE)));
  if (newton->fault.kind) PetscCall(SNESSetJacobianDomainError(snes));
  if (A != newton->operators.A) { /* -snes_mf_operator */
    PetscCall(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With -snes_fd and its kin PETSc does not call Jacobian(), on which the preconditioner and the colouring depend. */
static PetscErrorCode UpdateAnyway(SNES snes, PetscInt iteration)
{
  FbNewton *newton;

  PetscFunctionBeginUser;
  (void)iteration;
  PetscCall(SNESGetFunction(snes, NULL, NULL, (void **)&newton));
  PetscCall(FbOperatorsUpdate(&newton->operators, newton->x, &newton->fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Monitor(SNES snes, PetscInt iteration, PetscReal residual, void *context)
{
  FbNewton *newton = context;

  PetscFunctionBeginUser;
  (void)snes;
  if (iteration) newton->iterations++;
  if (!newton->observer.iterate) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemUnpack(newton->system, newton->x));
  PetscCall(newton->observer.iterate(newton, iteration, residual, newton->observer.context));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonCreate(MPI_Comm comm, FbProblem *problem, const FbMethod *method, PetscInt scalars,
                              const char prefix[], FbNewton **created)
{
  FbNewton *newton;
  KSP       ksp;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&newton));
  *created       = newton;
  newton->prefix = prefix;
  PetscCall(FbSystemCreate(comm, problem, method, NULL, scalars, &newton->system));
  PetscCall(FbSystemCreateVector(newton->system, &newton->x));
  PetscCall(SNESCreate(comm, &newton->snes));
  PetscCall(SNESSetOptionsPrefix(newton->snes, prefix));
  PetscCall(SNESSetType(newton->snes, SNESNEWTONLS));
  PetscCall(SNESSetFunction(newton->snes, NULL, Residual, newton));
  PetscCall(SNESSetJacobian(newton->snes, NULL, NULL, Jacobian, newton));
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  PetscCall(FbOperatorsSetDefaults(&newton->operators, NULL, ksp));
  PetscCall(FbLineSearchInstall(newton));
  PetscCall(FbStoppingInstall(newton));
  PetscCall(SNESSetFromOptions(newton->snes));
  PetscCall(SNESMonitorSet(newton->snes, Monitor, newton, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonDestroy(FbNewton **newton)
{
  PetscFunctionBeginUser;
  if (!*newton) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESDestroy(&(*newton)->snes));
  PetscCall(FbOperatorsDestroy(&(*newton)->operators));
  PetscCall(VecDestroy(&(*newton)->x));
  PetscCall(FbSystemDestroy(&(*newton)->system));
  PetscCall(PetscFree(*newton));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonReset(FbNewton *newton)
{
  PetscFunctionBeginUser;
  if (!newton->operators.jacobian) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESReset(newton->snes));
  PetscCall(FbOperatorsDestroy(&newton->operators));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Waits for the first solve, by when the user has chosen the preconditioner and a coarser mesh has been freed. */
static PetscErrorCode CreateOperators(FbNewton *newton)
{
  PetscErrorCode (*function)(SNES, Vec, Mat, Mat, void *);
  PetscBool coloured;
  KSP       ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetKSP(newton->snes, &ksp));
  /* A colouring needs the true pattern. */
  PetscCall(FbOptionsHaveAny((PetscObject)ksp, (const char *[]){"-snes_fd_color", NULL}, &coloured));
  PetscCall(FbOperatorsCreate(newton->system, coloured ? FB_JACOBIAN_EXACT : newton->system->method.jacobian, ksp,
                              &newton->operators));
  PetscCall(SNESSetJacobian(newton->snes, newton->operators.A, newton->operators.P, NULL, NULL));
  PetscCall(SNESSetSolution(newton->snes, newton->x));
  PetscCall(SNESSetUp(newton->snes));
  PetscCall(SNESGetJacobian(newton->snes, NULL, NULL, &function, NULL));
  if (function != Jacobian) PetscCall(SNESSetUpdate(newton->snes, UpdateAnyway));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNewtonSolve(FbNewton *newton, Vec target, FbEffort effort)
{
  PetscInt linear_iterations;

  PetscFunctionBeginUser;
  if (!newton->operators.jacobian) PetscCall(CreateOperators(newton));
  newton->effort     = effort;
  newton->fault      = (FbFault){0};
  newton->damped     = 0;
  newton->first_step = newton->steps[0] = newton->steps[1] = newton->steps[2] = 0;
  PetscCall(SNESSolve(newton->snes, target, newton->x));
  PetscCall(SNESGetLinearSolveIterations(newton->snes, &linear_iterations));
  newton->linear_iterations += linear_iterations;
  PetscCall(FbStoppingConclude(newton));
  PetscCall(FbSystemUnpack(newton->system, newton->x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbObserverNote(const FbObserver *observer, const char format[], ...)
{
  char    text[512];
  va_list arguments;

  PetscFunctionBeginUser;
  if (!observer->note) PetscFunctionReturn(PETSC_SUCCESS);
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  PetscCall(observer->note(text, observer->context));
  PetscFunctionReturn(PETSC_SUCCESS);
}
