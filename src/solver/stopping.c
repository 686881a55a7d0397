#include "solver/stopping.h"

#include "solver/callbacks.h"

static const PetscReal below_discretisation = 1e-3; /* the goal, as a share of h to the power of the order */
static const PetscReal below_measured       = 1e-2; /* the same where that error has been measured, and not guessed */
static const PetscReal steady_contraction   = 0.5;  /* steps that shrink faster sum to a known error */
static const PetscReal least_progress       = 0.4;  /* by which a corrector's full steps must shrink */
static const PetscReal corrector_noise      = 1e-6; /* below this, near a branch point, they need not */
static const PetscReal stale                = 1e-2; /* a Jacobian that is off by less still gains two digits */
static const PetscReal runaway              = 1e4;  /* the paper's steps are lost when they have grown so */
static const PetscReal residual_noise       = 100 * PETSC_MACHINE_EPSILON; /* of the norm of x */

enum { MOST_SHORTENED = 5 };   /* of the paper's steps in a row: it is then pressing against a fault */
enum { FEWEST_ELEMENTS = 16 }; /* on coarser meshes the data, and not the mesh, set Newton's constant */

static PetscBool IsExact(const FbIteration *iteration)
{
  return (PetscBool)(iteration->kind == FB_JACOBIAN_EXACT);
}

static PetscReal Elements(const FbIteration *iteration)
{
  return (PetscReal)FbMethodLongest(&iteration->system->method);
}

PetscInt FbStoppingMostSteps(const FbIteration *iteration)
{
  return IsExact(iteration) ? 50 : 100;
}

/* The default tolerance, or less if that would show beside the mesh's own error. */
static PetscReal Negligible(const FbIteration *iteration, PetscReal first_step)
{
  const FbEffort  effort   = iteration->attempt.effort;
  const PetscInt  order    = FbMethodOrder(&iteration->system->method);
  const PetscReal guessed  = below_discretisation * PetscPowRealInt(Elements(iteration), -order);
  const PetscReal measured = effort.refines ? below_measured * ldexp(first_step, -(int)order) : 0;

  return PetscMax(PetscMin(guessed, FB_DEFAULT_STEP_TOLERANCE),
                  PetscMin(measured, PetscMax(effort.enough, FB_DEFAULT_STEP_TOLERANCE)));
}

/* Data that change from step to step are rounded anew each time. */
static PetscBool HasNoisyData(const FbProblem *problem)
{
  for (FbDatum datum = FB_SOURCE; datum <= FB_BACK_FLUX; datum++)
    if (FbProblemReads(problem, datum, datum == FB_FREE_VALUE || datum >= FB_LEFT_VALUE ? ~0u : FB_VAR_BIT(FB_VAR_U)))
      return PETSC_TRUE;
  return (PetscBool)(problem->parameter_count > 0);
}

PetscErrorCode FbStoppingGoal(const FbIteration *iteration, PetscReal first_step, PetscReal *goal, PetscReal *rounding)
{
  const FbSystem  *system  = iteration->system;
  const FbProblem *problem = system->patch.problem;
  PetscReal        tolerance, size;

  PetscFunctionBeginUser;
  PetscCall(SNESGetTolerances(iteration->snes, NULL, NULL, &tolerance, NULL, NULL));
  if (tolerance == FB_DEFAULT_STEP_TOLERANCE) tolerance = Negligible(iteration, first_step);
  PetscCall(FbRootMeanSquare(&system->layout, iteration->x, &size));
  size = PetscMax(size, 1);
  /* A few ε for Galerkin, and for collocation a fraction of ε for each element along an axis. */
  *rounding = size * PETSC_MACHINE_EPSILON * PetscMax(4, FbSystemIsCollocated(system) ? Elements(iteration) / 8 : 0) +
              (HasNoisyData(problem) ? FbProblemDataRounding(problem) : 0);
  *goal = PetscMax(PetscMax(size * tolerance, *rounding), iteration->attempt.effort.slack * first_step);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStoppingControlsLinear(const FbIteration *iteration, PetscBool *controls)
{
  static const PetscReal no_atol = 1e-50; /* PETSc's default */
  PetscReal              rtol, atol;
  PetscBool              eisenstat_walker;
  KSP                    ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(KSPGetTolerances(ksp, &rtol, &atol, NULL, NULL));
  PetscCall(SNESKSPGetUseEW(iteration->snes, &eisenstat_walker));
  *controls = (PetscBool)(rtol == FB_DEFAULT_KSP_RTOL && atol == no_atol && !eisenstat_walker);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the last step was a whole one of Newton's method, solved for as closely as we asked. */
static PetscErrorCode IsQuadratic(const FbIteration *iteration, PetscReal fraction, PetscBool *quadratic)
{
  KSPConvergedReason reason;
  PetscInt           lag;
  PetscBool          foreign;
  KSP                ksp;

  PetscFunctionBeginUser;
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(SNESGetLagJacobian(iteration->snes, &lag));
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  PetscCall(FbStoppingControlsLinear(iteration, quadratic));
  PetscCall(FbIterationHasUserResidual(iteration, &foreign));
  *quadratic = (PetscBool)(*quadratic && !foreign && IsExact(iteration) && lag == 1 && fraction == 1 &&
                           reason != KSP_CONVERGED_ITS);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The second derivatives of a step on n elements make it about 4n². */
PetscReal FbStoppingNewtonConstant(const FbIteration *iteration)
{
  return 4 * PetscSqr(PetscMax(Elements(iteration), FEWEST_ELEMENTS));
}

/* The error that the last step leaves. If the steps to come shrink by the factor q, they sum to q / (1 - q) times it.
 */
static PetscErrorCode EstimateError(const FbIteration *iteration, PetscReal fraction, PetscReal *error)
{
  const PetscReal *steps = iteration->attempt.steps;
  const PetscReal  C     = FbStoppingNewtonConstant(iteration) * iteration->amplification;
  PetscReal        q     = steps[1] > 0 ? steps[0] / steps[1] : 1;
  PetscBool        quadratic;

  PetscFunctionBeginUser;
  PetscCall(IsQuadratic(iteration, fraction, &quadratic));
  if (quadratic) q = iteration->attempt.keeps_jacobian ? C * steps[1] : PetscMin(q, C * steps[0]);
  *error = q < steady_contraction ? steps[0] * q / (1 - q) : steps[0];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* That bound is often far too large. The next linear solve would then end before it began, on finding the
   preconditioned residual small enough. The last preconditioner shows the same, without a new Jacobian. */
static PetscErrorCode MeasureError(FbIteration *iteration, PetscReal fraction, PetscReal *error)
{
  PetscBool  quadratic, ours;
  FbStrength strength = FB_STRENGTH_DIRECT;
  PetscReal  size;
  Vec        residual, correction;
  KSP        ksp;
  PC         pc;

  PetscFunctionBeginUser;
  PetscCall(IsQuadratic(iteration, fraction, &quadratic));
  PetscCall(SNESGetKSP(iteration->snes, &ksp));
  PetscCall(KSPGetPC(ksp, &pc));
  PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCFREEBOUND, &ours));
  if (ours) PetscCall(FbPreconditionerGetStrength(pc, &strength));
  if (!quadratic || strength != FB_STRENGTH_SEPARABLE) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SNESGetFunction(iteration->snes, &residual, NULL, NULL));
  PetscCall(VecDuplicate(residual, &correction));
  PetscCall(PCApply(pc, residual, correction));
  PetscCall(FbRootMeanSquare(&iteration->system->layout, correction, &size));
  PetscCall(VecDestroy(&correction));
  if (isless(2 * iteration->amplification * size, *error)) *error = 2 * iteration->amplification * size;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A tiny step changes the Jacobian by so little that the old one serves for one more. */
static PetscErrorCode DecideOnJacobian(FbIteration *iteration, PetscReal fraction)
{
  FbAttempt      *attempt = &iteration->attempt;
  const PetscReal change  = FbStoppingNewtonConstant(iteration) * iteration->amplification * attempt->steps[0];
  PetscBool       quadratic;

  PetscFunctionBeginUser;
  PetscCall(IsQuadratic(iteration, fraction, &quadratic));
  attempt->keeps_jacobian = (PetscBool)(quadratic && !attempt->keeps_jacobian && !iteration->foreign && change < stale);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsNoise(const FbAttempt *attempt)
{
  return (PetscBool)(attempt->steps[0] <= FB_NOISE_CEILING && attempt->steps[2] > 0 &&
                     attempt->steps[0] >= attempt->steps[2]);
}

static PetscBool IsLost(const FbIteration *iteration, PetscReal fraction)
{
  const FbAttempt *attempt = &iteration->attempt;
  const PetscReal *steps   = attempt->steps;

  if (attempt->shortened) return (PetscBool)(!IsExact(iteration) && attempt->shortened >= MOST_SHORTENED);
  if (attempt->effort.corrector && steps[1] > 0 && steps[0] > corrector_noise)
    return (PetscBool)(steps[0] > (1 - least_progress * fraction) * steps[1]);
  return (PetscBool)(!IsExact(iteration) && steps[0] > runaway * PetscMax(attempt->first_step, 1));
}

/* A poor preconditioner can make GMRES return small steps for a large residual. But the error is at least ‖F‖/‖J‖,
   where a vector of random signs measures J. A residual that has fallen by a digit, or is below the goal, needs no such
   test.
 */
static PetscErrorCode BearsOut(const FbIteration *iteration, PetscReal residual, PetscReal goal, PetscBool *agrees)
{
  static const PetscReal uneven = 10; /* an error may lie in the stiffest rows */
  PetscReal              gain, *entries;
  PetscInt               first, end;
  Vec                    signs, image;

  PetscFunctionBeginUser;
  *agrees = (PetscBool)(residual <= iteration->attempt.first_residual / 10 ||
                        residual <= PetscMax(goal, FB_NOISE_CEILING) * iteration->system->layout.scalar_weight);
  if (*agrees) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(VecDuplicate(iteration->x, &signs));
  PetscCall(VecDuplicate(iteration->x, &image));
  PetscCall(VecGetOwnershipRange(signs, &first, &end));
  PetscCall(VecGetArrayWrite(signs, &entries));
  for (PetscInt k = first; k < end; k++)
    entries[k - first] = (uint64_t)k * (uint64_t)k * 0x9e3779b97f4a7c15 >> 63 ? 1 : -1;
  PetscCall(VecRestoreArrayWrite(signs, &entries));
  PetscCall(MatMult(iteration->operators.A, signs, image));
  PetscCall(VecNorm(image, NORM_2, &gain));
  *agrees = (PetscBool)(residual <= uneven * PetscMax(goal, FB_NOISE_CEILING) * gain);
  PetscCall(VecDestroy(&signs));
  PetscCall(VecDestroy(&image));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode JudgeStep(FbIteration *iteration, PetscInt count, PetscReal residual, SNESConvergedReason *reason)
{
  FbAttempt     *attempt = &iteration->attempt;
  PetscReal      goal, rounding, fraction, error = 0;
  SNESLineSearch search;
  Vec            step;

  PetscFunctionBeginUser;
  attempt->steps[2] = attempt->steps[1];
  attempt->steps[1] = attempt->steps[0];
  PetscCall(SNESGetSolutionUpdate(iteration->snes, &step));
  PetscCall(FbRootMeanSquare(&iteration->system->layout, step, &attempt->steps[0]));
  if (count == 1) attempt->first_step = attempt->steps[0];
  PetscCall(SNESGetLineSearch(iteration->snes, &search));
  PetscCall(SNESLineSearchGetLambda(search, &fraction));
  PetscCall(FbStoppingGoal(iteration, attempt->first_step, &goal, &rounding));
  PetscCall(EstimateError(iteration, fraction, &error));
  if (error > goal && PetscSqr(attempt->steps[0]) <= goal) PetscCall(MeasureError(iteration, fraction, &error));
  attempt->settled = (PetscBool)(!attempt->shortened && (error <= goal || IsNoise(attempt)));
  if (attempt->settled) PetscCall(BearsOut(iteration, residual, goal, &attempt->settled));
  if (attempt->settled) *reason = SNES_CONVERGED_SNORM_RELATIVE;
  else if (IsLost(iteration, fraction)) *reason = SNES_DIVERGED_DTOL;
  PetscCall(DecideOnJacobian(iteration, fraction));
  PetscCall(FbInfo("A step of %g leaves an error of %g, and the goal is %g: %s\n", (double)attempt->steps[0],
                   (double)error, (double)goal,
                   attempt->settled ? "done"
                   : *reason        ? "giving up"
                                    : "going on"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* PETSc's tests of the residual come first. Its test of the step is left to the methods whose steps we cannot read. */
static PetscErrorCode Test(SNES snes, PetscInt count, PetscReal x_norm, PetscReal step_norm, PetscReal residual,
                           SNESConvergedReason *reason, void *context)
{
  PetscBool newton, aborted;

  PetscFunctionBeginUser;
  PetscCall(PetscObjectTypeCompare((PetscObject)snes, SNESNEWTONLS, &newton));
  PetscCall(SNESConvergedDefault(snes, count, x_norm, newton ? PETSC_MAX_REAL : step_norm, residual, reason, NULL));
  if (*reason) PetscFunctionReturn(PETSC_SUCCESS);
  if (!count) ((FbIteration *)context)->attempt.first_residual = residual;
  if (newton && count) PetscCall(JudgeStep(context, count, residual, reason));
  PetscCall(FbIterationIsAborted(context, &aborted));
  if (aborted) *reason = SNES_DIVERGED_DTOL;
  if (!newton) PetscCall(VecNorm(((FbIteration *)context)->x, NORM_2, &x_norm)); /* which not all of them give */
  if (!newton && residual <= residual_noise * x_norm) *reason = SNES_CONVERGED_FNORM_ABS;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStoppingInstall(FbIteration *iteration)
{
  PetscFunctionBeginUser;
  PetscCall(SNESSetTolerances(iteration->snes, PETSC_DEFAULT, 0, FB_DEFAULT_STEP_TOLERANCE,
                              FbStoppingMostSteps(iteration), PETSC_DEFAULT));
  PetscCall(SNESSetDivergenceTolerance(iteration->snes, 1e100)); /* the first residual may be next to nothing */
  PetscCall(SNESSetConvergenceTest(iteration->snes, Test, iteration, NULL));
  PetscFunctionReturn(PETSC_SUCCESS);
}
