#include "problem/table_curve.h"

#include "base/index.h"
#include "spline/interpolate.h"

struct FbTableCurve {
  FbAxis     axis;
  PetscReal  start, span;
  PetscReal *coefficients;
};

PetscErrorCode FbTableCurveCreate(PetscInt count, const PetscReal abscissae[], const PetscReal values[],
                                  PetscReal period, FbTableCurve **created)
{
  const PetscBool periodic = (PetscBool)(period > 0);
  const PetscInt  degree = periodic ? 3 : PetscMin(3, count - 1), elements = periodic ? count : count - degree;
  PetscReal      *breaks, *positions;
  FbTableCurve   *curve;
  FbRule          rule;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&curve));
  *created     = curve;
  curve->start = abscissae[0];
  curve->span  = periodic ? period : abscissae[count - 1] - abscissae[0];
  PetscCall(PetscMalloc1(count, &curve->coefficients));
  PetscCall(PetscMalloc2(elements + 1, &breaks, count, &positions));
  breaks[0]        = 0;
  breaks[elements] = 1;
  for (PetscInt e = 1; e < elements; e++) breaks[e] = (abscissae[periodic ? e : e + 1] - curve->start) / curve->span;
  for (PetscInt i = 0; i < count; i++) {
    const PetscInt point = periodic ? FbWrap(i - 1, count) : i; /* where function i peaks */

    positions[i]           = (abscissae[point] - curve->start) / curve->span - (periodic && i == 0);
    curve->coefficients[i] = values[point];
  }
  PetscCall(FbAxisCreate(degree, elements, periodic, breaks, &curve->axis));
  PetscCall(FbRuleCreateAt(&curve->axis, 0, count, positions, &rule));
  PetscCall(FbInterpolateWhole(&curve->axis, &rule, curve->coefficients));
  PetscCall(FbRuleDestroy(&rule));
  PetscCall(PetscFree2(breaks, positions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTableCurveDestroy(FbTableCurve **curve)
{
  PetscFunctionBeginUser;
  if (!*curve) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbAxisDestroy(&(*curve)->axis));
  PetscCall(PetscFree((*curve)->coefficients));
  PetscCall(PetscFree(*curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbTableCurveEvaluate(const FbTableCurve *curve, PetscInt count, const PetscReal abscissae[],
                          PetscReal *const results[3])
{
  for (PetscInt k = 0; k < count; k++) {
    PetscReal jet[3], scale = 1;

    FbAxisEvaluate(&curve->axis, FbAxisLocate(&curve->axis, (abscissae[k] - curve->start) / curve->span),
                   curve->coefficients, jet);
    for (int d = 0; d < 3; d++) {
      if (results[d]) results[d][k] = scale * jet[d];
      scale /= curve->span;
    }
  }
}
