#include "analysis/measure.h"

#include "analysis/curve.h"
#include "base/events.h"
#include "patch/line.h"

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
  PetscCall(FbPatchRulings(patch, &samples->rule, samples->rulings, &ignored));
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
static PetscErrorCode CreateOwnRule(const FbPatch *patch, int d, PetscBool wanted, FbRule *rule)
{
  const FbSpace *space = &patch->space;

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateGauss(&space->axis[d], space->axis[d].degree + 2, space->own.start[d],
                              space->own.start[d] + (wanted ? space->own.count[d] : 0), rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureSurfaceError(const FbPatch *patch, PetscReal *error)
{
  Samples samples;

  PetscFunctionBeginUser;
  *error = patch->problem->fields[FB_EXACT_CURVE] ? 0 : NAN;
  if (PetscIsNanReal(*error)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbCurveCreateRule(patch, &samples.rule));
  PetscCall(Sample(patch, FB_EXACT_CURVE, &samples));
  for (PetscInt k = 0; k < samples.rule.count; k++) {
    const FbRulePoint *point = &samples.rule.points[k];
    PetscReal          shift[3];

    FbAxisCombine(&patch->space.axis[0], point->element, &point->basis, patch->shift, shift);
    *error += point->weight * PetscAbsReal(patch->problem->span + shift[1]) *
              PetscSqr(samples.rulings[k].height - samples.datum[k]);
  }
  PetscCall(Finish(patch, &samples, error));
  *error = PetscSqrtReal(*error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureDirichletError(const FbPatch *patch, PetscReal *error)
{
  const FbRulePoint top = FbPatchTop(patch);
  Samples           samples;

  PetscFunctionBeginUser;
  *error = 0;
  PetscCall(CreateOwnRule(patch, 0, FbSpaceAtFreeCurve(&patch->space), &samples.rule));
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

/* The height where its slope vanishes between two positions, by Newton's method. */
static PetscReal StationaryHeight(const FbPatch *patch, PetscReal from, PetscReal to)
{
  const FbAxis *axis     = &patch->space.axis[0];
  PetscReal     position = (from + to) / 2, jet[3];

  for (int k = 0; k < 5; k++) {
    FbAxisEvaluate(axis, FbAxisLocate(axis, position), patch->height, jet);
    if (jet[2] != 0) position = PetscClipInterval(position - jet[1] / jet[2], from, to);
  }
  return jet[0];
}

PetscErrorCode FbMeasureExtremes(const FbPatch *patch, PetscReal *lowest, PetscReal *highest)
{
  const FbAxis *axis = &patch->space.axis[0];
  PetscReal     bounds[2], jet[3], slope, position = 0;
  FbRule        rule;

  PetscFunctionBeginUser;
  FbAxisEvaluate(axis, (FbSite){axis->elements - 1, 1}, patch->height, jet);
  bounds[0] = -jet[0], bounds[1] = jet[0];
  PetscCall(FbCurveCreateRule(patch, &rule));
  for (PetscInt k = -1; k <= rule.count && rule.count; k++) {
    const PetscReal before = position;

    slope = jet[1];
    position =
        k < 0 || k == rule.count ? axis->breaks[rule.first_group + (k < 0 ? 0 : rule.groups)] : rule.points[k].position;
    if (k < 0 || k == rule.count) FbAxisEvaluate(axis, FbAxisLocate(axis, position), patch->height, jet);
    else FbAxisCombine(axis, rule.points[k].element, &rule.points[k].basis, patch->height, jet);
    const PetscReal height = k >= 0 && slope * jet[1] < 0 ? StationaryHeight(patch, before, position) : jet[0];

    bounds[0] = PetscMax(bounds[0], -PetscMin(height, jet[0]));
    bounds[1] = PetscMax(bounds[1], PetscMax(height, jet[0]));
  }
  PetscCall(FbRuleDestroy(&rule));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, bounds, 2, MPIU_REAL, MPI_MAX, patch->space.comm));
  *lowest  = -bounds[0];
  *highest = bounds[1];
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Σ w |J| v over a line, where v is the square of values - u if there is a u. */
FB_KERNEL static PetscReal LineSum(const FbLine *line, const PetscReal values[], const PetscReal u[])
{
  const FbTile    tile = *line->tile;
  const PetscReal J    = FbCross(line->ruling->fixed.first, line->ruling->span.value),
                  rise = FbCross(line->ruling->span.first, line->ruling->span.value);
  PetscReal sum        = 0;

#pragma omp simd reduction(+ : sum)
  for (PetscInt k = 0; k < tile.points; k++)
    sum += tile.weight[k] * PetscAbsReal(J + rise * tile.eta[k]) * (u ? PetscSqr(values[k] - u[k]) : values[k]);
  return line->point->weight * sum;
}

/* The integral over the domain of the source, or of the squared error from the exact solution. */
static PetscErrorCode Integrate(const FbPatch *patch, FbDatum datum, PetscReal *sum)
{
  FbFault     ignored = {0};
  Samples     along;
  FbRule      across;
  PetscInt    tile_count;
  FbTile     *tiles;
  FbLine      line;
  FbLineArray values;

  PetscFunctionBeginUser;
  *sum = 0;
  PetscCall(CreateOwnRule(patch, 0, PETSC_TRUE, &along.rule));
  PetscCall(Sample(patch, FB_FIXED_CURVE, &along));
  PetscCall(CreateOwnRule(patch, 1, PETSC_TRUE, &across));
  PetscCall(FbTilesCreate(&across, &tile_count, &tiles));
  for (PetscInt t = 0; t < tile_count; t++)
    for (PetscInt k = 0; k < along.rule.count; k++) {
      FbLinePlace(&line, &tiles[t], &along.rule.points[k], &along.rulings[k]);
      FbLineInterpolate(&line, &patch->u, FB_U, FB_U + 1);
      const FbLocations where = FbLineLocate(&line, patch->problem->domain);

      PetscCall(
          FbFieldEvaluate(patch->problem->fields[datum], &where, (PetscReal *[FB_PARTIAL_COUNT]){values}, &ignored));
      *sum += LineSum(&line, values, datum == FB_EXACT_SOLUTION ? line.u[FB_U] : NULL);
    }
  PetscCall(FbTilesDestroy(tile_count, &tiles));
  PetscCall(FbRuleDestroy(&across));
  PetscCall(Finish(patch, &along, sum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureInflow(const FbPatch *patch, PetscReal *inflow)
{
  PetscReal source = 0;
  Samples   samples;

  PetscFunctionBeginUser;
  *inflow = 0;
  PetscCall(FbCurveCreateRule(patch, &samples.rule));
  PetscCall(Sample(patch, FB_FLUX, &samples));
  for (PetscInt k = 0; k < samples.rule.count; k++)
    *inflow += samples.rule.points[k].weight * FbNorm(samples.rulings[k].free.first) * samples.datum[k];
  PetscCall(Finish(patch, &samples, inflow));
  if (patch->problem->has_source) PetscCall(Integrate(patch, FB_SOURCE, &source));
  *inflow += source;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MeasureArea(const FbPatch *patch, PetscReal *area)
{
  Samples samples;

  PetscFunctionBeginUser;
  *area = 0;
  PetscCall(FbCurveCreateRule(patch, &samples.rule));
  PetscCall(Sample(patch, FB_FIXED_CURVE, &samples));
  for (PetscInt k = 0; k < samples.rule.count; k++) {
    const FbRuling *ruling = &samples.rulings[k];

    *area += samples.rule.points[k].weight *
             PetscAbsReal(FbCross(FbPlus(ruling->fixed.first, 0.5, ruling->span.first), ruling->span.value));
  }
  PetscCall(Finish(patch, &samples, area));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMeasureRun(const FbPatch *patch, FbRun *run)
{
  PetscReal squared = NAN;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_NORMS));
  PetscCall(FbMeasureSurfaceError(patch, &run->surface_error));
  PetscCall(FbMeasureDirichletError(patch, &run->dirichlet_error));
  PetscCall(FbMeasureExtremes(patch, &run->curve_min, &run->curve_max));
  PetscCall(MeasureArea(patch, &run->area));
  if (patch->problem->fields[FB_EXACT_SOLUTION]) PetscCall(Integrate(patch, FB_EXACT_SOLUTION, &squared));
  run->solution_error = PetscSqrtReal(squared);
  PetscCall(FbLogEnd(FB_LOG_NORMS));
  PetscFunctionReturn(PETSC_SUCCESS);
}
