#include "space/base.h"

#include "base/lanes.h"

enum { PART = 256 }; /* points, whose tables of up to 1.3 kB each then stay in the second-level cache */

/* A part has whole rows of lateral points. */
static PetscInt RowsOfPart(const FbRule rules[])
{
  return PetscMax(PART / PetscMax(rules[FB_LATERAL].count, 1), 1);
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

/* A spline at all the points of two rules. Entry m of its jet at point k goes to jets[m][k * stride]. */
typedef struct {
  const FbGhosted  *ghosted;
  const FbRule     *rules;
  PetscInt          across, along_count, stride;
  PetscReal         narrowness;
  PetscReal *const *jets;
  FbRange           lateral; /* the functions that the points read */
  PetscReal (*row)[3];       /* their coefficients at one ξ, with two derivatives by it */
} Evaluation;

/* Both sums are over differences from the first coefficient, so that a constant is exact and has no slope. */
FB_INLINE void SumAlong(PetscInt count, int order, const Evaluation *work, const FbRulePoint *at)
{
  const FbBox     *box  = &work->ghosted->box;
  const PetscInt   step = box->count[FB_ACROSS], leap = box->count[FB_LATERAL] * step;
  const PetscReal *column = FbGhostedAt(work->ghosted, at->element, work->lateral.first, work->across);

  for (PetscInt j = 0; j < work->lateral.count; j++, column += step) {
    PetscReal sums[3] = {0};

    for (PetscInt a = 1; a < count; a++)
      for (int d = 0; d <= order; d++) sums[d] += at->basis[d][a] * (column[a * leap] - column[0]);
    sums[0] += column[0];
    for (int d = 0; d <= order; d++) work->row[j][d] = sums[d];
  }
}

FB_INLINE void SumAside(PetscInt count, int order, const Evaluation *work, PetscInt element, const FbBasis *basis,
                        PetscInt place)
{
  const PetscReal narrowness = work->narrowness;
  PetscReal(*row)[3]         = work->row + (element - work->lateral.first);
  PetscReal sums[3][3]       = {{0}}; /* by the derivatives by ζ and by ξ */

  for (PetscInt b = 1; b < count; b++)
    for (int e = 0; e <= order; e++)
      for (int d = 0; d + e <= order; d++) sums[e][d] += (*basis)[e][b] * (row[b][d] - row[0][d]);
  for (int d = 0; d <= order; d++) work->jets[d][place] = sums[0][d] + row[0][d];
  work->jets[FB_JET_Z][place] = narrowness * sums[1][0];
  if (order < 2) return;
  work->jets[FB_JET_XIZ][place] = narrowness * sums[1][1];
  work->jets[FB_JET_ZZ][place]  = narrowness * narrowness * sums[2][0];
}

/* Whether the spline is the same for all ζ at this ξ, as the shift of a vertical ruling is. */
FB_INLINE PetscBool IsUniform(int order, const Evaluation *work)
{
  for (PetscInt j = 1; j < work->lateral.count; j++)
    for (int d = 0; d <= order; d++)
      if (work->row[j][d] != work->row[0][d]) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* `count` is that of the lateral functions of an element, which in 3D is that of the functions along too. */
FB_INLINE void SumBoth(PetscInt count, int order, const Evaluation *work)
{
  const FbRule *along = &work->rules[FB_ALONG], *lateral = &work->rules[FB_LATERAL];

  for (PetscInt i = 0, place = 0; i < along->count; i++) {
    if (count == work->along_count) SumAlong(count, order, work, &along->points[i]);
    else SumAlong(work->along_count, order, work, &along->points[i]);
    const PetscBool uniform = (PetscBool)(count == 1 || IsUniform(order, work));

    for (PetscInt j = 0; j < lateral->count; j++, place += work->stride)
      if (uniform) SumAside(1, order, work, work->lateral.first, NULL, place);
      else SumAside(count, order, work, lateral->points[j].element, &lateral->points[j].basis, place);
  }
}

FB_KERNEL static void SumAll(PetscInt count, const Evaluation *work)
{
  if (work->jets[FB_JET_XIXI]) FB_UNROLLED(SumBoth, count, 2, work);
  else FB_UNROLLED(SumBoth, count, 1, work);
}

PetscErrorCode FbBaseJets(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across,
                          const FbRule rules[], PetscReal *const jets[FB_JET_SIZE], PetscInt stride)
{
  const FbRule *lateral = &rules[FB_LATERAL];
  Evaluation    work    = {.ghosted     = ghosted,
                           .rules       = rules,
                           .across      = across,
                           .along_count = axis[FB_ALONG].degree + 1,
                           .stride      = stride,
                           .narrowness  = 1 / width,
                           .jets        = jets};

  PetscFunctionBeginUser;
  if (!FbBaseCount(rules)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscInt first = lateral->points[0].element, last = first;

  for (PetscInt j = 0; j < lateral->count; j += PetscMax(lateral->per_group, 1)) /* a group lies in one element */
    first = PetscMin(first, lateral->points[j].element), last = PetscMax(last, lateral->points[j].element);
  work.lateral = (FbRange){first, last + axis[FB_LATERAL].degree + 1 - first};
  PetscCall(PetscMalloc1(work.lateral.count, &work.row));
  SumAll(axis[FB_LATERAL].degree + 1, &work);
  PetscCall(PetscFree(work.row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbBaseSlopes(const FbAxis axis[], PetscReal width, const FbGhosted *ghosted, PetscInt across,
                            const FbRule rules[], FbSlopes slopes[])
{
  PetscFunctionBeginUser;
  if (FbBaseCount(rules))
    PetscCall(FbBaseJets(axis, width, ghosted, across, rules,
                         (PetscReal *[FB_JET_SIZE]){&slopes->value, &slopes->by_xi, [FB_JET_Z] = &slopes->by_z},
                         (PetscInt)(sizeof *slopes / sizeof(PetscReal))));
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
