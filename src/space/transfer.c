#include "space/transfer.h"

#include "band/combine.h"
#include "base/events.h"
#include "space/window.h"
#include "spline/interpolate.h"

/* The Greville points of some functions of `to`, and the same points on `from`. */
static PetscErrorCode CreateRules(const FbAxis *from, const FbAxis *to, PetscInt first, PetscInt count, FbRule *samples,
                                  FbRule *greville)
{
  PetscReal *positions;

  PetscFunctionBeginUser;
  PetscCall(FbRuleCreateCollocation(to, FB_POINTS_GREVILLE, first, first + count, greville));
  PetscCall(PetscMalloc1(count, &positions));
  /* Unwrapped where both are periodic, so that neighbouring points read neighbouring coefficients. */
  for (PetscInt k = 0; k < count; k++)
    positions[k] = from->periodic ? FbAxisPosition(to, FbAxisGreville(to, first + k)) : greville->points[k].position;
  PetscCall(FbRuleCreateAt(from, first, count, positions, samples));
  PetscCall(PetscFree(positions));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static FbBox CoefficientsRead(int axes, const FbRule samples[])
{
  FbBox box = {0};

  for (int d = 0; d < axes; d++) {
    if (!samples[d].count) return (FbBox){0};
    PetscInt lowest = samples[d].points[0].element, highest = lowest;

    for (PetscInt k = 0; k < samples[d].count; k++) {
      lowest  = PetscMin(lowest, samples[d].points[k].element);
      highest = PetscMax(highest, samples[d].points[k].element);
    }
    box.start[d] = lowest;
    box.count[d] = highest - lowest + samples[d].degree + 1;
  }
  return box;
}

/* Sum factorisation: a point on axis d turns coefficients over the axes from d on into those over the axes after it,
   which go into `scratch`. Returns the end of the values that it has written. */
static PetscReal *Sample(const FbWindow *window, const FbRule samples[], int d, const PetscReal coefficients[],
                         PetscReal scratch[], PetscReal values[])
{
  const FbRule  *rule   = &samples[d];
  const PetscInt stride = FbBoxSize(window->box, d + 1, window->axes);

  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    const PetscReal *first = coefficients + (point->element - window->box.start[d]) * stride;

    if (d < PetscMin(window->axes, FB_MAX_AXES) - 1) {
      FbCombine(rule->degree + 1, point->basis[0], first, stride, stride, scratch);
      values = Sample(window, samples, d + 1, scratch, scratch + stride, values);
    } else {
      PetscReal sum = 0;

      for (PetscInt k = 0; k <= rule->degree; k++) sum += point->basis[0][k] * first[k];
      *values++ = sum;
    }
  }
  return values;
}

PetscErrorCode FbTransferField(const FbSpace *from, const PetscReal source[], const FbSpace *to, PetscReal target[])
{
  const int  axes                 = to->axes;
  FbRule     samples[FB_MAX_AXES] = {0}, greville[FB_MAX_AXES];
  FbWindow   window;
  PetscReal *scratch;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_TRANSFER));
  for (int d = 0; d < axes; d++)
    PetscCall(CreateRules(&from->axis[d], &to->axis[d], to->own.start[d], to->own.count[d], &samples[d], &greville[d]));
  const FbBox box = CoefficientsRead(axes, samples);

  PetscCall(FbWindowCreate(from, box, box, &window));
  PetscCall(FbWindowFill(&window, source));
  PetscCall(PetscMalloc1(axes * FbBoxSize(box, 1, axes), &scratch)); /* each axis needs less than the one before */
  if (FbSpaceOwnedCount(to)) (void)Sample(&window, samples, 0, window.values, scratch, target);
  PetscCall(PetscFree(scratch));
  PetscCall(FbWindowDestroy(&window));
  for (int d = 0; d < axes; d++) {
    PetscCall(
        FbInterpolate(to->line_comm[d], &to->axis[d], &greville[d], FbSpaceSlabs(to, d), FbSpaceLines(to, d), target));
    PetscCall(FbRuleDestroy(&samples[d]));
    PetscCall(FbRuleDestroy(&greville[d]));
  }
  PetscCall(FbLogEnd(FB_LOG_TRANSFER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTransferCurve(const FbAxis *from, const PetscReal source[], const FbAxis *to, PetscReal target[])
{
  FbRule samples, greville;

  PetscFunctionBeginUser;
  PetscCall(CreateRules(from, to, 0, to->size, &samples, &greville));
  for (PetscInt i = 0; i < to->size; i++) {
    const FbRulePoint *point = &samples.points[i];
    PetscReal          jet[3];

    FbAxisCombine(from, point->element, &point->basis, source, jet);
    target[i] = jet[0];
  }
  PetscCall(FbInterpolateWhole(to, &greville, target));
  PetscCall(FbRuleDestroy(&samples));
  PetscCall(FbRuleDestroy(&greville));
  PetscFunctionReturn(PETSC_SUCCESS);
}
