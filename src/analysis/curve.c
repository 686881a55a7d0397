#include "analysis/curve.h"

PetscErrorCode FbCurveCopy(const FbPatch *patch, FbCurve *curve)
{
  const FbAxis *axis = &patch->space.axis[0];

  PetscFunctionBeginUser;
  PetscCall(FbCurveDestroy(curve));
  PetscCall(FbAxisCreate(axis->degree, axis->elements, axis->periodic, axis->breaks, &curve->axis));
  PetscCall(PetscMalloc2(axis->size, &curve->shift, axis->size, &curve->height));
  PetscCall(PetscArraycpy(curve->shift, patch->shift, axis->size));
  PetscCall(PetscArraycpy(curve->height, patch->height, axis->size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveDestroy(FbCurve *curve)
{
  PetscFunctionBeginUser;
  PetscCall(FbAxisDestroy(&curve->axis));
  PetscCall(PetscFree2(curve->shift, curve->height));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveCreateRule(const FbPatch *patch, FbRule *rule)
{
  const FbSpace *space = &patch->space;
  const FbAxis  *axis  = &space->axis[0];
  const PetscInt ranks = space->ranks[0] * space->ranks[1], rank = space->place[0] * space->ranks[1] + space->place[1];

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateGauss(axis, axis->degree + 3, FbShareStart(axis->elements, ranks, rank),
                              FbShareStart(axis->elements, ranks, rank + 1), rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Reduce(const FbPatch *patch, FbRule *rule, PetscReal *norm)
{
  PetscFunctionBeginUser;
  PetscCall(FbRuleDestroy(rule));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, norm, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  *norm = PetscSqrtReal(*norm);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveDisplacement(const FbPatch *patch, const FbCurve *curve, PetscReal *norm)
{
  const FbProblem *problem = patch->problem;
  FbRule           rule;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(FbCurveCreateRule(patch, &rule));
  for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
    const PetscReal *splines[4] = {patch->shift, patch->height, curve->shift, curve->height};
    PetscReal        jets[4][3];

    for (int k = 0; k < 4; k++) FbAxisCombine(&curve->axis, point->element, &point->basis, splines[k], jets[k]);
    const PetscReal sideways = (jets[0][0] - jets[2][0]) * (problem->domain == FB_DOMAIN_ANNULUS ? jets[1][0] : 1);

    *norm += point->weight * problem->span * (PetscSqr(sideways) + PetscSqr(jets[1][0] - jets[3][0]));
  }
  PetscCall(Reduce(patch, &rule, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbCurveDistance(const FbPatch *patch, const FbCurve *curve, PetscReal *norm)
{
  const PetscReal span = patch->problem->span;
  FbRule          rule;

  PetscFunctionBeginUser;
  *norm = 0;
  PetscCall(FbCurveCreateRule(patch, &rule));
  for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
    PetscReal shift[3], height[3];

    FbAxisCombine(&patch->space.axis[0], point->element, &point->basis, patch->shift, shift);
    FbAxisCombine(&patch->space.axis[0], point->element, &point->basis, patch->height, height);
    *norm += point->weight * PetscAbsReal(span + shift[1]) *
             PetscSqr(height[0] - FbHeightAt(&curve->axis, curve->shift, curve->height, span,
                                             span * point->position + shift[0], point->position));
  }
  PetscCall(Reduce(patch, &rule, norm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
