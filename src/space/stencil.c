/* Sum factorisation of the matrix. On each line the terms give a band matrix across for each pair of derivatives along
   the base, of the test function and of the trial function. Each axis of the base, the last one first, then sums such
   blocks over its points. */
#include "space/stencil.h"

#include "base/lanes.h"

enum { MOST_SAMPLES = 4 * (FB_MAX_DEGREE + 1) }; /* of a group: four pairs of derivatives at each point */
enum { MOST_PAIRS = (FB_MAX_DEGREE + 1) * (FB_MAX_DEGREE + 1) }; /* of a test and a trial function on an element */
enum { CHUNK = 128 }; /* entries of all the samples fit in the first-level cache */

/* What an earlier axis has settled: its point, and how often it differentiates the test and the trial function. */
typedef struct {
  PetscInt point, test, trial;
} Outer;

static PetscErrorCode NextRow(FbStencils *stencils, int d, Outer outer, PetscInt i, const PetscReal *row[]);

/* How many derivatives along an axis take part, from the value on: φ and φ' with u and u' in the weak form, φ alone
   with u, u' and u'' in the strong one. */
static PetscInt TestOrders(const FbRule *rule)
{
  return rule->collocated ? 1 : 2;
}

static PetscInt TrialOrders(const FbRule *rule)
{
  return rule->collocated ? 3 : 2;
}

static const FbRule *Rule(const FbStencils *stencils, int d)
{
  return &stencils->sweep.grid->rule[d];
}

static PetscInt RowSize(const FbStencils *stencils, int d)
{
  return (2 * Rule(stencils, d)->degree + 1) * stencils->axis[d].block;
}

/* A function spans degree + 1 elements, so that many rows are in the making, and they take turns. */
static PetscReal *Row(const FbStencils *stencils, int d, PetscInt i)
{
  return stencils->axis[d].rows + FbWrap(i, Rule(stencils, d)->degree + 1) * RowSize(stencils, d);
}

PetscErrorCode FbStencilsCreate(const FbSweep *sweep, FbBox own, FbStencils *stencils)
{
  const int      across = FB_ACROSS;
  const PetscInt p      = sweep->grid->rule[across].degree;

  PetscFunctionBeginUser;
  *stencils = (FbStencils){.sweep = *sweep, .own = own};
  /* The innermost block is a band, by diagonals, with a margin at both ends for the equations of other ranks. */
  stencils->equation_stride[across] = 1;
  stencils->column_stride[across]   = FbRoundUp(own.count[across] + 2 * p + FB_LANES, FB_LANES);
  PetscInt block                    = (2 * p + 1) * stencils->column_stride[across];

  for (int d = FbGridInnerAxis(sweep->grid); d >= 0; d--) {
    const PetscInt functions = Rule(stencils, d)->degree + 1;

    stencils->axis[d].block = stencils->column_stride[d] = block;
    stencils->equation_stride[d]                         = d ? RowSize(stencils, d) : 0;
    PetscCall(PetscMalloc1(4 * functions * block, &stencils->axis[d].samples));
    PetscCall(PetscCalloc1(functions * RowSize(stencils, d), &stencils->axis[d].rows));
    block = own.count[d] * stencils->equation_stride[d];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStencilsDestroy(FbStencils *stencils)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES - 1; d++) {
    PetscCall(PetscFree(stencils->axis[d].samples));
    PetscCall(PetscFree(stencils->axis[d].rows));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds the terms of a line to the band of φ, and to the next one, of φ'. `order` is the trial function's across. */
static void AddToBands(const FbStencils *stencils, Outer outer, const FbTile *tile, const FbTerms *terms, int order,
                       PetscReal band[])
{
  const int      along = FbGridInnerAxis(stencils->sweep.grid), across = FB_ACROSS;
  const PetscInt stride   = stencils->column_stride[across];
  PetscReal     *diagonal = band + tile->degree * (stride + 1) + tile->first - stencils->own.start[across];

  if (outer.test) {
    if (terms->slope[0]) FbTileAddProducts(tile, terms->slope[0], 0, order, diagonal, stride);
    return;
  }
  if (terms->value) FbTileAddProducts(tile, terms->value, 0, order, diagonal, stride);
  if (terms->slope[across]) FbTileAddProducts(tile, terms->slope[across], 1, order, diagonal, stride);
  if (terms->slope[along])
    FbTileAddProducts(tile, terms->slope[along], 0, order, diagonal + stencils->axis[along].block, stride);
}

/* The blocks at a point of the base's last axis. The terms are linear, so a derivative of u that is one everywhere
   gives its factors. */
static PetscErrorCode SampleLines(const FbStencils *stencils, Outer outer, PetscInt point, PetscReal blocks[])
{
  const FbSweep *sweep     = &stencils->sweep;
  const FbGrid  *grid      = sweep->grid;
  const int      along     = FbGridInnerAxis(grid);
  const PetscInt per_trial = TestOrders(&grid->rule[along]) * stencils->axis[along].block;
  FbLine         line;
  FbTerms        terms;

  PetscFunctionBeginUser;
  memset(line.u, 0, (along ? FB_MAX_DERIVATIVES : FB_U_ZETA) * sizeof *line.u);
  for (int m = 0; m < FB_MAX_DERIVATIVES; m++) {
    const int *orders = FbDerivativeOrders[m];

    if (!FbSweepReads(sweep, m) || (along && orders[0] != outer.trial)) continue;
    for (int at = 0; at < FB_TILE_POINTS; at++) line.u[m][at] = 1;
    for (PetscInt t = 0; t < grid->tile_count; t++) {
      FbLinePlace(grid, &grid->tiles[t], outer.point * grid->rule[along].count + point, &line);
      PetscCall(FbSweepCall(sweep, &line, &terms));
      AddToBands(stencils, outer, line.tile, &terms, orders[FB_ACROSS], blocks + orders[along] * per_trial);
    }
    memset(line.u[m], 0, sizeof *line.u);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The blocks at a point of the first of three axes: each is all the rows of the second. */
static PetscErrorCode SampleSheet(FbStencils *stencils, PetscInt point, PetscReal blocks[])
{
  const PetscInt   size = RowSize(stencils, 1), first = stencils->own.start[1];
  const PetscReal *row = NULL;

  PetscFunctionBeginUser;
  for (PetscInt trial = 0; trial < TrialOrders(Rule(stencils, 0)); trial++)
    for (PetscInt test = 0; test < TestOrders(Rule(stencils, 0)); test++) {
      stencils->axis[1].group = 0;
      PetscCall(PetscArrayzero(stencils->axis[1].rows, (Rule(stencils, 1)->degree + 1) * size));
      for (PetscInt i = first; i < first + stencils->own.count[1]; i++, blocks += size) {
        PetscCall(NextRow(stencils, 1, (Outer){point, test, trial}, i, &row));
        PetscCall(PetscArraycpy(blocks, row, size));
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The factor of each sample in the entries of test function a and trial function b of a group: the product of their
   derivatives at the sample's point. */
static void FindWeights(const FbRule *rule, const FbRulePoint points[], PetscInt a, PetscInt b, PetscReal weights[])
{
  for (PetscInt q = 0; q < rule->per_group; q++) {
    const FbTests tests = FbRuleTests(rule, &points[q]);

    for (PetscInt trial = 0; trial < TrialOrders(rule); trial++)
      for (PetscInt test = 0; test < TestOrders(rule); test++)
        *weights++ = (test ? tests.slope : tests.value)[a] * points[q].basis[trial][b];
  }
}

/* Adds the next group of points along axis d to the rows that it touches and this rank owns. */
static PetscErrorCode AddGroup(FbStencils *stencils, int d, Outer outer)
{
  FbStencilAxis     *axis = &stencils->axis[d];
  const FbRule      *rule = Rule(stencils, d);
  const PetscInt     p = rule->degree, first = axis->group++ * rule->per_group, size = axis->block;
  const PetscInt     per_point = TrialOrders(rule) * TestOrders(rule), count = rule->per_group * per_point;
  const FbRulePoint *points = rule->points + first;
  const FbTests      tests  = FbRuleTests(rule, points);
  PetscReal          weights[MOST_PAIRS][MOST_SAMPLES], *sums[MOST_PAIRS];
  PetscInt           pairs = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(axis->samples, count * size));
  for (PetscInt q = 0; q < rule->per_group; q++) {
    PetscReal *blocks = axis->samples + q * per_point * size;

    if (d == FbGridInnerAxis(stencils->sweep.grid)) PetscCall(SampleLines(stencils, outer, first + q, blocks));
    else PetscCall(SampleSheet(stencils, first + q, blocks));
  }
  for (PetscInt a = 0; a < tests.count; a++) {
    const PetscInt row = tests.first + a;

    if (!FbBoxHas(stencils->own, d, row)) continue;
    for (PetscInt b = 0; b <= p; b++) {
      const PetscInt column = points->element + b;

      FindWeights(rule, points, a, b, weights[pairs]);
      sums[pairs++] = Row(stencils, d, row) + (column - row + p) * size;
    }
  }
  for (PetscInt at = 0; at < size; at += CHUNK)
    for (PetscInt pair = 0; pair < pairs; pair++)
      FbAccumulate(count, weights[pair], axis->samples + at, size, PetscMin(CHUNK, size - at), sums[pair] + at);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Row i is complete once the groups up to the i-th have been added. */
static PetscErrorCode NextRow(FbStencils *stencils, int d, Outer outer, PetscInt i, const PetscReal *row[])
{
  const FbRule *rule = Rule(stencils, d);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(Row(stencils, d, i - 1), RowSize(stencils, d))); /* it now serves i + degree */
  while (stencils->axis[d].group < rule->groups && rule->first_group + stencils->axis[d].group <= i)
    PetscCall(AddGroup(stencils, d, outer));
  *row = Row(stencils, d, i);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStencilsNext(FbStencils *stencils, PetscInt i, const PetscReal *entries[])
{

  PetscFunctionBeginUser;
  PetscCall(NextRow(stencils, 0, (Outer){0}, i, entries));
  for (int d = 0; d < FB_MAX_AXES; d++)
    *entries += Rule(stencils, d)->degree * stencils->column_stride[d]; /* the diagonal */
  *entries += Rule(stencils, FB_ACROSS)->degree;                        /* the margin */
  PetscFunctionReturn(PETSC_SUCCESS);
}
