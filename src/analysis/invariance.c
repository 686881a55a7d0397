/* Each datum is compared at the very points where the equations sample it, so no feature that they see is missed.
   Beyond the paper's problem, and on the sides, the variables of the formulas decide. */
#include "analysis/invariance.h"

#include "space/sweep.h"

static const PetscReal golden   = 0.6180339887498949; /* of the period: a shift that no symmetry of the data matches */
static const PetscReal rounding = 1e-11;              /* relative, between the values of a datum that does not vary */

enum { DATA = FB_FIXED_CURVE + 1 };

/* The largest change in a datum when points are shifted along the axis, and its largest value. */
typedef struct {
  PetscReal change, size;
} Variation;

typedef struct {
  const FbPatch *patch;
  int            axis;
  FbRulings      rulings;
  Variation      variations[DATA];
} Survey;

/* The point of a curve is its abscissa. */
static FbVec3 Shifted(const Survey *survey, FbDatum datum, FbVec3 point)
{
  const FbProblem *problem = survey->patch->problem;
  const PetscReal  angle = golden * problem->span, width = problem->stack.width;
  const FbVec2     flat = FbInSection(point);

  if (survey->axis == FB_LATERAL) return FbLifted(flat, fmod(point.z + golden * width, width));
  if (problem->domain == FB_DOMAIN_STRIP || FbDatumIsCurve(datum))
    return (FbVec3){fmod(point.x + angle, problem->span), point.y, point.z};
  return FbLifted(FbPlus(FbScaled(PetscCosReal(angle), flat), PetscSinReal(angle), FbTurned(flat)), point.z);
}

/* A value that does not exist counts as a change. */
static PetscErrorCode Compare(const Survey *survey, FbDatum datum, FbLocations where, Variation *variation)
{
  const FbField field = survey->patch->problem->fields[datum];
  FbFault       fault = {0};
  PetscReal    *x, *y, *z, *values[2];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc5(where.count, &x, where.count, &y, where.count, &z, where.count, &values[0], where.count,
                         &values[1]));
  PetscCall(FbFieldValues(field, where, values[0], &fault));
  for (PetscInt k = 0; k < where.count; k++) {
    const FbVec3 point =
        Shifted(survey, datum, (FbVec3){where.x[k], where.y ? where.y[k] : 0, where.z[where.same_z ? 0 : k]});

    x[k] = point.x, y[k] = point.y, z[k] = point.z;
  }
  where.x = x, where.y = where.y ? y : NULL, where.z = z;
  PetscCall(FbFieldValues(field, where, values[1], &fault));
  for (PetscInt k = 0; k < where.count && !fault.kind; k++) {
    variation->change = PetscMax(variation->change, PetscAbsReal(values[1][k] - values[0][k]));
    variation->size   = PetscMax(variation->size, PetscAbsReal(values[0][k]));
  }
  if (fault.kind) variation->change = PETSC_MAX_REAL;
  PetscCall(PetscFree5(x, y, z, values[0], values[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompareSource(const FbLine *line, FbTerms *terms, void *context)
{
  Survey      *survey = context;
  FbMappedLine mapped;

  PetscFunctionBeginUser;
  (void)terms;
  PetscCall(FbPatchMapLine(&survey->rulings, line, 1, &mapped, NULL));
  PetscCall(Compare(survey, FB_SOURCE, FbPatchLocate(survey->patch, &mapped), &survey->variations[FB_SOURCE]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the rulings that the survey holds. FB_FIXED_VALUE stands for whichever datum the fixed boundary has. */
static PetscErrorCode CompareOnBoundary(Survey *survey, FbDatum slot)
{
  const FbProblem *problem = survey->patch->problem;
  const FbDatum    datum   = slot == FB_FIXED_VALUE ? problem->faces[FB_ACROSS][0].datum : slot;
  const PetscInt   count   = survey->rulings.count;
  PetscReal       *x, *y, *z, *zeros;

  PetscFunctionBeginUser;
  if (!problem->fields[datum]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc4(count, &x, count, &y, count, &z, count, &zeros));
  for (PetscInt k = 0; k < count; k++) {
    const FbRuling *ruling = &survey->rulings.rulings[k];
    const FbVec2    point  = slot == FB_FIXED_VALUE ? ruling->fixed.value : ruling->free.value;

    x[k] = FbDatumIsCurve(datum) ? problem->span * ruling->position : point.x;
    y[k] = point.y, z[k] = ruling->z;
  }
  PetscCall(Compare(survey, datum,
                    (FbLocations){.count = count,
                                  .x     = x,
                                  .y     = FbDatumIsCurve(datum) ? NULL : y,
                                  .z     = z,
                                  .u     = datum == FB_FIXED_FLUX ? zeros : NULL},
                    &survey->variations[slot]));
  PetscCall(PetscFree4(x, y, z, zeros));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Those that run along the axis: their data, and the edges that they pin. */
static PetscBool SidesVary(const FbProblem *problem, int axis)
{
  const unsigned round = FB_VAR_BIT(FB_VAR_X) | FB_VAR_BIT(FB_VAR_Y) | FB_VAR_BIT(FB_VAR_THETA);
  const unsigned along = axis == FB_LATERAL                   ? FB_VAR_BIT(FB_VAR_Z)
                         : problem->domain == FB_DOMAIN_STRIP ? FB_VAR_BIT(FB_VAR_X)
                                                              : round;

  for (int end = 0; end < 2; end++) {
    const FbFace *side = &problem->faces[FB_ALONG + FB_LATERAL - axis][end];

    if ((side->kind == FB_FACE_VALUE || side->kind == FB_FACE_FLUX) && FbProblemReads(problem, side->datum, along))
      return PETSC_TRUE;
    if (side->pins && FbProblemReads(problem, FB_INITIAL_CURVE, along)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode FbDataAreInvariant(const FbSystem *system, int axis, PetscBool *invariant)
{
  static const FbDatum on_boundary[] = {FB_FLUX, FB_FREE_VALUE, FB_FIXED_VALUE, FB_FIXED_CURVE};
  const FbProblem     *problem       = system->patch.problem;
  const FbGrid        *grid          = FbSystemGrid(system);
  const PetscReal      value = problem->value_scale, depth = problem->depth;
  Survey               survey = {.patch      = &system->patch,
                                 .axis       = axis,
                                 .variations = {[FB_SOURCE]      = {0, value / (depth * depth)},
                                                [FB_FLUX]        = {0, value / depth},
                                                [FB_FREE_VALUE]  = {0, value},
                                                [FB_FIXED_VALUE] = {0, value},
                                                [FB_FIXED_CURVE] = {0, depth}}};

  PetscFunctionBeginUser;
  *invariant = problem->beyond_paper ? problem->null_modes[FB_NULL_SLIDE + axis] : (PetscBool)!SidesVary(problem, axis);
  if (problem->beyond_paper || !*invariant) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbRulingsCreate(&system->patch, grid->rule, &survey.rulings));
  for (PetscInt k = 0; k < FbBaseCount(grid->rule); k += survey.rulings.count) {
    PetscCall(FbRulingsFetch(&survey.rulings, k, NULL));
    for (int l = 0; l < 4; l++) PetscCall(CompareOnBoundary(&survey, on_boundary[l]));
  }
  if (problem->has_source)
    PetscCall(FbSweepRun(&(FbSweep){grid, 0, 0, CompareSource, &survey}, &system->patch.u, NULL));
  PetscCall(FbRulingsDestroy(&survey.rulings));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, survey.variations, 2 * DATA, MPIU_REAL, MPI_MAX, system->layout.comm));
  for (int datum = 0; datum < DATA; datum++)
    if (survey.variations[datum].change > rounding * survey.variations[datum].size) *invariant = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
