/* The loops over a base of one axis and of two: derivatives, integrals, and the matrix of the same terms. */
#include "check.h"

#include "space/base.h"
#include "space/stencil.h"
#include "space/transfer.h"

enum { TRIALS = 32 };

typedef struct {
  FbSpace    space;
  FbGrid     grid;
  FbGhosted  u;
  PetscReal *owned, *equations;
} Fixture;

/* Every other trial is solid. Each has its own axes, and some have several tiles. With `open` none is periodic. */
static PetscErrorCode Create(int trial, PetscBool collocated, PetscBool open, Fixture *f)
{

  uint64_t seed = (uint64_t)trial;
  FbAxis   axis[FB_MAX_AXES];
  FbRule   rules[FB_MAX_AXES];

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    if (d == FB_LATERAL && trial % 2 == 0) {
      PetscCall(FbAxisCreateConstant(&axis[d]));
      continue;
    }
    const PetscInt elements = 1 + (PetscInt)(6 * Random(&seed)) + (d == FB_ACROSS && trial >= TRIALS - 2 ? 300 : 0);

    PetscCall(FbAxisCreate(2 + trial / 2 % 3, elements, (PetscBool)(!open && d != FB_ACROSS && Random(&seed) < 0.5),
                           NULL, &axis[d]));
  }
  PetscCall(FbSpaceCreate(PETSC_COMM_WORLD, FB_MAX_AXES, axis, &f->space));
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const PetscInt first = f->space.own.start[d],
                   end   = first + (FbSpaceOwnedCount(&f->space) ? f->space.own.count[d] : 0);

    if (collocated) PetscCall(FbRuleCreateCollocation(&axis[d], FB_POINTS_GREVILLE, first, end, &rules[d]));
    else
      PetscCall(
          FbRuleCreateGauss(&axis[d], axis[d].degree + 1, first < end ? first - axis[d].degree : end, end, &rules[d]));
  }
  PetscCall(FbGridCreate(rules, &f->grid));
  PetscCall(FbSweepCreateGhosted(&f->space, &f->u));
  PetscCall(PetscMalloc2(FbSpaceOwnedCount(&f->space), &f->owned, FbSpaceOwnedCount(&f->space), &f->equations));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Fixture *f)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree2(f->owned, f->equations));
  PetscCall(FbGhostedDestroy(&f->u));
  PetscCall(FbGridDestroy(&f->grid));
  PetscCall(FbSpaceDestroy(&f->space));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor (t + 1 + d)² of axis d, or a derivative. That of a constant axis is 1. */
static PetscReal Factor(const FbSpace *space, int d, int order, PetscReal t)
{
  if (!space->axis[d].degree) return order == 0;

  return order == 0 ? PetscSqr(t + 1 + d) : order == 1 ? 2 * (t + 1 + d) : 2;
}

static PetscErrorCode SetPolynomial(Fixture *f)
{
  const FbSpace *space              = &f->space;
  PetscInt       index[FB_MAX_AXES] = {0};

  PetscFunctionBeginUser;
  for (PetscInt at = 0; at < FbSpaceOwnedCount(space); at++) {
    FbBoxIndex(space->own, space->axes, at, index);
    f->owned[at] = 1;
    for (int d = 0; d < space->axes; d++)
      f->owned[at] *= Factor(space, d, 0, space->greville[d].points[index[d] - space->own.start[d]].position);
  }
  PetscCall(FbSpaceInterpolate(space, f->owned));
  PetscCall(FbGhostedFill(&f->u, f->owned));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal Weight(const FbLine *line, PetscInt k)
{
  return line->tile->weight[k] * line->point[FB_ALONG]->weight * line->point[FB_LATERAL]->weight;
}

/* Whether a line has that derivative, in a sweep up to an order. */
static PetscBool Has(PetscInt lateral_degree, int highest, int derivative)
{
  const int *orders = FbDerivativeOrders[derivative];

  return (PetscBool)(orders[0] + orders[1] + orders[2] <= highest && (lateral_degree || !orders[FB_LATERAL]));
}

typedef struct {
  const FbSpace *space;
  PetscReal      worst, points;
} Comparison;

static PetscErrorCode CompareDerivatives(const FbLine *line, FbTerms *terms, void *context)
{
  Comparison *comparison = context;

  (void)terms;
  for (PetscInt k = 0; k < line->tile->points; k++)
    for (int m = 0; m < FB_MAX_DERIVATIVES && line->tile->weight[k] > 0; m++) {
      PetscReal exact = 1;

      if (!Has(comparison->space->axis[FB_LATERAL].degree, 2, m)) continue;
      for (int d = 0; d < FB_MAX_AXES; d++)
        exact *= Factor(comparison->space, d, FbDerivativeOrders[m][d],
                        d == FB_ACROSS ? line->tile->eta[k] : line->point[d]->position);
      comparison->worst = fmax(comparison->worst, fabs(line->u[m][k] / exact - 1));
      comparison->points += m == 0;
    }
  return PETSC_SUCCESS;
}

static PetscErrorCode LinesHaveAllDerivatives(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < 2 * TRIALS; trial++) {
    PetscReal points = 1;
    Fixture   f;

    PetscCall(Create(trial / 2, (PetscBool)(trial % 2), PETSC_TRUE, &f));
    Comparison comparison = {.space = &f.space};

    PetscCall(SetPolynomial(&f));
    PetscCall(FbSweepRun(&(FbSweep){&f.grid, 0, 2, CompareDerivatives, &comparison}, &f.u, NULL));
    for (int d = 0; d < f.space.axes; d++) points *= (PetscReal)f.grid.rule[d].count;
    CHECK(comparison.points == points);
    CHECK_CLOSE(comparison.worst, 0, 1e-7); /* second derivatives on 300 elements lose seven digits */
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* u φ + ∇u·∇φ */
static PetscErrorCode EnergyTerms(const FbLine *line, FbTerms *terms, void *context)
{
  static const int derivatives[] = {FB_U, FB_U_XI, FB_U_ZETA, FB_U_ETA};
  const FbGrid    *grid          = context;

  for (int t = 0; t <= FB_MAX_AXES; t++) {
    if (t && !grid->rule[t - 1].degree) continue;
    for (PetscInt k = 0; k < line->tile->points; k++)
      terms->storage[t][k] = Weight(line, k) * line->u[derivatives[t]][k];
    *(t ? &terms->slope[t - 1] : &terms->value) = terms->storage[t];
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode TheWeakFormGivesTheEnergy(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    PetscReal energy = 0, mass = 1, ratios = 1;
    Fixture   f;

    PetscCall(Create(trial, PETSC_FALSE, PETSC_TRUE, &f));
    PetscCall(SetPolynomial(&f));
    PetscCall(FbSweepRun(&(FbSweep){&f.grid, 0, 1, EnergyTerms, &f.grid}, &f.u, f.equations));
    for (PetscInt at = 0; at < FbSpaceOwnedCount(&f.space); at++) energy += f.owned[at] * f.equations[at];
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &energy, 1, MPIU_REAL, MPI_SUM, PETSC_COMM_WORLD));
    for (int d = 0; d < f.space.axes; d++) {
      if (!f.space.axis[d].degree) continue;
      const PetscReal square = (pow(2 + d, 5) - pow(1 + d, 5)) / 5;

      mass *= square;
      ratios += 4 * (pow(2 + d, 3) - pow(1 + d, 3)) / 3 / square;
    }
    CHECK_CLOSE(energy / (mass * ratios), 1, 1e-12);
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every derivative enters every term, with a factor that differs from point to point. */
static PetscErrorCode MixedTerms(const FbLine *line, FbTerms *terms, void *context)
{
  const FbGrid   *grid       = context;
  const PetscBool collocated = grid->rule[0].collocated;
  const PetscReal place      = line->point[FB_ALONG]->position + 3 * line->point[FB_LATERAL]->position;

  for (int t = 0; t <= (collocated ? 0 : FB_MAX_AXES); t++) {
    if (t && !grid->rule[t - 1].degree) continue;

    for (PetscInt k = 0; k < line->tile->points; k++) {
      terms->storage[t][k] = 0;
      for (int m = 0; m < FB_MAX_DERIVATIVES; m++)
        if (Has(grid->rule[FB_LATERAL].degree, collocated ? 2 : 1, m))
          terms->storage[t][k] += Weight(line, k) * (t + 0.7 * m - place + line->tile->eta[k]) * line->u[m][k];
    }
    *(t ? &terms->slope[t - 1] : &terms->value) = terms->storage[t];
  }
  return PETSC_SUCCESS;
}

/* One equation from its entries, and the sum of the sizes of its terms. */
static PetscReal Multiply(const Fixture *f, const FbStencils *stencils, const PetscReal entries[], const PetscInt i[],
                          PetscReal *size)
{
  const int axes           = FB_MAX_AXES;
  PetscInt  k[FB_MAX_AXES] = {0};
  FbBox     columns        = {0};
  PetscReal sum            = 0;

  for (int d = 0; d < axes; d++) {
    columns.start[d] = FbRuleColumns(&f->grid.rule[d], i[d]).first;
    columns.count[d] = FbRuleColumns(&f->grid.rule[d], i[d]).count;
  }
  *size = 0;
  for (PetscInt at = 0; at < FbBoxSize(columns, 0, axes); at++) {
    PetscInt entry = 0;

    FbBoxIndex(columns, axes, at, k);
    for (int d = 0; d < axes; d++)
      entry +=
          (i[d] - f->space.own.start[d]) * stencils->equation_stride[d] + (k[d] - i[d]) * stencils->column_stride[d];
    const PetscReal term = entries[entry] * f->u.values[FbBoxPlace(f->u.box, axes, k)];

    sum += term;
    *size += fabs(term);
  }
  return sum;
}

static PetscErrorCode StencilsAreTheMatrixOfTheSweep(void)
{
  uint64_t seed = 11;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < 2 * TRIALS; trial++) {
    PetscInt         index[FB_MAX_AXES] = {0};
    const PetscReal *entries            = NULL;
    FbStencils       stencils;
    Fixture          f;

    PetscCall(Create(trial / 2, (PetscBool)(trial % 2), PETSC_FALSE, &f));
    const FbSweep sweep = {&f.grid, 0, trial % 2 ? 2 : 1, MixedTerms, &f.grid};
    const FbBox   own   = f.space.own;

    for (PetscInt at = 0; at < FbSpaceOwnedCount(&f.space); at++) f.owned[at] = Random(&seed) - 0.5;
    PetscCall(FbGhostedFill(&f.u, f.owned));
    PetscCall(FbSweepRun(&sweep, &f.u, f.equations));
    PetscCall(FbStencilsCreate(&sweep, own, &stencils));
    for (PetscInt at = 0; at < FbSpaceOwnedCount(&f.space); at++) {
      PetscReal size;

      FbBoxIndex(own, f.space.axes, at, index);
      if (at % FbBoxSize(own, 1, f.space.axes) == 0) PetscCall(FbStencilsNext(&stencils, index[0], &entries));
      const PetscReal product = Multiply(&f, &stencils, entries, index, &size);

      CHECK(size > 0);
      CHECK_CLOSE(product, f.equations[at], 1e-12 * size);
    }
    PetscCall(FbStencilsDestroy(&stencils));
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Random coefficients, in the first row across that the rank has. */
static PetscErrorCode FactorisedJetsAreThoseAtEachPoint(void)
{
  const PetscReal width = 1.5;
  uint64_t        seed  = 3;

  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    PetscReal *storage, *jets[FB_JET_SIZE], expected[FB_JET_SIZE];
    Fixture    f;

    PetscCall(Create(trial, (PetscBool)(trial % 4 > 1), PETSC_FALSE, &f));
    const PetscInt count = FbBaseCount(f.grid.rule), across = f.space.own.start[FB_ACROSS];

    for (PetscInt k = 0; k < FbSpaceOwnedCount(&f.space); k++) f.owned[k] = Random(&seed);
    PetscCall(FbGhostedFill(&f.u, f.owned));
    PetscCall(PetscMalloc1(FB_JET_SIZE * count + 1, &storage));
    for (int m = 0; m < FB_JET_SIZE; m++) jets[m] = storage + m * count;
    PetscCall(FbBaseJets(f.space.axis, width, &f.u, across, f.grid.rule, jets, 1));
    for (PetscInt k = 0; k < count; k++) {
      FbBaseEvaluate(f.space.axis, width, &f.u, across, FbBaseAt(f.grid.rule, k), expected);
      for (int m = 0; m < FB_JET_SIZE; m++) CHECK_CLOSE(jets[m][k], expected[m], 1e-11);
    }
    PetscCall(PetscFree(storage));
    PetscCall(Destroy(&f));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(FactorisedJetsAreThoseAtEachPoint, LinesHaveAllDerivatives, TheWeakFormGivesTheEnergy,
          StencilsAreTheMatrixOfTheSweep)
