#include "io/survey/soundings_thin.h"

enum {
  LEAST_THINNED = 200,
  LEAST_KEPT    = 16
}; /* lines on an axis: a coarser grid's steps are no steeper than its bed */

/* In units of the last digit. A height is off by a half, and a spline through such heights by up to 2.4 halves. */
static const PetscReal allowed = 2;

/* With a relief of fewer units, as of heights 0 and 1, the steps are taken to be real. */
static const PetscReal least_relief = 50;

/* The largest power of ten of which all heights are multiples, or zero if they have too many digits for it to
   matter. */
static PetscReal FindLastDigit(PetscInt count, const PetscReal heights[])
{
  PetscReal low = heights[0], high = low;

  for (PetscInt k = 0; k < count; k++) low = PetscMin(low, heights[k]), high = PetscMax(high, heights[k]);
  if (high == low) return 0;
  for (int exponent = (int)PetscCeilReal(PetscLog10Real(high - low)), digits = 0; digits <= 9; digits++, exponent--) {
    const PetscReal unit = PetscPowRealInt(10, exponent);
    PetscInt        k    = 0;

    while (k < count && PetscAbsReal(heights[k] / unit - round(heights[k] / unit)) < 1e-3) k++;
    if (k == count) return high - low >= least_relief * unit ? unit : 0;
  }
  return 0;
}

/* About every `stride`th line, evenly, with both ends. */
static PetscErrorCode Select(const FbSoundings *all, const PetscBool periodic[2], PetscInt stride, FbSoundings *some)
{
  PetscInt *lines[2];

  PetscFunctionBeginUser;
  *some = (FbSoundings){0};
  for (int d = 0; d < 2; d++) {
    const PetscInt64 gaps = all->count[d] - (periodic[d] ? 0 : 1),
                     kept = all->count[d] < LEAST_THINNED ? gaps : PetscMax(gaps / stride, LEAST_KEPT);

    some->count[d] = (PetscInt)kept + (periodic[d] ? 0 : 1);
    PetscCall(PetscMalloc1(some->count[d], &lines[d]));
    PetscCall(PetscMalloc1(some->count[d], &some->coordinates[d]));
    for (PetscInt k = 0; k < some->count[d]; k++) {
      lines[d][k]             = (PetscInt)(k * gaps / kept);
      some->coordinates[d][k] = all->coordinates[d][lines[d][k]];
    }
  }
  PetscCall(PetscMalloc1(some->count[0] * some->count[1], &some->heights));
  for (PetscInt k = 0; k < some->count[0] * some->count[1]; k++)
    some->heights[k] = all->heights[lines[0][k / some->count[1]] * all->count[1] + lines[1][k % some->count[1]]];
  for (int d = 0; d < 2; d++) PetscCall(PetscFree(lines[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest distance of all heights from the spline through some. Stops as soon as it exceeds `most`. */
static PetscErrorCode FindDistance(const FbSoundings *all, const FbSoundings *some, FbRectangle base, PetscReal most,
                                   PetscReal *distance)
{
  FbTableSheet *sheet;
  PetscReal     jet[FB_JET_SIZE];

  PetscFunctionBeginUser;
  *distance = 0;
  PetscCall(FbTableSheetCreate(
      some, (PetscReal[]){base.periodic[0] ? base.spans[0] : 0, base.periodic[1] ? base.spans[1] : 0}, &sheet));
  for (PetscInt k = 0; k < all->count[0] * all->count[1] && *distance <= most; k++) {
    FbTableSheetEvaluate(sheet, all->coordinates[0][k / all->count[1]], all->coordinates[1][k % all->count[1]], jet);
    *distance = PetscMax(*distance, PetscAbsReal(jet[0] - all->heights[k]));
  }
  PetscCall(FbTableSheetDestroy(&sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSoundingsThin(FbRectangle base, FbSoundings *soundings, PetscReal *distance)
{
  const PetscInt  longest = PetscMax(soundings->count[0], soundings->count[1]);
  const PetscReal most    = longest < LEAST_THINNED
                                ? 0
                                : allowed * FindLastDigit(soundings->count[0] * soundings->count[1], soundings->heights);
  FbSoundings     some;

  PetscFunctionBeginUser;
  for (PetscInt stride = longest / LEAST_KEPT; stride > 1 && most > 0; stride = 2 * stride / 3) {
    PetscCall(Select(soundings, base.periodic, stride, &some));
    PetscCall(FindDistance(soundings, &some, base, most, distance));
    PetscCall(FbSoundingsDestroy(*distance <= most ? soundings : &some));
    if (*distance > most) continue;
    *soundings = some;
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  *distance = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}
