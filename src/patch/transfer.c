#include "patch/transfer.h"

#include "band/combine.h"
#include "base/events.h"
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

static FbBox CoefficientsRead(const FbRule samples[2])
{
  FbBox box = {{0, 0}, {0, 0}};

  for (int d = 0; d < 2 && samples[0].count && samples[1].count; d++) {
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

static PetscErrorCode Sample(const FbWindow *window, const FbRule samples[2], PetscReal values[])
{
  const PetscInt p = samples[0].degree, first = window->box.start[1], length = window->box.count[1];
  PetscReal     *row;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(length, &row));
  for (PetscInt i = 0; i < samples[0].count && length; i++) {
    const FbRulePoint *along = &samples[0].points[i];

    FbCombine(p + 1, along->basis[0], FbWindowAt(window, along->element, first), length, length, row);
    for (PetscInt j = 0; j < samples[1].count; j++) {
      const FbRulePoint *across = &samples[1].points[j];
      PetscReal          sum    = 0;

      for (PetscInt k = 0; k <= p; k++) sum += across->basis[0][k] * row[across->element - first + k];
      values[i * samples[1].count + j] = sum;
    }
  }
  PetscCall(PetscFree(row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTransferField(const FbSpace *from, const PetscReal source[], const FbSpace *to, PetscReal target[])
{
  FbRule   samples[2], greville[2];
  FbWindow window;
  FbBox    box;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_TRANSFER));
  for (int d = 0; d < 2; d++)
    PetscCall(CreateRules(&from->axis[d], &to->axis[d], to->own.start[d], to->own.count[d], &samples[d], &greville[d]));
  box = CoefficientsRead(samples);
  PetscCall(FbWindowCreate(from, box, box, &window));
  PetscCall(FbWindowFill(&window, source));
  PetscCall(Sample(&window, samples, target));
  PetscCall(FbWindowDestroy(&window));
  for (int d = 0; d < 2; d++) {
    PetscCall(FbInterpolate(to->line_comm[d], &to->axis[d], &greville[d], FbSpaceLines(to, d), target));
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
