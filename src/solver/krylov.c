/* GMRES sees the preconditioned residual M⁻¹r, and the error is at most that over the least singular value of M⁻¹J.
   For most problems that value is near one. For a wave in deep water it is a millionth. */
#include "solver/krylov.h"

#include "solver/stopping.h"

static const PetscReal loosest        = 1e-3; /* the accuracy of a step far from the solution */
static const PetscReal usual_singular = 0.1;  /* the goals allow for singular values down to this */
static const PetscReal harmless       = 100;  /* an amplification that still leaves such a step a digit */
static const PetscReal least_fall     = 0.1;  /* of the residual, over a stretch of iterations */
enum { EASY = 8 };                            /* iterations, which most systems stay within */
enum { STRETCH = 50 };                        /* which together cost about as much as assembling and factorising */

static PetscErrorCode IsDefaultMethod(KSP ksp, PetscBool *gmres, PetscBool *our_pc)
{
  PC pc;

  PetscFunctionBeginUser;
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)ksp, KSPGMRES, gmres));
  PetscCall(FbPreconditionerIsOurs(pc, our_pc));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A method or a limit that the user has chosen is left to fail. */
static PetscErrorCode FindStronger(KSP ksp, PetscBool *exists, FbStrength *next)
{
  PetscBool  gmres, our_pc;
  PetscInt   most;
  FbStrength present;
  PC         pc;

  PetscFunctionBeginUser;
  PetscCall(IsDefaultMethod(ksp, &gmres, &our_pc));
  PetscCall(KSPGetTolerances(ksp, NULL, NULL, NULL, &most));
  *exists = (PetscBool)(gmres && our_pc && most >= FB_DEFAULT_KSP_MAX_IT);
  if (!*exists) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(FbPreconditionerGetStrength(pc, &present));
  PetscCall(FbPreconditionerNextStrength(pc, next));
  *exists = (PetscBool)(*next > present);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKrylovStrengthen(const FbNewton *newton, FbLinearSolver *linear, PetscBool *stronger)
{
  FbStrength next;
  PetscBool  aborted;

  PetscFunctionBeginUser;
  PetscCall(FindStronger(linear->ksp, stronger, &next));
  PetscCall(FbNewtonIsAborted(newton, &aborted));
  if (aborted) *stronger = PETSC_FALSE;
  if (!*stronger) PetscFunctionReturn(PETSC_SUCCESS);
  linear->operators.target.strength = next;
  linear->amplification             = 1;
  PetscCall(FbInfo("The linear solves go on with %s\n", FbStrengthDescribe(next)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The error may be as large as that of Newton's step itself, which the steps to come remove, or else below the goal.
   The plane takes Newton's constant for one, which saves steps. In 3D it is the products that cost. */
static PetscBool IsCloseEnough(const FbKrylovWatch *watch, PetscReal size, PetscReal amplification)
{
  const PetscReal C = FbSpaceIs3D(&watch->newton->system->patch.space) ? FbStoppingNewtonConstant(watch->newton) : 1;
  const PetscReal forcing = PetscMin(loosest, C * watch->size / 10) / PetscMax(1, amplification / harmless);

  if (watch->linear->operators.target.jacobian->kind == FB_JACOBIAN_EXACT && size < forcing * watch->size)
    return PETSC_TRUE;
  return (PetscBool)(size < PetscMax(watch->goal / amplification, watch->rounding) / 2);
}

/* What one solve has shown fades over the next few. */
static PetscErrorCode ObserveAmplification(const FbKrylovWatch *watch, PetscReal *amplification)
{
  PetscReal largest, least;

  PetscFunctionBeginUser;
  PetscCall(KSPComputeExtremeSingularValues(watch->linear->ksp, &largest, &least));
  *amplification = PetscMax(PetscMax(1, *amplification / 2), usual_singular / PetscMax(least, PETSC_MACHINE_EPSILON));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndEarly(FbKrylovWatch *watch, PetscInt count, PetscReal size, KSPConvergedReason *reason)
{
  const FbNewton *newton        = watch->newton;
  PetscReal       amplification = watch->linear->amplification;

  PetscFunctionBeginUser;
  if (!count) {
    const PetscReal first_step = newton->attempt.first_step > 0 ? newton->attempt.first_step : size;

    watch->size = size;
    PetscCall(FbStoppingGoal(newton, first_step, &watch->goal, &watch->rounding));
  }
  if (*reason < 0 || (!*reason && !IsCloseEnough(watch, size, amplification))) PetscFunctionReturn(PETSC_SUCCESS);
  if (count) PetscCall(ObserveAmplification(watch, &amplification));
  if (!*reason && IsCloseEnough(watch, size, amplification)) *reason = KSP_CONVERGED_ATOL;
  if (*reason || amplification > watch->linear->amplification) watch->linear->amplification = amplification;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndStall(FbKrylovWatch *watch, PetscInt count, PetscReal size, KSPConvergedReason *reason)
{
  PetscBool  stronger = PETSC_FALSE;
  FbStrength next;

  PetscFunctionBeginUser;
  /* A restart comes with the same count again. */
  if (*reason || count % STRETCH || (count && count == watch->looked_at)) PetscFunctionReturn(PETSC_SUCCESS);
  if (count && size > least_fall * watch->milestone) PetscCall(FindStronger(watch->linear->ksp, &stronger, &next));
  if (stronger) *reason = KSP_DIVERGED_ITS;
  watch->milestone = size;
  watch->looked_at = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Incomplete factors of an indefinite matrix can be so large that M⁻¹r says nothing of r. */
static PetscErrorCode EndIllusion(KSP ksp, KSPConvergedReason *reason)
{
  PetscReal given, left;
  Vec       b, residual;

  PetscFunctionBeginUser;
  PetscCall(KSPGetRhs(ksp, &b));
  PetscCall(KSPBuildResidual(ksp, NULL, NULL, &residual));
  PetscCall(VecNorm(b, NORM_2, &given));
  PetscCall(VecNorm(residual, NORM_2, &left));
  PetscCall(VecDestroy(&residual));
  if (!(left <= least_fall * given)) *reason = KSP_DIVERGED_BREAKDOWN;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One pass of classical Gram-Schmidt is enough for the few iterations of an easy system. On a hard one the basis loses
   its orthogonality, and GMRES then crawls. */
static PetscErrorCode KeepOrthogonal(FbKrylovWatch *watch, PetscInt count)
{
  KSPOrthogonalizationCGSRefinementType type;

  PetscFunctionBeginUser;
  if (count < EASY && watch->linear->amplification <= harmless) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPOrthogonalizationGetCGSRefinementType(watch->linear->ksp, &type));
  if (type != KSP_ORTHOGONALIZATION_CGS_REFINE_NEVER) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(KSPOrthogonalizationSetCGSRefinementType(watch->linear->ksp, KSP_ORTHOGONALIZATION_CGS_REFINE_IFNEEDED));
  watch->refines = PETSC_TRUE;
  PetscCall(FbInfo("The system is hard, so GMRES refines its orthogonalisation\n"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* `reason` is the KSP's own, which must not say that it has ended while we still build its residual. */
static PetscErrorCode Test(KSP ksp, PetscInt count, PetscReal norm, KSPConvergedReason *reason, void *context)
{
  FbKrylovWatch     *watch = context;
  const PetscReal    size  = norm / watch->newton->system->layout.scalar_weight;
  KSPConvergedReason verdict;
  KSPNormType        type;
  PetscBool          aborted;

  PetscFunctionBeginUser;
  PetscCall(KSPConvergedDefault(ksp, count, norm, &verdict, watch->context));
  PetscCall(KSPGetNormType(ksp, &type));
  if (watch->ends_early && type == KSP_NORM_PRECONDITIONED) {
    PetscCall(EndEarly(watch, count, size, &verdict));
    watch->linear->left = size;
  }
  if (watch->distrusts && verdict > 0 && count) PetscCall(EndIllusion(ksp, &verdict));
  PetscCall(EndStall(watch, count, size, &verdict));
  if (watch->sees_amplification) PetscCall(KeepOrthogonal(watch, count));
  PetscCall(FbInterruptPollSeldom(watch->newton->system->layout.comm, watch->newton->system->patch.problem->interrupt,
                                  &aborted));
  *reason = aborted ? KSP_DIVERGED_ITS : verdict;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Only GMRES shows the amplification, without which no solve may end early. */
PetscErrorCode FbKrylovWatchBegin(const FbNewton *newton, FbLinearSolver *linear, FbKrylovWatch *watch)
{
  PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *);
  PetscBool  gmres, our_pc, controls;
  FbStrength strength = FB_STRENGTH_SEPARABLE;
  KSP        ksp      = linear->ksp;
  PC         pc;

  PetscFunctionBeginUser;
  *watch       = (FbKrylovWatch){.newton = newton};
  linear->left = INFINITY;
  PetscCall(KSPGetConvergenceTest(ksp, &test, NULL, NULL));
  if (test != KSPConvergedDefault) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(IsDefaultMethod(ksp, &gmres, &our_pc));
  PetscCall(FbStoppingControlsLinear(newton, ksp, &controls));
  PetscCall(KSPGetPC(ksp, &pc));
  if (our_pc) PetscCall(FbPreconditionerGetStrength(pc, &strength));
  watch->linear             = linear;
  watch->sees_amplification = gmres;
  watch->ends_early         = (PetscBool)(controls && gmres && our_pc && strength == FB_STRENGTH_SEPARABLE);
  watch->distrusts          = (PetscBool)(controls && gmres && strength == FB_STRENGTH_INCOMPLETE);
  if (watch->ends_early) PetscCall(FbInfo("Each linear solve ends when its step is as good as it need be\n"));
  PetscCall(KSPGetAndClearConvergenceTest(ksp, &test, &watch->context, &watch->destructor));
  PetscCall(KSPSetConvergenceTest(ksp, Test, watch, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKrylovWatchEnd(FbKrylovWatch *watch)
{
  PetscFunctionBeginUser;
  if (watch->refines)
    PetscCall(KSPOrthogonalizationSetCGSRefinementType(watch->linear->ksp, KSP_ORTHOGONALIZATION_CGS_REFINE_NEVER));
  if (watch->linear)
    PetscCall(KSPSetConvergenceTest(watch->linear->ksp, KSPConvergedDefault, watch->context, watch->destructor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbKrylovSolve(FbNewton *newton, FbLinearSolver *linear, Vec b, Vec y, PetscBool in_full,
                             PetscBool *solved)
{
  KSPConvergedReason reason;
  FbKrylovWatch      watch;
  FbFault            fault;
  PetscBool          stronger = PETSC_TRUE;

  PetscFunctionBeginUser;
  for (*solved = PETSC_FALSE; !*solved && stronger;) {
    PetscCall(FbOperatorsUpdate(linear->operators.A, linear->operators.P, newton->x, &fault));
    if (fault.kind) break;
    PetscCall(FbKrylovWatchBegin(newton, linear, &watch));
    if (in_full) watch.ends_early = PETSC_FALSE;
    const PetscErrorCode error = KSPSolve(linear->ksp, b, y);

    PetscCall(FbKrylovWatchEnd(&watch));
    PetscCall(error);
    PetscCall(KSPGetConvergedReason(linear->ksp, &reason));
    *solved = (PetscBool)(reason > 0);
    if (!*solved) PetscCall(FbKrylovStrengthen(newton, linear, &stronger));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
