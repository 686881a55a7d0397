#include "analysis/measure.h"

#include "base/events.h"
#include "scheme/integrals.h"
#include "space/sweep.h"

/* The free curve at the points of a rule. */
typedef struct {
  FbRule     rule;
  FbRuling  *rulings;
  PetscReal *x, *y, *datum;
} Samples;

/* Takes over samples->rule. A datum that is a curve is evaluated at the abscissae. */
static PetscErrorCode Sample(const FbPatch *patch, FbDatum datum, Samples *samples)
{
  const PetscInt  count   = samples->rule.count;
  const PetscBool curve   = FbDatumIsCurve(datum);
  FbFault         ignored = {0};

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(count, &samples->rulings, count, &samples->x, count, &samples->y, count, &samples->datum));
  PetscCall(FbPatchRulings(patch, &samples->rule, samples->rulings, NULL));
  for (PetscInt k = 0; k < count; k++) {
    samples->x[k] = curve ? samples->rulings[k].abscissa : samples->rulings[k].free.value.x;
    samples->y[k] = samples->rulings[k].free.value.y;
  }
  PetscCall(
      FbProblemValues(patch->problem, datum, count, samples->x, curve ? NULL : samples->y, samples->datum, &ignored));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Frees the samples, and adds up the ranks' sums. */
static PetscErrorCode Finish(const FbPatch *patch, Samples *samples, PetscReal *sum)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree4(samples->rulings, samples->x, samples->y, samples->datum));
  PetscCall(FbRuleDestroy(&samples->rule));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A rank takes the elements that start at its coefficients. */
static PetscErrorCode CreateOwnRule(const FbPatch *patch, int d, PetscInt per_element, PetscBool wanted, FbRule *rule)
{
  const FbSpace *space = &patch->space;

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateGauss(&space->axis[d], per_element, space->own.start[d],
                              space->own.start[d] + (wanted ? space->own.count[d] : 0), rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureSurfaceError(const FbPatch *patch, PetscReal *error)
{
  Samples samples;

  PetscFunctionBeginUser;
  *error = patch->problem->fields[FB_EXACT_CURVE] ? 0 : NAN;
  if (PetscIsNanReal(*error)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPatchCreateCurveRule(patch, &samples.rule));
  PetscCall(Sample(patch, FB_EXACT_CURVE, &samples));
  for (PetscInt k = 0; k < samples.rule.count; k++)
    *error += samples.rule.points[k].weight * PetscAbsReal(samples.rulings[k].pace) *
              PetscSqr(samples.rulings[k].height - samples.datum[k]);
  PetscCall(Finish(patch, &samples, error));
  *error = PetscSqrtReal(*error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureDirichletError(const FbPatch *patch, PetscReal *error)
{
  const FbRulePoint top = FbPatchTop(patch);
  Samples           samples;

  PetscFunctionBeginUser;
  *error = patch->problem->fields[FB_FREE_VALUE] ? 0 : NAN;
  if (PetscIsNanReal(*error)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CreateOwnRule(patch, 0, patch->space.axis[0].degree + 2, FbSpaceAtSurface(&patch->space), &samples.rule));
  PetscCall(Sample(patch, FB_FREE_VALUE, &samples));
  for (PetscInt k = 0; k < samples.rule.count; k++) {
    PetscReal u[3];

    FbPatchEvaluate(patch, &samples.rule.points[k], &top, u);
    *error += samples.rule.points[k].weight * FbNorm(samples.rulings[k].free.first) * PetscSqr(u[0] - samples.datum[k]);
  }
  PetscCall(Finish(patch, &samples, error));
  *error = PetscSqrtReal(*error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* y, or the distance from the origin. */
static void HeightAt(const FbPatch *patch, FbSite site, PetscReal jet[3])
{
  FbRulePoint point = {.element = site.element};
  PetscReal   coordinates[2][3];

  FbAxisBasis(&patch->space.axis[0], site, point.basis);
  if (patch->problem->domain == FB_DOMAIN_STRIP || !patch->surface.placed) {
    FbSurfaceEvaluate(&patch->surface, FB_HEIGHT, &point, jet);
    return;
  }
  const FbJet curve = FbSurfaceJet(&patch->surface, patch->problem, &point, coordinates);

  jet[0] = PetscMax(FbNorm(curve.value), PETSC_MACHINE_EPSILON * patch->problem->depth);
  jet[1] = FbDot(curve.value, curve.first) / jet[0];
  jet[2] = (FbDot(curve.first, curve.first) + FbDot(curve.value, curve.second) - jet[1] * jet[1]) / jet[0];
}

/* The height where its slope vanishes between two fractions of an element, by Newton's method. */
static PetscReal StationaryHeight(const FbPatch *patch, PetscInt element, PetscReal from, PetscReal to)
{
  enum { STEPS = 5 }; /* the height's error is the square of the place's */
  const PetscReal width = FbAxisWidth(&patch->space.axis[0], element);
  FbSite          site  = {element, (from + to) / 2};
  PetscReal       jet[3];

  for (int k = 0; k < STEPS; k++) {
    HeightAt(patch, site, jet);
    if (jet[2] != 0) site.fraction = PetscClipInterval(site.fraction - jet[1] / (jet[2] * width), from, to);
  }
  return jet[0];
}

/* Widens the bounds on minus the height and on the height by those of one element. */
static void BoundElement(const FbPatch *patch, PetscInt element, PetscReal bounds[2])
{
  const PetscReal pieces = (PetscReal)patch->space.axis[0].degree + 3; /* more than the slope has roots */
  PetscReal       jet[3] = {0};

  for (int k = 0; k <= pieces; k++) {
    const PetscReal slope_before = jet[1];

    HeightAt(patch, (FbSite){element, k / pieces}, jet);
    const PetscReal peak =
        slope_before * jet[1] < 0 ? StationaryHeight(patch, element, (k - 1) / pieces, k / pieces) : jet[0];

    bounds[0] = PetscMax(bounds[0], -PetscMin(peak, jet[0]));
    bounds[1] = PetscMax(bounds[1], PetscMax(peak, jet[0]));
  }
}

PetscErrorCode FbMeasureExtremes(const FbPatch *patch, PetscReal *lowest, PetscReal *highest)
{
  const FbRange share     = FbPatchCurveShare(patch);
  PetscReal     bounds[2] = {-PETSC_MAX_REAL, -PETSC_MAX_REAL};

  PetscFunctionBeginUser;
  for (PetscInt element = share.first; element < share.first + share.count; element++)
    if (FbAxisWidth(&patch->space.axis[0], element) > 0) BoundElement(patch, element, bounds);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bounds, 2, MPIU_REAL, MPI_MAX, patch->space.comm));
  *lowest  = -bounds[0];
  *highest = bounds[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const FbPatch  *patch;
  const FbRuling *rulings;
  FbDatum         datum;
  PetscReal       sum;
} Integral;

/* Σ w |J| v over a line, where v is the square of values - u if there is a u. */
FB_INLINE void SumPoints(FbLineMap map, FbTile tile, const PetscReal values[], const PetscReal u[], PetscReal *result)
{
  PetscReal sum = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt k = 0; k < tile.points; k++)
    sum += tile.weight[k] * PetscAbsReal(FbMetricAt(map, k).J) * (u ? PetscSqr(values[k] - u[k]) : values[k]);
  *result = sum;
}

FB_KERNEL static PetscReal LineSum(const FbMappedLine *mapped, const PetscReal values[], const PetscReal u[])
{
  PetscReal sum;

  FB_FOR_MAP(SumPoints, &mapped->map, *mapped->line->tile, values, u, &sum);
  return mapped->line->point[0]->weight * sum;
}

static PetscErrorCode IntegrateLine(const FbLine *line, FbTerms *terms, void *context)
{
  Integral    *integral = context;
  FbFault      ignored  = {0};
  FbMappedLine mapped;
  FbLineArray  values;

  PetscFunctionBeginUser;
  (void)terms;
  FbPatchMapLine(integral->patch, integral->rulings, line, 1, &mapped);
  const FbLocations where = FbPatchLocate(integral->patch, &mapped);

  PetscCall(FbFieldEvaluate(integral->patch->problem->fields[integral->datum], &where,
                            (PetscReal *[FB_PARTIAL_COUNT]){values}, &ignored));
  integral->sum += LineSum(&mapped, values, integral->datum == FB_EXACT_SOLUTION ? line->u[FB_U] : NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integral over the domain of a datum, or of the squared error from the exact solution. */
static PetscErrorCode Integrate(const FbPatch *patch, FbDatum datum, PetscInt per_element, PetscReal *sum)
{
  FbRule    rules[2];
  FbGrid    grid;
  FbRuling *rulings;

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) PetscCall(CreateOwnRule(patch, d, per_element, PETSC_TRUE, &rules[d]));
  PetscCall(FbGridCreate(2, rules, &grid));
  PetscCall(PetscMalloc1(rules[0].count, &rulings));
  PetscCall(FbPatchRulings(patch, &rules[0], rulings, NULL));
  Integral integral = {patch, rulings, datum, 0};

  PetscCall(FbSweepRun(&(FbSweep){&grid, 0, 0, IntegrateLine, &integral}, &patch->u, NULL));
  PetscCall(PetscFree(rulings));
  PetscCall(FbGridDestroy(&grid));
  PetscCallMPI(MPI_Allreduce(&integral.sum, sum, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureDatum(const FbPatch *patch, FbDatum datum, PetscInt per_element, PetscReal *integral)
{
  PetscFunctionBeginUser;
  PetscCall(Integrate(patch, datum, per_element, integral));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureInflow(const FbPatch *patch, PetscReal *inflow)
{
  PetscReal source = 0;
  Samples   samples;

  PetscFunctionBeginUser;
  *inflow = 0;
  PetscCall(FbPatchCreateCurveRule(patch, &samples.rule));
  PetscCall(Sample(patch, FB_FLUX, &samples));
  for (PetscInt k = 0; k < samples.rule.count; k++)
    *inflow += samples.rule.points[k].weight * FbNorm(samples.rulings[k].free.first) * samples.datum[k];
  PetscCall(Finish(patch, &samples, inflow));
  if (patch->problem->has_source) PetscCall(FbMeasureDatum(patch, FB_SOURCE, patch->space.axis[0].degree + 2, &source));
  *inflow += source;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wave's domain is half of one, so only its area means anything. */
static PetscErrorCode MeasureIntegrals(const FbSystem *system, FbRun *run)
{
  const FbProblem *problem = system->patch.problem;
  PetscReal        integrals[FB_INTEGRALS];

  PetscFunctionBeginUser;
  PetscCall(FbIntegralsFind(&system->edge, integrals));
  run->area = integrals[FB_AREA];
  if (run->is_wave) PetscFunctionReturn(PETSC_SUCCESS);
  run->volume          = integrals[FB_VOLUME];
  run->discharge       = (FbDischarge){integrals[FB_DISCHARGE_FIXED], integrals[FB_DISCHARGE_FREE],
                                       integrals[FB_DISCHARGE_LEFT], integrals[FB_DISCHARGE_RIGHT]};
  run->parameter_count = problem->constraints.count;
  for (PetscInt k = 0, at = FbProblemGivenParameters(problem); k < run->parameter_count; k++, at++) {
    run->parameters[k].value = *problem->parameters[at];
    PetscCall(PetscStrncpy(run->parameters[k].name, problem->first_values[at].name, FB_NAME_LENGTH));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureRun(const FbSystem *system, FbRun *run)
{
  const FbPatch *patch   = &system->patch;
  PetscReal      squared = NAN;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_NORMS));
  PetscCall(FbMeasureSurfaceError(patch, &run->surface_error));
  PetscCall(FbMeasureDirichletError(patch, &run->dirichlet_error));
  PetscCall(FbMeasureExtremes(patch, &run->curve_min, &run->curve_max));
  PetscCall(MeasureIntegrals(system, run));
  if (patch->problem->fields[FB_EXACT_SOLUTION])
    PetscCall(Integrate(patch, FB_EXACT_SOLUTION, patch->space.axis[0].degree + 2, &squared));
  run->solution_error = PetscSqrtReal(squared);
  PetscCall(FbLogEnd(FB_LOG_NORMS));
  PetscFunctionReturn(PETSC_SUCCESS);
}
