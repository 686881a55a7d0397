/* One axis: the basis, its derivatives, quadrature, collocation points and interpolation. */
#include "check.h"

#include "problem/table_curve.h"
#include "spline/collocation.h"
#include "spline/interpolate.h"

enum { MOST = 128 };

static PetscErrorCode RandomAxis(PetscInt trial, uint64_t *seed, FbAxis *axis)
{
  const PetscInt elements     = 1 + (PetscInt)(Random(seed) * 12);
  PetscReal      breaks[MOST] = {0};

  PetscFunctionBeginUser;
  for (PetscInt e = 1; e <= elements; e++) breaks[e] = breaks[e - 1] + 0.2 + Random(seed);
  for (PetscInt e = 1; e <= elements; e++) breaks[e] /= breaks[elements];
  PetscCall(FbAxisCreate(FB_MIN_DEGREE + trial % 7, elements, (PetscBool)(trial % 2), breaks, axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BasisSumsToOneAndMatchesDifferences(void)
{
  uint64_t seed = 2;

  PetscFunctionBeginUser;
  for (PetscInt trial = 0; trial < 280; trial++) {
    const PetscReal step = 1e-5;
    PetscReal       sum  = 0;
    FbBasis         here, before, after;
    FbAxis          axis;

    PetscCall(RandomAxis(trial, &seed, &axis));
    const FbSite    site  = FbAxisLocate(&axis, Random(&seed));
    const PetscReal width = FbAxisWidth(&axis, site.element);

    FbAxisBasis(&axis, site, here);
    FbAxisBasis(&axis, (FbSite){site.element, site.fraction - step}, before);
    FbAxisBasis(&axis, (FbSite){site.element, site.fraction + step}, after);
    for (PetscInt k = 0; k <= axis.degree; k++) {
      sum += here[0][k];
      CHECK(here[0][k] >= 0);
      CHECK_CLOSE(here[1][k] * width, (after[0][k] - before[0][k]) / (2 * step), 1e-7);
      CHECK_CLOSE(here[2][k] * width * width, (after[1][k] - before[1][k]) * width / (2 * step), 1e-6);
    }
    CHECK_CLOSE(sum, 1, 1e-14);
    PetscCall(FbAxisDestroy(&axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From degree 3 on, that includes the second derivative. */
static PetscErrorCode SplinesAreSmoothAtBreakpoints(void)
{
  uint64_t seed = 3;

  PetscFunctionBeginUser;
  for (PetscInt trial = 0; trial < 140; trial++) {
    PetscReal coefficients[MOST], left[3], right[3];
    FbAxis    axis;

    PetscCall(RandomAxis(trial, &seed, &axis));
    for (PetscInt i = 0; i < axis.size; i++) coefficients[i] = Random(&seed);
    for (PetscInt e = 0; e < axis.elements - !axis.periodic; e++) {
      FbAxisEvaluate(&axis, (FbSite){e, 1}, coefficients, left);
      FbAxisEvaluate(&axis, (FbSite){e + 1, 0}, coefficients, right);
      for (PetscInt d = 0; d < PetscMin(axis.degree, 3); d++)
        CHECK_CLOSE(left[d], right[d], 1e-11 * (1 + fabs(left[d])));
    }
    PetscCall(FbAxisDestroy(&axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A knot that stands m times leaves degree - m derivatives continuous, and no more. */
static PetscErrorCode RepeatedKnotsTakeSmoothnessAway(void)
{
  uint64_t seed = 9;

  PetscFunctionBeginUser;
  for (PetscInt p = FB_MIN_DEGREE; p <= FB_MAX_DEGREE; p++)
    for (PetscInt m = 1; m <= p; m++) {
      PetscReal breaks[MOST] = {0, 0.3}, coefficients[MOST], left[3], right[3];
      FbAxis    axis;

      for (PetscInt e = 2; e < 2 + m; e++) breaks[e] = 0.55;
      breaks[2 + m] = 1;
      PetscCall(FbAxisCreate(p, 2 + m, (PetscBool)(m % 2), breaks, &axis));
      for (PetscInt i = 0; i < axis.size; i++) coefficients[i] = Random(&seed);
      CHECK(FbAxisLocate(&axis, 0.55).element == 1 + m);
      FbAxisEvaluate(&axis, (FbSite){1, 1}, coefficients, left);
      FbAxisEvaluate(&axis, (FbSite){1 + m, 0}, coefficients, right);
      for (PetscInt d = 0; d <= PetscMin(p - m, 2); d++) CHECK_CLOSE(left[d], right[d], 1e-11 * (1 + fabs(left[d])));
      if (p - m < 2) CHECK(fabs(left[p - m + 1] - right[p - m + 1]) > 1e-3);
      PetscCall(FbAxisDestroy(&axis));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode GaussRuleIsExact(void)
{
  uint64_t seed = 4;

  PetscFunctionBeginUser;
  for (PetscInt trial = 0; trial < 14; trial++) {
    PetscReal sum = 0;
    FbAxis    axis;
    FbRule    rule;

    PetscCall(RandomAxis(trial, &seed, &axis));
    PetscCall(FbRuleCreateGauss(&axis, axis.degree + 1, 0, axis.elements, &rule));
    for (PetscInt k = 0; k < rule.count; k++)
      sum += rule.points[k].weight * pow(rule.points[k].position, 2 * (double)axis.degree + 1);
    CHECK_CLOSE(sum, 1 / (2 * (double)axis.degree + 2), 1e-14);
    PetscCall(FbRuleDestroy(&rule));
    PetscCall(FbAxisDestroy(&axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Schoenberg and Whitney's condition, under which collocation is regular. */
static PetscErrorCode ClusteredPointsAscendWithinTheirSupports(void)
{
  PetscFunctionBeginUser;
  for (PetscInt p = FB_MIN_DEGREE; p <= FB_MAX_DEGREE; p++)
    for (PetscInt trial = 0; trial < 40; trial++) {
      FbAxis axis;

      PetscCall(FbAxisCreate(p, 1 + trial / 2, (PetscBool)(trial % 2), NULL, &axis));
      for (PetscInt i = 1; i < axis.size - !axis.periodic; i++) {
        const FbSite site = FbClusteredSite(&axis, i);

        CHECK(FbAxisPosition(&axis, site) > FbAxisPosition(&axis, FbClusteredSite(&axis, i - 1)));
        CHECK(site.element > i - p && site.element <= i);
      }
      PetscCall(FbAxisDestroy(&axis));
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InterpolationError(PetscInt degree, PetscInt elements, PetscBool periodic, PetscReal *error)
{
  PetscReal coefficients[MOST], jet[3];
  FbAxis    axis;
  FbRule    rule;

  PetscFunctionBeginUser;
  PetscCall(FbAxisCreate(degree, elements, periodic, NULL, &axis));
  PetscCall(FbRuleCreateCollocation(&axis, FB_POINTS_GREVILLE, 0, axis.size, &rule));
  for (PetscInt i = 0; i < axis.size; i++) coefficients[i] = sin(2 * PETSC_PI * rule.points[i].position + 1);
  PetscCall(FbInterpolateWhole(&axis, &rule, coefficients));
  *error = 0;
  for (int k = 0; k <= 997; k++) {
    FbAxisEvaluate(&axis, FbAxisLocate(&axis, k / 997.), coefficients, jet);
    *error = fmax(*error, fabs(jet[0] - sin(2 * PETSC_PI * k / 997. + 1)));
  }
  PetscCall(FbRuleDestroy(&rule));
  PetscCall(FbAxisDestroy(&axis));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode InterpolationHasFullOrder(void)
{
  PetscFunctionBeginUser;
  for (PetscInt p = FB_MIN_DEGREE; p <= FB_MAX_DEGREE; p++)
    for (int periodic = 0; periodic < 2; periodic++) {
      PetscReal coarse, fine;

      PetscCall(InterpolationError(p, 16, (PetscBool)periodic, &coarse));
      PetscCall(InterpolationError(p, 32, (PetscBool)periodic, &fine));
      CHECK(log2(coarse / fine) > (double)p + 0.7);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TableReproducesACubic(void)
{
  const PetscReal x[] = {-1, -0.3, 0.1, 0.2, 1.5, 2}, at = 0.77;
  PetscReal       y[6], jet[3];
  FbTableCurve   *curve;

  PetscFunctionBeginUser;
  for (int k = 0; k < 6; k++) y[k] = x[k] * x[k] * x[k] - x[k];
  PetscCall(FbTableCurveCreate(6, x, y, 0, &curve));
  FbTableCurveEvaluate(curve, 1, &at, (PetscReal *[]){&jet[0], &jet[1], &jet[2]});
  CHECK_CLOSE(jet[0], at * at * at - at, 1e-13);
  CHECK_CLOSE(jet[1], 3 * at * at - 1, 1e-13);
  CHECK_CLOSE(jet[2], 6 * at, 1e-12);
  PetscCall(FbTableCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(BasisSumsToOneAndMatchesDifferences, SplinesAreSmoothAtBreakpoints, RepeatedKnotsTakeSmoothnessAway,
          GaussRuleIsExact, ClusteredPointsAscendWithinTheirSupports, InterpolationHasFullOrder, TableReproducesACubic)
