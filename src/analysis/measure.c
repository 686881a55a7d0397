#include "analysis/measure.h"

#include "analysis/extremes.h"
#include "analysis/tops.h"
#include "base/events.h"
#include "scheme/integrals.h"
#include "space/sweep.h"

/* The term of a datum at a point, for a unit of ξ and of z. */
static PetscReal Density(FbDatum datum, const FbTop *top, PetscReal value, const FbSlopes *u)
{
  if (datum == FB_EXACT_CURVE) return PetscAbsReal(top->pace) * PetscSqr(top->height - value);
  return top->area * (datum == FB_FREE_VALUE ? PetscSqr(u->value - value) : value);
}

/* The integral over the free boundary of a datum, or of the squared error from the exact curve or the free value. It
   takes over the rules. There u has its last coefficients alone. */
static PetscErrorCode IntegrateOnSurface(const FbPatch *patch, FbRule rules[2], FbDatum datum, PetscReal *sum)
{
  const PetscInt  room = FbBasePartRoom(rules), last = patch->space.axis[FB_ACROSS].size - 1;
  const PetscBool curve   = FbDatumIsCurve(datum);
  FbFault         ignored = {0};
  FbTop          *tops;
  FbSlopes       *u;
  PetscReal      *x, *y, *z, *values;

  PetscFunctionBeginUser;
  *sum = 0;
  PetscCall(PetscMalloc6(room, &tops, room, &u, room, &x, room, &y, room, &z, room, &values));
  for (PetscInt number = 0; number < FbBasePartCount(rules); number++) {
    const FbBasePart part  = FbBasePartAt(rules, number);
    const PetscInt   count = FbBaseCount(part.rules);

    PetscCall(FbTopsFind(patch, part.rules, tops));
    if (datum == FB_FREE_VALUE) PetscCall(FbSlopesFind(patch, &patch->u, last, part.rules, u));
    for (PetscInt k = 0; k < count; k++)
      x[k] = curve ? tops[k].abscissa : tops[k].point.x, y[k] = tops[k].point.y, z[k] = tops[k].point.z;
    PetscCall(FbFieldValues(patch->problem->fields[datum],
                            (FbLocations){.count = count, .x = x, .y = curve ? NULL : y, .z = z}, values, &ignored));
    for (PetscInt k = 0; k < count; k++)
      *sum += FbBaseWeight(FbBaseAt(part.rules, k)) * Density(datum, &tops[k], values[k], &u[k]);
  }
  PetscCall(PetscFree6(tops, u, x, y, z, values));
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) PetscCall(FbRuleDestroy(&rules[d]));
  *sum *= patch->problem->stack.width;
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
  FbRule rules[2];

  PetscFunctionBeginUser;
  *error = NAN;
  if (!patch->problem->fields[FB_EXACT_CURVE]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPatchCreateShareRules(patch, patch->space.axis[FB_ALONG].degree + 3, rules));
  PetscCall(IntegrateOnSurface(patch, rules, FB_EXACT_CURVE, error));
  *error = PetscSqrtReal(*error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureDirichletError(const FbPatch *patch, PetscReal *error)
{
  FbRule rules[2];

  PetscFunctionBeginUser;
  *error = NAN;
  if (!patch->problem->fields[FB_FREE_VALUE]) PetscFunctionReturn(PETSC_SUCCESS);
  for (int d = FB_ALONG; d <= FB_LATERAL; d++)
    PetscCall(CreateOwnRule(patch, d, patch->space.axis[d].degree + 2, FbSpaceAtSurface(&patch->space), &rules[d]));
  PetscCall(IntegrateOnSurface(patch, rules, FB_FREE_VALUE, error));
  *error = PetscSqrtReal(*error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const FbPatch *patch;
  FbRulings      rulings;
  FbDatum        datum;
  PetscReal      sum;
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
  return mapped->line->point[FB_ALONG]->weight * mapped->line->point[FB_LATERAL]->weight * sum;
}

static PetscErrorCode IntegrateLine(const FbLine *line, FbTerms *terms, void *context)
{
  Integral    *integral = context;
  FbFault      ignored  = {0};
  FbMappedLine mapped;
  FbLineArray  values;

  PetscFunctionBeginUser;
  (void)terms;
  PetscCall(FbPatchMapLine(&integral->rulings, line, 1, &mapped, NULL));
  const FbLocations where = FbPatchLocate(integral->patch, &mapped);

  PetscCall(FbFieldEvaluate(integral->patch->problem->fields[integral->datum], &where,
                            (PetscReal *[FB_PARTIAL_COUNT]){values}, &ignored));
  integral->sum += LineSum(&mapped, values, integral->datum == FB_EXACT_SOLUTION ? line->u[FB_U] : NULL);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The integral over the domain of a datum, or of the squared error from the exact solution. */
static PetscErrorCode Integrate(const FbPatch *patch, FbDatum datum, PetscInt per_element, PetscReal *sum)
{
  Integral integral = {.patch = patch, .datum = datum};
  FbRule   rules[FB_MAX_AXES];
  FbGrid   grid;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(CreateOwnRule(patch, d, per_element, PETSC_TRUE, &rules[d]));
  PetscCall(FbGridCreate(rules, &grid));
  PetscCall(FbRulingsCreate(patch, grid.rule, &integral.rulings));
  PetscCall(FbSweepRun(&(FbSweep){&grid, 0, 0, IntegrateLine, &integral}, &patch->u, NULL));
  PetscCall(FbRulingsDestroy(&integral.rulings));
  PetscCall(FbGridDestroy(&grid));
  PetscCallMPI(MPI_Allreduce(&integral.sum, sum, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  *sum *= patch->problem->stack.width;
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
  const PetscInt degree = patch->space.axis[FB_ALONG].degree;
  PetscReal      source = 0;
  FbRule         rules[2];

  PetscFunctionBeginUser;
  PetscCall(FbPatchCreateShareRules(patch, degree + 3, rules));
  PetscCall(IntegrateOnSurface(patch, rules, FB_FLUX, inflow));
  if (patch->problem->has_source) PetscCall(FbMeasureDatum(patch, FB_SOURCE, degree + 2, &source));
  *inflow += source;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A wave's domain is half of one, so only its area means anything. */
static PetscErrorCode MeasureIntegrals(const FbSystem *system, FbRun *run)
{
  const FbProblem *problem = system->patch.problem;
  PetscReal        integrals[FB_INTEGRALS];

  PetscFunctionBeginUser;
  PetscCall(FbIntegralsFind(&system->edge, PETSC_TRUE, integrals));
  run->area = integrals[FB_AREA];
  if (run->is_wave) PetscFunctionReturn(PETSC_SUCCESS);
  run->volume = integrals[FB_VOLUME];
  run->discharge =
      (FbDischarge){integrals[FB_DISCHARGE_FIXED], integrals[FB_DISCHARGE_FREE],  integrals[FB_DISCHARGE_LEFT],
                    integrals[FB_DISCHARGE_RIGHT], integrals[FB_DISCHARGE_FRONT], integrals[FB_DISCHARGE_BACK]};
  run->parameter_count = problem->constraints.count;
  for (PetscInt k = 0, at = FbProblemGivenParameters(problem); k < run->parameter_count; k++, at++) {
    run->parameters[k].value = *problem->parameters[at];
    PetscCall(PetscStrncpy(run->parameters[k].name, problem->first_values[at].name, FB_NAME_LENGTH));
    PetscCall(PetscStrtolower(run->parameters[k].name));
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
    PetscCall(Integrate(patch, FB_EXACT_SOLUTION, patch->space.axis[FB_ALONG].degree + 2, &squared));
  run->solution_error = PetscSqrtReal(squared);
  PetscCall(FbLogEnd(FB_LOG_NORMS));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureSlope(const FbPatch *patch, PetscReal *slope)
{
  const FbRuling *ruling;
  FbRulings       rulings;

  PetscFunctionBeginUser;
  *slope = 0;
  PetscCall(FbRulingsCreate(patch, patch->space.greville, &rulings));
  for (PetscInt k = 0; k < FbBaseCount(patch->space.greville); k++) {
    PetscCall(FbRulingsGet(&rulings, k, NULL, &ruling));
    *slope = PetscMax(
        *slope, PetscAbsReal(FbDot(ruling->free.first, ruling->rise) / FbCross(ruling->free.first, ruling->rise)));
  }
  PetscCall(FbRulingsDestroy(&rulings));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, slope, 1, MPIU_REAL, MPI_MAX, patch->space.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
