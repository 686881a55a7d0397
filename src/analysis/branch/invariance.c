/* A datum that does not read the coordinate along the axis is invariant. One that does may still be, as a callback or
   x² + y² round a ring may. It is compared with its shifted self at the very points where the equations sample it. */
#include "analysis/branch/invariance.h"

#include "problem/conditions.h"
#include "space/sweep.h"

static const PetscReal golden   = 0.6180339887498949; /* of the period: a shift that no symmetry of the data matches */
static const PetscReal rounding = 1e-11;              /* relative, between the values of a datum that does not vary */

typedef struct {
  const FbPatch *patch;
  int            axis;
  FbDatum        datum;
  FbRulings      rulings;
  PetscReal      change, size; /* the largest change in the datum when points are shifted, and its largest value */
} Survey;

/* The point of a curve is its abscissa. */
static FbVec3 Shifted(const Survey *survey, FbVec3 point)
{
  const FbProblem *problem = survey->patch->problem;
  const PetscReal  angle = golden * problem->span, width = problem->stack.width;
  const FbVec2     flat = FbInSection(point);

  if (survey->axis == FB_LATERAL) return FbLifted(flat, fmod(point.z + golden * width, width));
  if (problem->domain == FB_DOMAIN_STRIP || FbDatumIsCurve(survey->datum))
    return (FbVec3){fmod(point.x + angle, problem->span), point.y, point.z};
  return FbLifted(FbPlus(FbScaled(PetscCosReal(angle), flat), PetscSinReal(angle), FbPerp(flat)), point.z);
}

/* A value that does not exist counts as a change. */
static PetscErrorCode Compare(Survey *survey, FbLocations where)
{
  const FbField field = survey->patch->problem->fields[survey->datum];
  FbFault       fault = {0};
  PetscReal    *x, *y, *z, *values[2];

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc5(where.count, &x, where.count, &y, where.count, &z, where.count, &values[0], where.count,
                         &values[1]));
  PetscCall(FbFieldValues(field, where, values[0], &fault));
  for (PetscInt k = 0; k < where.count; k++) {
    const FbVec3 point = Shifted(survey, (FbVec3){where.x[k], where.y ? where.y[k] : 0, where.z[where.same_z ? 0 : k]});

    x[k] = point.x, y[k] = point.y, z[k] = point.z;
  }
  where.x = x, where.y = where.y ? y : NULL, where.z = z;
  PetscCall(FbFieldValues(field, where, values[1], &fault));
  for (PetscInt k = 0; k < where.count && !fault.kind; k++) {
    survey->change = PetscMax(survey->change, PetscAbsReal(values[1][k] - values[0][k]));
    survey->size   = PetscMax(survey->size, PetscAbsReal(values[0][k]));
  }
  if (fault.kind) survey->change = PETSC_MAX_REAL;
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
  PetscCall(Compare(survey, FbPatchLocate(survey->patch, &mapped)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* On the rulings that the survey holds. */
static PetscErrorCode CompareOnBoundary(Survey *survey)
{
  const PetscBool is_curve = FbDatumIsCurve(survey->datum);
  const PetscInt  count    = survey->rulings.count;
  PetscReal      *x, *y, *z;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(count, &x, count, &y, count, &z));
  for (PetscInt k = 0; k < count; k++) {
    const FbRuling *ruling = &survey->rulings.rulings[k];
    const FbVec2    point  = survey->datum == FB_FIXED_VALUE ? ruling->fixed.value : ruling->free.value;

    x[k] = is_curve ? survey->patch->problem->span * ruling->position : point.x;
    y[k] = point.y, z[k] = ruling->z;
  }
  PetscCall(Compare(survey, (FbLocations){.count = count, .x = x, .y = is_curve ? NULL : y, .z = z}));
  PetscCall(PetscFree3(x, y, z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The survey visits neither the sides nor the normals. */
static PetscBool CanSurvey(const FbProblem *problem, FbDatum datum, int axis)
{
  const FbFace *sides = problem->faces[FB_ALONG + FB_LATERAL - axis];

  for (int end = 0; end < 2; end++)
    if (sides[end].kind == FB_FACE_VALUE && sides[end].datum == datum) return PETSC_FALSE;
  return (PetscBool)(datum <= FB_FIXED_CURVE && problem->fields[datum] &&
                     problem->variables[datum] < FB_VAR_BIT(FB_VAR_T));
}

static PetscErrorCode IsInvariant(const FbSystem *system, int axis, FbDatum datum, PetscBool *invariant)
{
  const FbProblem *problem = system->patch.problem;
  const FbGrid    *grid    = FbSystemGrid(system);
  const int        order = datum == FB_SOURCE ? 2 : datum == FB_FLUX; /* of the derivative of u that the datum gives */
  const PetscReal  scale =
      FbDatumIsCurve(datum) ? problem->depth : problem->value_scale / PetscPowRealInt(problem->depth, order);
  Survey survey = {.patch = &system->patch, .axis = axis, .datum = datum, .size = scale};

  PetscFunctionBeginUser;
  PetscCall(FbRulingsCreate(&system->patch, grid->rule, &survey.rulings));
  if (datum == FB_SOURCE) PetscCall(FbSweepRun(&(FbSweep){grid, 0, 0, CompareSource, &survey}, &system->patch.u, NULL));
  for (PetscInt k = 0; k < FbBaseCount(grid->rule) && datum != FB_SOURCE; k += survey.rulings.count) {
    PetscCall(FbRulingsFetch(&survey.rulings, k, NULL));
    PetscCall(CompareOnBoundary(&survey));
  }
  PetscCall(FbRulingsDestroy(&survey.rulings));
  PetscReal largest[2] = {survey.change, survey.size};

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPIU_REAL, MPI_MAX, system->layout.comm));
  *invariant = (PetscBool)(largest[0] <= rounding * largest[1]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A curve that may shift in x or y is left to those phase conditions: turning it about the origin shifts it too. */
PetscErrorCode FbDataAreInvariant(const FbSystem *system, int axis, PetscBool *invariant)
{
  const FbProblem *problem = system->patch.problem;

  PetscFunctionBeginUser;
  *invariant = (PetscBool)(axis == FB_LATERAL || !(problem->null_modes[FB_NULL_X] || problem->null_modes[FB_NULL_Y]));
  for (int datum = 0; datum < FB_DATUM_COUNT && *invariant; datum++) {
    if (!FbDatumMayVary(problem, (FbDatum)datum, axis)) continue;
    *invariant = CanSurvey(problem, (FbDatum)datum, axis);
    if (*invariant) PetscCall(IsInvariant(system, axis, (FbDatum)datum, invariant));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
