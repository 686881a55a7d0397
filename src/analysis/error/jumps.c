/* On a segment from p to q, the defect a(q) - a(p) - (∇a(p) + ∇a(q))·(q - p)/2 is O(|q - p|³) for a smooth a. Bisection
   toward the larger defect makes it vanish, unless a jumps. */
#include "analysis/error/jumps.h"

#include "scheme/medium.h"
#include "scheme/point_values.h"

enum { MOST_SAMPLES = 128 };
enum { HALVINGS = 26 }; /* a layer below 2⁻²⁶ of a step is a jump to any mesh */

/* By dimension: the samples to an axis, and the number of partials of a, with its value. */
static const int samples_per_axis[] = {[2] = MOST_SAMPLES, [3] = 32},
                 partial_counts[]   = {[2] = FB_DU + 1, [3] = FB_DZ + 1};

static const PetscReal least_jump = 1e-6; /* relative */

typedef struct {
  FbVec3    point;
  PetscReal u, a[FB_DZ + 1];
} Sample;

static PetscReal Defect(const Sample *from, const Sample *to)
{
  const FbVec3    step = FbPlus3(to->point, -1, from->point);
  const PetscReal rise = (from->a[FB_DX] + to->a[FB_DX]) * step.x + (from->a[FB_DY] + to->a[FB_DY]) * step.y +
                         (from->a[FB_DZ] + to->a[FB_DZ]) * step.z + (from->a[FB_DU] + to->a[FB_DU]) * (to->u - from->u);

  return PetscAbsReal(to->a[FB_VALUE] - from->a[FB_VALUE] - rise / 2) / (from->a[FB_VALUE] + to->a[FB_VALUE]);
}

typedef struct {
  int      partials;
  PetscInt count;
  Sample  *samples;
} Table;

static void StoreSample(const FbPointValues *values, void *context)
{
  Table  *table  = context;
  Sample *sample = &table->samples[table->count++];

  *sample = (Sample){values->X.point, values->u[0], {0}};
  for (int k = 0; k < table->partials; k++) sample->a[k] = values->a[k];
}

static PetscErrorCode Search(const FbPatch *patch, Sample from, Sample to, FbVec3 *where)
{
  FbFault   ignored = {0};
  PetscBool is_interface;

  PetscFunctionBeginUser;
  for (int k = 0; k < HALVINGS; k++) {
    Sample        middle = {FbScaled3(0.5, FbPlus3(from.point, 1, to.point)), (from.u + to.u) / 2, {0}};
    const FbVec3 *at     = &middle.point;
    PetscReal    *a      = middle.a;

    if (!isgreater(Defect(&from, &to), least_jump / 2)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(FbCoefficientEvaluate(
        patch->problem, &(FbLocations){.count = 1, .x = &at->x, .y = &at->y, .z = &at->z, .u = &middle.u},
        partial_counts[FbAxesDimension(patch->space.axis)],
        (PetscReal *[]){&a[FB_VALUE], &a[FB_DX], &a[FB_DY], &a[FB_DU], &a[FB_DZ]}, &ignored));
    *(isgreater(Defect(&from, &middle), Defect(&middle, &to)) ? &to : &from) = middle;
  }
  PetscCall(FbMaterialsDiffer(patch->problem, from.point, to.point, &is_interface));
  if (!is_interface) *where = FbPatchPlace(patch, to.point);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Equal steps over all the elements that this rank's coefficients touch, so that neighbouring ranks overlap. */
static PetscErrorCode CreateRule(const FbSpace *space, int d, FbRule *rule)
{
  static const PetscReal margin = 1e-9; /* keeps the ends inside */
  const FbAxis          *axis   = &space->axis[d];
  const PetscInt         first  = PetscMax(space->own.start[d] - axis->degree, 0),
                 end            = PetscMin(space->own.start[d] + space->own.count[d], axis->elements);
  const PetscReal from = axis->breaks[PetscMin(first, end)], width = axis->breaks[end] - from;
  const PetscInt  steps = (PetscInt)PetscCeilReal(samples_per_axis[FbAxesDimension(space->axis)] * width);
  const PetscInt  count = !steps || !FbSpaceOwnedCount(space) ? 0 : axis->degree ? steps + 1 : 1;
  PetscReal       positions[MOST_SAMPLES + 1];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < count; k++)
    positions[k] = from + width * (margin + (1 - 2 * margin) * (PetscReal)k / (PetscReal)steps);
  PetscCall(FbRuleCreateAt(axis, 0, count, positions, rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFindJump(const FbPatch *patch, FbVec3 *where)
{
  Table    table = {.partials = partial_counts[FbAxesDimension(patch->space.axis)]};
  FbRule   rules[FB_MAX_AXES];
  FbBox    box = {0};
  PetscInt index[FB_MAX_AXES];

  PetscFunctionBeginUser;
  *where = (FbVec3){NAN, NAN, NAN};
  for (int d = 0; d < FB_MAX_AXES; d++) {
    PetscCall(CreateRule(&patch->space, d, &rules[d]));
    box.count[d] = rules[d].count;
  }
  PetscCall(PetscMalloc1(FbBoxSize(box, 0, FB_MAX_AXES), &table.samples));
  PetscCall(FbPointValuesVisit(patch, rules, FB_NO_DATUM, table.partials, StoreSample, &table));
  for (PetscInt k = 0; k < table.count && PetscIsNanReal(where->x); k++) {
    FbBoxIndex(box, FB_MAX_AXES, k, index);
    for (int d = FB_ACROSS; d >= 0; d--)
      if (index[d])
        PetscCall(Search(patch, table.samples[k - FbBoxSize(box, d + 1, FB_MAX_AXES)], table.samples[k], where));
  }
  PetscCall(PetscFree(table.samples));
  for (int d = 0; d < FB_MAX_AXES; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
