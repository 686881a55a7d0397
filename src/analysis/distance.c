#include "analysis/distance.h"

static PetscErrorCode Reduce(const FbPatch *patch, FbRule *rule, PetscReal *norm)
{
  PetscFunctionBeginUser;
  PetscCall(FbRuleDestroy(rule));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, norm, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  *norm = PetscSqrtReal(*norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDisplacement(const FbPatch *patch, const FbSurface *earlier, PetscReal *norm)
{
  const FbProblem *problem = patch->problem;
  FbRule           rule;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(FbPatchCreateCurveRule(patch, &rule));
  for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
    PetscReal now[2][3], before[2][3];

    for (int c = 0; c < 2; c++) {
      FbSurfaceEvaluate(&patch->surface, c, point, now[c]);
      FbSurfaceEvaluate(earlier, c, point, before[c]);
    }
    const PetscReal radius   = problem->domain == FB_DOMAIN_ANNULUS ? now[FB_HEIGHT][0] : 1;
    const FbVec2    movement = {radius * (now[FB_ABSCISSA][0] - before[FB_ABSCISSA][0]),
                                now[FB_HEIGHT][0] - before[FB_HEIGHT][0]};

    *norm += point->weight * problem->span * FbDot(movement, movement);
  }
  PetscCall(Reduce(patch, &rule, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDistance(const FbPatch *patch, const FbCurve *other, PetscReal *norm)
{
  const PetscReal span = patch->problem->span;
  FbRule          rule;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(FbPatchCreateCurveRule(patch, &rule));
  for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
    PetscReal shift[3], height[3];

    FbSurfaceEvaluate(&patch->surface, FB_ABSCISSA, point, shift);
    FbSurfaceEvaluate(&patch->surface, FB_HEIGHT, point, height);
    const PetscReal gap = height[0] - FbCurveHeightAt(other, span, span * point->position + shift[0], point->position);

    *norm += point->weight * PetscAbsReal(span + shift[1]) * PetscSqr(gap);
  }
  PetscCall(Reduce(patch, &rule, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
