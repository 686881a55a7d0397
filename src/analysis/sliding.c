#include "analysis/sliding.h"

#include "analysis/measure.h"
#include "scheme/closures.h"
#include "space/sweep.h"

static const PetscReal golden   = 0.6180339887498949; /* of the period: a shift that no symmetry of the data matches */
static const PetscReal rounding = 1e-11;              /* relative, between the values of a datum that does not vary */
static const PetscReal flat     = 1e-8;               /* the mean square of the slope, below which there is no slide */

/* The largest change in a datum when points are shifted along the domain, and its largest value. */
typedef struct {
  PetscReal change, size;
} Variation;

static FbVec2 Shifted(const FbProblem *problem, FbVec2 point)
{
  const PetscReal angle = golden * problem->span;

  if (problem->domain == FB_DOMAIN_STRIP) return (FbVec2){fmod(point.x + angle, problem->span), point.y};
  return FbPlus(FbScaled(PetscCosReal(angle), point), PetscSinReal(angle), FbTurned(point));
}

/* A value that does not exist counts as a change. */
static PetscErrorCode Compare(const FbProblem *problem, FbDatum datum, FbLocations where, Variation *variation)
{
  FbFault    fault = {0};
  PetscReal *x, *y, *values[2];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc4(where.count, &x, where.count, &y, where.count, &values[0], where.count, &values[1]));
  PetscCall(FbFieldEvaluate(problem->fields[datum], &where, (PetscReal *[FB_PARTIAL_COUNT]){values[0]}, &fault));
  for (PetscInt k = 0; k < where.count; k++) {
    const FbVec2 point = Shifted(problem, (FbVec2){where.x[k], where.y[k]});

    x[k] = point.x;
    y[k] = point.y;
  }
  where.x = x;
  where.y = y;
  PetscCall(FbFieldEvaluate(problem->fields[datum], &where, (PetscReal *[FB_PARTIAL_COUNT]){values[1]}, &fault));
  for (PetscInt k = 0; k < where.count && !fault.kind; k++) {
    variation->change = PetscMax(variation->change, PetscAbsReal(values[1][k] - values[0][k]));
    variation->size   = PetscMax(variation->size, PetscAbsReal(values[0][k]));
  }
  if (fault.kind) variation->change = PETSC_MAX_REAL;
  PetscCall(PetscFree4(x, y, values[0], values[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const FbPatch  *patch;
  const FbRuling *rulings;
  Variation      *variation;
} SourceCheck;

static PetscErrorCode CompareSource(const FbLine *line, FbTerms *terms, void *context)
{
  const SourceCheck *check = context;
  FbMappedLine       mapped;

  PetscFunctionBeginUser;
  (void)terms;
  FbPatchMapLine(check->patch, check->rulings, line, 1, &mapped);
  PetscCall(Compare(check->patch->problem, FB_SOURCE, FbPatchLocate(check->patch, &mapped), check->variation));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Compares each datum at the very points where the equations sample it, so no feature that they see is missed. Beyond
 the paper's problem, the variables of the formulas decide. */
static PetscErrorCode DataAreInvariant(const FbSystem *system, PetscBool *invariant)
{
  const FbProblem *problem                        = system->patch.problem;
  const FbRule    *along                          = &system->grid.rule[0];
  Variation        variations[FB_FIXED_CURVE + 1] = {{0, 0}};
  FbFault          ignored                        = {0};
  FbRuling        *rulings;
  PetscReal       *x, *y, *zeros, bed;

  PetscFunctionBeginUser;
  *invariant = problem->freedoms[FB_FREE_SLIDE];
  if (problem->beyond_paper) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc4(along->count, &rulings, along->count, &x, along->count, &y, along->count, &zeros));
  PetscCall(FbPatchRulings(&system->patch, along, rulings, NULL));
  PetscCall(FbProblemValues(problem, FB_FIXED_CURVE, 1, &(PetscReal){0}, NULL, &bed, &ignored));
  for (PetscInt k = 0; k < along->count; k++) x[k] = problem->span * along->points[k].position;
  PetscCall(FbProblemValues(problem, FB_FIXED_CURVE, along->count, x, NULL, y, &ignored));
  variations[FB_FIXED_CURVE].size = problem->depth + PetscAbsReal(bed);
  for (PetscInt k = 0; k < along->count; k++)
    variations[FB_FIXED_CURVE].change = PetscMax(variations[FB_FIXED_CURVE].change, PetscAbsReal(y[k] - bed));
  for (int datum = FB_FLUX; datum <= FB_FIXED_VALUE; datum++) {
    for (PetscInt k = 0; k < along->count; k++) {
      const FbVec2 point = datum == FB_FIXED_VALUE ? rulings[k].fixed.value : rulings[k].free.value;

      x[k] = point.x;
      y[k] = point.y;
    }
    variations[datum].size = problem->value_scale / (datum == FB_FLUX ? problem->depth : 1);
    PetscCall(Compare(problem, datum == FB_FIXED_VALUE ? problem->faces[1][0].datum : (FbDatum)datum,
                      (FbLocations){.count = along->count,
                                    .x     = x,
                                    .y     = y,
                                    .u     = datum == FB_FIXED_VALUE && problem->fields[FB_FIXED_FLUX] ? zeros : NULL},
                      &variations[datum]));
  }
  variations[FB_SOURCE].size = problem->value_scale / PetscSqr(problem->depth);
  SourceCheck check          = {&system->patch, rulings, &variations[FB_SOURCE]};

  if (problem->has_source)
    PetscCall(FbSweepRun(&(FbSweep){&system->grid, 0, 0, CompareSource, &check}, &system->patch.u, NULL));
  PetscCall(PetscFree4(rulings, x, y, zeros));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, variations, 2 * (FB_FIXED_CURVE + 1), MPIU_REAL, MPI_MAX, system->layout.comm));
  *invariant = PETSC_TRUE;
  for (int datum = 0; datum <= FB_FIXED_CURVE; datum++)
    if (variations[datum].change > rounding * variations[datum].size) *invariant = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSlidingFind(const FbSystem *system, PetscReal slide[], PetscBool *slides)
{
  const FbPatch     *patch  = &system->patch;
  const FbRulePoint *points = patch->space.greville[0].points;
  const PetscInt     count  = system->layout.s_count;
  PetscReal          square = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < count; i++) {
    PetscReal height[3];

    FbSurfaceEvaluate(&patch->surface, FB_HEIGHT, &points[i], height);
    slide[i] = height[1] / patch->problem->depth;
    square += points[i].weight * PetscSqr(slide[i]);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &square, 1, MPIU_REAL, MPI_SUM, patch->space.comm));
  *slides = (PetscBool)(patch->space.axis[0].periodic && !patch->surface.placed && square > flat);
  if (*slides) PetscCall(DataAreInvariant(system, slides));
  for (PetscInt i = 0; i < count; i++) slide[i] = *slides ? slide[i] / PetscSqrtReal(square) : 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The equation is Σ force s = its value at x. */
PetscErrorCode FbSlidingHold(FbSystem *system, Vec x, PetscBool *held)
{
  const PetscInt last   = system->scalars.count - 1;
  FbScalar      *scalar = &system->scalars.scalar[last];

  PetscFunctionBeginUser;
  PetscCall(FbSystemUnpack(system, x));
  PetscCall(FbSlidingFind(system, scalar->force, held));
  for (PetscInt i = 0; i < system->layout.s_count; i++)
    scalar->on_s[i] = scalar->force[i] *= FbSpaceWeight(&system->patch.surface.space, i);
  scalar->on_scalars[last] = 0;
  scalar->forces_curve     = (PetscBool)(system->patch.problem->fields[FB_BALANCE] != NULL);
  if (*held) PetscCall(FbScalarsAimThrough(&system->scalars, &system->layout, last, x));
  else FbSlidingRelease(system);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbSlidingRelease(FbSystem *system)
{
  FbClosureRelease(&system->layout, system->scalars.count - 1, &system->scalars);
}

/* The multiple is a flux times the length of the curve. */
PetscErrorCode FbSlidingIsForced(const FbSystem *system, PetscBool *forced)
{
  const FbProblem *problem = system->patch.problem;
  const FbAxis    *axis    = &system->patch.space.axis[0];
  PetscReal        lowest, highest;
  PetscBool        invariant;

  PetscFunctionBeginUser;
  PetscCall(FbMeasureExtremes(&system->patch, &lowest, &highest));
  const PetscReal length = problem->span * (problem->domain == FB_DOMAIN_STRIP ? 1 : (lowest + highest) / 2);
  const PetscReal force  = PetscAbsReal(system->scalars.values[system->scalars.count - 1]) * problem->depth / length;

  const PetscReal truncation = FbMethodPull(&system->method, axis);

  PetscCall(DataAreInvariant(system, &invariant));
  *forced = (PetscBool)(!invariant || force > truncation);
  PetscCall(FbInfo("A force of %g holds the sliding curve, and the mesh explains %g%s\n", (double)force,
                   (double)truncation, *forced ? "; letting go" : ""));
  PetscFunctionReturn(PETSC_SUCCESS);
}
