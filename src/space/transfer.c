#include "space/transfer.h"

#include "band/combine.h"
#include "base/events.h"
#include "space/ghosted.h"
#include "spline/interpolate.h"
#include "spline/two_scale.h"

/* Whether the splines of `to` contain those of `from`, at the same degree. */
static PetscBool Nests(const FbAxis *from, const FbAxis *to)
{
  PetscInt found = 0;

  if (from->degree != to->degree || from->periodic != to->periodic) return PETSC_FALSE;
  for (PetscInt e = 0; e < to->elements && found < from->elements; e++) found += to->breaks[e] == from->breaks[found];
  return (PetscBool)(found == from->elements);
}

/* From values at the Greville points to coefficients, on each axis in which that of `from` does not nest. */
static PetscErrorCode SolveOnAxes(const FbSpace *space, const FbSpace *from, PetscReal values[])
{
  PetscFunctionBeginUser;
  for (int d = 0; d < space->axes; d++) {
    if (!space->axis[d].degree || (from && Nests(&from->axis[d], &space->axis[d]))) continue;
    PetscCall(FbInterpolate(space->line_comm[d], &space->axis[d], &space->greville[d], FbSpaceSlabs(space, d),
                            FbSpaceLines(space, d), values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest finite entry. Taken out of a constant, it leaves zeros, which have no rounding. */
static PetscErrorCode FindLevel(const FbSpace *space, const PetscReal values[], PetscReal *level)
{
  PetscFunctionBeginUser;
  *level = PETSC_MIN_REAL;
  for (PetscInt k = 0; k < FbSpaceOwnedCount(space); k++)
    if (isfinite(values[k])) *level = PetscMax(*level, values[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, level, 1, MPIU_REAL, MPI_MAX, space->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void Raise(const FbSpace *space, const PetscReal from[], PetscReal level, PetscReal to[])
{
  for (PetscInt k = 0; k < FbSpaceOwnedCount(space); k++) to[k] = from[k] + level;
}

PetscErrorCode FbSpaceInterpolate(const FbSpace *space, PetscReal values[])
{
  PetscReal level;

  PetscFunctionBeginUser;
  PetscCall(FindLevel(space, values, &level));
  Raise(space, values, -level, values);
  PetscCall(SolveOnAxes(space, NULL, values));
  Raise(space, values, level, values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The Greville points of `to`, on the axis `from`. If the axes nest, each has the weights of knot insertion instead. */
static PetscErrorCode CreateSamples(const FbAxis *from, const FbAxis *to, const FbRule *greville, FbRule *samples)
{
  const PetscInt first = greville->first_group;
  PetscReal     *positions;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(greville->count, &positions));
  /* Unwrapped where both are periodic, so that neighbouring points read neighbouring coefficients. */
  for (PetscInt k = 0; k < greville->count; k++)
    positions[k] = from->periodic ? FbAxisPosition(to, FbAxisGreville(to, first + k)) : greville->points[k].position;
  PetscCall(FbRuleCreateAt(from, first, greville->count, positions, samples));
  PetscCall(PetscFree(positions));
  if (!from->degree || !Nests(from, to)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt k = 0; k < samples->count; k++)
    samples->points[k].element = FbTwoScaleWeights(from, to, first + k, samples->points[k].basis[0]);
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
static PetscReal *Sample(const FbGhosted *ghosted, const FbRule samples[], int d, const PetscReal coefficients[],
                         PetscReal scratch[], PetscReal values[])
{
  const FbRule  *rule   = &samples[d];
  const PetscInt stride = FbBoxSize(ghosted->box, d + 1, ghosted->axes);

  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    const PetscReal *first = coefficients + (point->element - ghosted->box.start[d]) * stride;

    if (d < PetscMin(ghosted->axes, FB_MAX_AXES) - 1) {
      FbCombine(rule->degree + 1, point->basis[0], first, stride, stride, scratch);
      values = Sample(ghosted, samples, d + 1, scratch, scratch + stride, values);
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
  FbRule     samples[FB_MAX_AXES] = {0};
  FbGhosted  ghosted;
  PetscReal *scratch;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_TRANSFER));
  for (int d = 0; d < axes; d++) PetscCall(CreateSamples(&from->axis[d], &to->axis[d], &to->greville[d], &samples[d]));
  const FbBox box = CoefficientsRead(axes, samples);

  PetscCall(FbGhostedCreate(from, box, box, &ghosted));
  PetscCall(FbGhostedFill(&ghosted, source));
  PetscCall(PetscMalloc1(axes * FbBoxSize(box, 1, axes), &scratch)); /* each axis needs less than the one before */
  if (FbSpaceOwnedCount(to)) (void)Sample(&ghosted, samples, 0, ghosted.values, scratch, target);
  PetscCall(PetscFree(scratch));
  PetscCall(FbGhostedDestroy(&ghosted));
  for (int d = 0; d < axes; d++) PetscCall(FbRuleDestroy(&samples[d]));
  PetscCall(SolveOnAxes(to, from, target));
  PetscCall(FbLogEnd(FB_LOG_TRANSFER));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTransferSurface(const FbSpace *from, const PetscReal source[], const FbSpace *to, PetscReal target[])
{
  PetscReal level, *lowered;

  PetscFunctionBeginUser;
  PetscCall(FindLevel(from, source, &level));
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(from), &lowered));
  Raise(from, source, -level, lowered);
  PetscCall(FbTransferField(from, lowered, to, target));
  Raise(to, target, level, target);
  PetscCall(PetscFree(lowered));
  PetscFunctionReturn(PETSC_SUCCESS);
}
