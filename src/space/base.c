#include "space/base.h"

#include "base/lanes.h"

enum { PART = 2048 }; /* points, whose tables then stay in the second-level cache */

/* A part has whole rows of lateral points. A plane base is small, and is one part. */
static PetscInt RowsOfPart(const FbRule rules[])
{
  if (!rules[FB_LATERAL].degree || !rules[FB_LATERAL].count) return PetscMax(rules[FB_ALONG].count, 1);
  return PetscMax(PART / rules[FB_LATERAL].count, 1);
}

PetscInt FbBasePartCount(const FbRule rules[])
{
  return FbBaseCount(rules) ? (rules[FB_ALONG].count - 1) / RowsOfPart(rules) + 1 : 0;
}

FbBasePart FbBasePartAt(const FbRule rules[], PetscInt part)
{
  const PetscInt rows = RowsOfPart(rules), first = part * rows;
  FbBasePart     result = {{rules[FB_ALONG], rules[FB_LATERAL]}, first * rules[FB_LATERAL].count};

  result.rules[FB_ALONG].points += first;
  result.rules[FB_ALONG].count = PetscMin(rows, rules[FB_ALONG].count - first);
  return result;
}

PetscInt FbBasePartOf(const FbRule rules[], PetscInt point)
{
  return point / rules[FB_LATERAL].count / RowsOfPart(rules);
}

PetscInt FbBasePartRoom(const FbRule rules[])
{
  return PetscMin(RowsOfPart(rules), rules[FB_ALONG].count) * rules[FB_LATERAL].count;
}

/* `count` is that of the lateral functions of an element. */
FB_INLINE void Evaluate(PetscInt count, PetscInt along_count, PetscReal narrowness, const FbGhosted *ghosted,
                        PetscInt across, FbBasePoint point, PetscReal jet[FB_JET_SIZE])
{
  const FbBasis   *along = &point.on[FB_ALONG]->basis, *lateral = &point.on[FB_LATERAL]->basis;
  const PetscReal *first = FbGhostedAt(ghosted, point.on[FB_ALONG]->element, point.on[FB_LATERAL]->element, across);
  const PetscInt   step = ghosted->box.count[FB_ACROSS], stride = ghosted->box.count[FB_LATERAL] * step;
  const PetscReal  level             = *first; /* taken out of the sums, so that a constant is exact and has no slope */
  PetscReal        sums[FB_JET_SIZE] = {0};

  for (PetscInt a = 0; a < along_count; a++, first += stride) {
    PetscReal row[3];

    for (int d = 0; d < 3; d++) row[d] = (*lateral)[d][0] * (first[0] - level);
    for (PetscInt b = 1; b < count; b++)
      for (int d = 0; d < 3; d++) row[d] += (*lateral)[d][b] * (first[b * step] - level);
    for (int d = 0; d < 3; d++) sums[d] += (*along)[d][a] * row[0];
    if (count == 1) continue;
    sums[FB_JET_Z] += (*along)[0][a] * row[1];
    sums[FB_JET_XIZ] += (*along)[1][a] * row[1];
    sums[FB_JET_ZZ] += (*along)[0][a] * row[2];
  }
  sums[FB_JET_VALUE] += level;
  for (int d = 0; d < FB_JET_SIZE; d++)
    jet[d] = sums[d] * (d < FB_JET_Z ? 1 : d == FB_JET_ZZ ? narrowness * narrowness : narrowness);
}

void FbBaseEvaluate(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across, FbBasePoint point,
                    PetscReal jet[FB_JET_SIZE])
{
  FB_UNROLLED(Evaluate, axis[FB_LATERAL].degree + 1, axis[FB_ALONG].degree + 1, 1 / width, ghosted, across, point, jet);
}

PetscErrorCode FbBaseSlopes(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across,
                            const FbRule rules[], FbSlopes slopes[])
{
  const FbRule   *along = &rules[FB_ALONG], *lateral = &rules[FB_LATERAL];
  const PetscInt  p = axis[FB_ALONG].degree, q = axis[FB_LATERAL].degree;
  const PetscInt  step = ghosted->box.count[FB_ACROSS], stride = ghosted->box.count[FB_LATERAL] * step;
  const PetscReal narrowness = 1 / width;
  PetscReal(*row)[2]; /* the lateral coefficients at one ξ, and their derivatives by it */

  PetscFunctionBeginUser;
  if (!FbBaseCount(rules)) PetscFunctionReturn(PETSC_SUCCESS);
  const PetscInt first = lateral->points[0].element,
                 count = lateral->points[lateral->count - 1].element + q + 1 - first;

  PetscCall(PetscMalloc1(count, &row));
  for (const FbRulePoint *at = along->points; at < along->points + along->count; at++) {
    const PetscReal *corner = FbGhostedAt(ghosted, at->element, first, across);

    for (PetscInt j = 0; j < count; j++) {
      PetscReal value = 0, slope = 0;

      for (PetscInt a = 0; a <= p; a++) {
        value += at->basis[0][a] * corner[a * stride + j * step];
        slope += at->basis[1][a] * corner[a * stride + j * step];
      }
      row[j][0] = value, row[j][1] = slope;
    }
    for (const FbRulePoint *aside = lateral->points; aside < lateral->points + lateral->count; aside++) {
      FbSlopes sum = {0, 0, 0};

      for (PetscInt b = 0, j = aside->element - first; b <= q; b++, j++) {
        sum.value += aside->basis[0][b] * row[j][0];
        sum.by_xi += aside->basis[0][b] * row[j][1];
        sum.by_z += aside->basis[1][b] * row[j][0];
      }
      sum.by_z *= narrowness;
      *slopes++ = sum;
    }
  }
  PetscCall(PetscFree(row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBaseSum(const FbSpace *space, PetscInt count, PetscReal values[])
{
  PetscFunctionBeginUser;
  for (int d = FB_ALONG; d <= FB_LATERAL; d++)
    if (space->ranks[d] > 1)
      PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, values, (PetscMPIInt)count, MPIU_REAL, MPI_SUM, space->line_comm[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
