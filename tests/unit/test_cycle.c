/* The V-cycle on Kronecker sums of spline matrices, against products with the same sums. */
#include "check.h"

#include "solver/linear/cycle.h"
#include "space/ghosted.h"

typedef struct {
  PetscInt  degree, elements[FB_MAX_AXES];
  PetscBool periodic;                      /* along; the first face across has a value, and the other faces a flux */
  PetscReal grading, lengths[FB_MAX_AXES]; /* the knots along are t^grading */
} Case;

static PetscErrorCode CreateSum(const Case *c, FbSpace *space, FbKroneckerSum *sum)
{
  FbAxis axis[FB_MAX_AXES];
  FbRule rule;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++)
    PetscCall(FbAxisCreate(c->degree, c->elements[d], (PetscBool)(c->periodic && d == FB_ALONG), NULL, &axis[d]));
  for (PetscInt e = 0; e < axis->elements; e++) axis->breaks[e] = pow(axis->breaks[e], c->grading);
  PetscCall(FbSpaceCreate(PETSC_COMM_WORLD, FB_MAX_AXES, axis, space));
  PetscCall(FbKroneckerCreate(space, sum));
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscInt first = space->own.start[d];

    PetscCall(FbRuleCreateGauss(&axis[d], c->degree + 1, first - c->degree, first + space->own.count[d], &rule));
    for (const FbRulePoint *point = rule.points; point < rule.points + rule.count; point++) {
      FbRuleAddToBand(&rule, point, (PetscReal[3]){0}, (PetscReal[3]){0, point->weight / c->lengths[d]}, first,
                      &sum->K[d]);
      FbRuleAddToBand(&rule, point, (PetscReal[3]){point->weight * c->lengths[d]}, NULL, first, &sum->M[d]);
    }
    PetscCall(FbRuleDestroy(&rule));
  }
  sum->lowest = 1 / PetscSqr(c->lengths[FB_ACROSS]);
  FbKroneckerIsolate(sum, FB_ACROSS, -space->own.start[FB_ACROSS]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Multiply(const FbSpace *space, const FbKroneckerSum *sum, const PetscReal x[], PetscReal y[])
{
  const PetscInt p = space->axis[0].degree, *start = space->own.start;
  PetscInt       at[FB_MAX_AXES];
  FbGhosted      ghosted;

  PetscFunctionBeginUser;
  PetscCall(FbGhostedCreate(space, FbSpaceReach(space), FbSpaceReach(space), &ghosted));
  PetscCall(FbGhostedFill(&ghosted, x));
  for (PetscInt row = 0; row < FbSpaceOwnedCount(space); row++) {
    const PetscReal *K[FB_MAX_AXES], *M[FB_MAX_AXES];

    FbBoxIndex(space->own, FB_MAX_AXES, row, at);
    for (int d = 0; d < FB_MAX_AXES; d++)
      K[d] = FbBandRow(&sum->K[d], at[d] - start[d]), M[d] = FbBandRow(&sum->M[d], at[d] - start[d]);
    y[row] = 0;
    for (PetscInt a = -p; a <= p; a++)
      for (PetscInt b = -p; b <= p; b++)
        for (PetscInt k = -p; k <= p; k++)
          y[row] += ((K[0][a] * M[1][b] + M[0][a] * K[1][b]) * M[2][k] + M[0][a] * M[1][b] * K[2][k]) *
                    *FbGhostedAt(&ghosted, at[0] + a, at[1] + b, at[2] + k);
  }
  PetscCall(FbGhostedDestroy(&ghosted));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Dot(PetscInt count, const PetscReal a[], const PetscReal b[], PetscReal *dot)
{
  PetscFunctionBeginUser;
  *dot = 0;
  for (PetscInt k = 0; k < count; k++) *dot += a[k] * b[k];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, dot, 1, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Repeated cycles leave the error that they damp least. The last must still take its energy norm down by `factor`;
   at zero, the first must remove it. */
static PetscErrorCode Check(const Case *c, PetscReal factor)
{
  enum { CYCLES = 4 };
  FbSpace        space;
  FbKroneckerSum sum;
  FbCycle        cycle;
  PetscReal     *error, *r, *z, energy[CYCLES + 1], forward, back;
  PetscMPIInt    rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(CreateSum(c, &space, &sum));
  PetscCall(FbCycleCreate(&space, &sum, &cycle));
  const PetscInt count = FbSpaceOwnedCount(&space);
  uint64_t       seed  = (uint64_t)rank;

  PetscCall(PetscMalloc3(count, &error, count, &r, count, &z));
  for (PetscInt k = 0; k < count; k++) error[k] = Random(&seed), r[k] = Random(&seed);
  PetscCall(FbCycleApply(cycle, PETSC_FALSE, r, z));
  PetscCall(Dot(count, error, z, &forward));
  PetscCall(FbCycleApply(cycle, PETSC_TRUE, error, z));
  PetscCall(Dot(count, r, z, &back));
  CHECK_CLOSE(back / forward, 1, 1e-8);
  for (int round = 0; round <= CYCLES; round++) {
    PetscCall(Multiply(&space, &sum, error, r));
    PetscCall(Dot(count, error, r, &energy[round]));
    PetscCall(FbCycleApply(cycle, PETSC_FALSE, r, r));
    for (PetscInt k = 0; k < count; k++) error[k] -= r[k];
  }
  CHECK(factor > 0 ? energy[CYCLES] <= PetscSqr(factor) * energy[CYCLES - 1] : energy[1] <= 1e-20 * energy[0]);
  PetscCall(PetscFree3(error, r, z));
  PetscCall(FbCycleDestroy(&cycle));
  PetscCall(FbKroneckerDestroy(&sum));
  PetscCall(FbSpaceDestroy(&space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolvesSmallMeshesExactly(void)
{
  PetscFunctionBeginUser;
  PetscCall(Check(&(Case){3, {9, 5, 7}, PETSC_FALSE, 2, {1, 2, 3}}, 0));
  PetscCall(Check(&(Case){4, {2, 1, 1}, PETSC_TRUE, 1, {1, 1, 1}}, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DampsTheErrorOnLongFlatAndGradedMeshes(void)
{
  static const Case cases[] = {
      {3, {600, 2, 2}, PETSC_TRUE, 1, {1, 1, 1}},     {2, {600, 6, 6}, PETSC_FALSE, 1, {100, 1, 1}},
      {5, {200, 1, 2}, PETSC_FALSE, 1, {1000, 1, 1}}, {3, {512, 1, 12}, PETSC_FALSE, 3, {1, 1, 1}},
      {2, {170, 1, 170}, PETSC_TRUE, 1, {1, 1, 1}},   {2, {170, 1, 170}, PETSC_FALSE, 3, {30, 1, 1}}};

  PetscFunctionBeginUser;
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) PetscCall(Check(&cases[k], 0.2));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(SolvesSmallMeshesExactly, DampsTheErrorOnLongFlatAndGradedMeshes)
