/* A test function's slope is a difference, φᵢ' = ψᵢ - ψᵢ₊₁ with ψⱼ = Σ_{i≥j} φᵢ'. So the products are tested with ψ,
   and an equation is the difference of two fluxes. Rounding then cancels between neighbours as it does in a sweep. In
   plain matrices it would add up to an error of ε / h. */
#include "space/products.h"

#include "band/combine.h"
#include "base/lanes.h"
#include "space/sweep.h"

enum { MOST = FB_MAX_DEGREE + 1, TERMS = 17, KINDS = 24, WEAK_KINDS = 13 };
enum { STORED, TRANSIENT, FORMS };
enum { POINT = FB_MAX_AXES };    /* in place of the axis of a test function's slope, where the term is collocated */
enum { GROUP = 3, VECTORS = 4 }; /* so many terms at a time, on so many vectors across, fill the registers */

_Static_assert(VECTORS *FB_LANES <= FB_ROW_PADDING, "the last vectors of a row lie in its padding");

/* One Kronecker product: the axis of the test function's slope, the order of u's derivative by η, and η's power. */
static const struct {
  int test, across, power;
} terms[TERMS] = {{FB_ALONG, 0, 0},   {FB_ALONG, 1, 0},  {FB_ALONG, 1, 1},  {FB_LATERAL, 0, 0}, {FB_LATERAL, 1, 0},
                  {FB_LATERAL, 1, 1}, {FB_ACROSS, 0, 0}, {FB_ACROSS, 0, 1}, {FB_ACROSS, 1, 0},  {FB_ACROSS, 1, 1},
                  {FB_ACROSS, 1, 2},  {POINT, 0, 0},     {POINT, 1, 0},     {POINT, 1, 1},      {POINT, 2, 0},
                  {POINT, 2, 1},      {POINT, 2, 2}};

/* What their blocks are made of: the term, the factor, and the orders of u's derivative by ξ and ζ. */
static const struct {
  int term, factor, trial[2];
} kinds[KINDS] = {
    {0, FB_FACTOR_BASE, {1, 0}},        {1, FB_FACTOR_MIXED, {0, 0}},       {2, FB_FACTOR_MIXED + 1, {0, 0}},
    {3, FB_FACTOR_BASE + 1, {0, 1}},    {4, FB_FACTOR_MIXED + 2, {0, 0}},   {5, FB_FACTOR_MIXED + 3, {0, 0}},
    {6, FB_FACTOR_MIXED, {1, 0}},       {6, FB_FACTOR_MIXED + 2, {0, 1}},   {7, FB_FACTOR_MIXED + 1, {1, 0}},
    {7, FB_FACTOR_MIXED + 3, {0, 1}},   {8, FB_FACTOR_ACROSS, {0, 0}},      {9, FB_FACTOR_ACROSS + 1, {0, 0}},
    {10, FB_FACTOR_ACROSS + 2, {0, 0}}, {11, FB_FACTOR_BASE, {2, 0}},       {11, FB_FACTOR_BASE + 1, {0, 2}},
    {12, FB_FACTOR_MIXED, {1, 0}},      {12, FB_FACTOR_MIXED + 2, {0, 1}},  {12, FB_FACTOR_DRIFT, {0, 0}},
    {13, FB_FACTOR_MIXED + 1, {1, 0}},  {13, FB_FACTOR_MIXED + 3, {0, 1}},  {13, FB_FACTOR_DRIFT + 1, {0, 0}},
    {14, FB_FACTOR_ACROSS, {0, 0}},     {15, FB_FACTOR_ACROSS + 1, {0, 0}}, {16, FB_FACTOR_ACROSS + 2, {0, 0}}};

struct FbProductsData {
  const FbRule *rules;
  PetscBool     collocated;
  FbBox         own;

  /* Collocation's rows are its points. Galerkin has one row more than `own`, for the last flux. */
  PetscInt rows[FB_MAX_AXES], widths[FB_MAX_AXES];

  /* A block has the entries of all neighbours for each row of the base. A band lies diagonal by diagonal. */
  PetscReal *blocks[FORMS][TERMS], *bands[TERMS];
  PetscBool  used[FORMS][TERMS]; /* a flat bed has no need of some */
  PetscInt   held[FORMS];        /* the rows along that the blocks have room for; row i lies at i modulo that */
  FbRange    diagonals;          /* of the bands, that are not zero */

  /* The inner axis is the last of the base that has a degree. */
  int inner;
  PetscReal (*inner_tests)[2][MOST]; /* φ and ψ at each of its points */
  PetscReal *factors;                /* on one group of points along a 3D domain, or on all of the plane's base */
  PetscReal *lateral_sums;           /* of one kind, at each of those points along */
  PetscReal *sums, *flux;            /* of one row: for a group of terms, and for an axis */
  PetscInt   length;                 /* of one term's sums */
};

static void FindTests(PetscInt degree, const FbRulePoint *point, PetscReal tests[2][MOST])
{
  PetscReal sum = 0;

  for (PetscInt k = degree; k >= 0; k--) {
    sum += point->basis[1][k];
    tests[0][k] = point->basis[0][k];
    tests[1][k] = k ? sum : 0;
  }
}

/* The diagonals on which the points across have their functions; the main one is that of the degree. */
static FbRange FindDiagonals(const FbRule *rule)
{
  PetscInt first = rule->degree, last = first;

  if (!rule->collocated) return (FbRange){0, 2 * rule->degree + 1};
  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    first = PetscMin(first, rule->degree + point->element - point->group);
    last  = PetscMax(last, 2 * rule->degree + point->element - point->group);
  }
  return (FbRange){first, last + 1 - first};
}

PetscErrorCode FbProductsCreate(const FbSpace *space, const FbRule rules[], FbProducts *created)
{
  const int       inner  = rules[FB_LATERAL].degree ? FB_LATERAL : FB_ALONG;
  const PetscInt  points = rules[inner].count, sheets = inner ? rules[FB_ALONG].per_group : 1;
  const PetscBool collocated = rules[FB_ACROSS].collocated;
  FbProducts      self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created = self;
  *self    = (struct FbProductsData){.rules      = rules,
                                     .collocated = collocated,
                                     .own        = space->own,
                                     .diagonals  = FindDiagonals(&rules[FB_ACROSS]),
                                     .inner      = inner};
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    self->rows[d]   = collocated ? rules[d].count : space->own.count[d] + (rules[d].degree > 0);
    self->widths[d] = (collocated ? 1 : 2) * rules[d].degree + 1;
  }
  self->held[STORED]      = self->rows[FB_ALONG];
  self->held[TRANSIENT]   = inner == FB_ALONG ? self->rows[FB_ALONG] : collocated ? 1 : rules[FB_ALONG].degree + 1;
  self->rows[FB_ACROSS]   = FbRoundUp(space->own.count[FB_ACROSS] + !collocated, FB_LANES);
  self->widths[FB_ACROSS] = 2 * rules[FB_ACROSS].degree + 1;
  self->length            = FbRoundUp(self->rows[FB_ACROSS] + self->widths[FB_ACROSS], VECTORS * FB_LANES);
  PetscCall(PetscCalloc3(sheets * self->rows[FB_LATERAL] * self->widths[FB_LATERAL], &self->lateral_sums,
                         GROUP * self->length + FB_ALIGNMENT, &self->sums, self->rows[FB_ACROSS], &self->flux));
  PetscCall(FbPagesCalloc(FB_FACTORS * sheets * points, &self->factors));
  if (collocated) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPagesCalloc(points, &self->inner_tests));
  for (PetscInt k = 0; k < points; k++) FindTests(rules[inner].degree, &rules[inner].points[k], self->inner_tests[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProductsDestroy(FbProducts *products)
{
  FbProducts self = *products;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  for (int t = 0; t < TERMS; t++) {
    for (int form = 0; form < FORMS; form++) PetscCall(FbPagesFree(self->blocks[form][t]));
    PetscCall(PetscFree(self->bands[t]));
  }
  PetscCall(FbPagesFree(self->inner_tests));
  PetscCall(FbPagesFree(self->factors));
  PetscCall(PetscFree3(self->lateral_sums, self->sums, self->flux));
  PetscCall(PetscFree(*products));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FillBand(FbProducts self, int t)
{
  const FbRule  *rule = &self->rules[FB_ACROSS];
  const PetscInt p = rule->degree, rows = self->rows[FB_ACROSS], start = self->own.start[FB_ACROSS];
  PetscReal     *band = self->bands[t], slopes[2][MOST], row[2 * MOST - 1];

  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    const PetscReal weight = point->weight * PetscPowRealInt(point->position, terms[t].power);
    FbTests         tests  = FbRuleTests(rule, point);

    if (terms[t].test == FB_ACROSS) FindTests(p, point, slopes), tests.value = slopes[1];
    for (PetscInt i = PetscMax(tests.first, start); i < PetscMin(tests.first + tests.count, start + rows); i++)
      for (PetscInt k = 0; k <= p; k++)
        band[(p + point->element + k - i) * rows + i - start] +=
            weight * tests.value[i - tests.first] * point->basis[terms[t].across][k];
  }
  for (PetscInt i = 0; i < rows && terms[t].across; i++) {
    for (PetscInt k = 0; k <= 2 * p; k++) row[k] = band[k * rows + i];
    FbMakeSumZero(2 * p + 1, row);
    for (PetscInt k = 0; k <= 2 * p; k++) band[k * rows + i] = row[k];
  }
}

static size_t BlockPlace(FbProducts self, PetscInt i, PetscInt j)
{
  return (size_t)(i * self->rows[FB_LATERAL] + j) * (size_t)(self->widths[FB_ALONG] * self->widths[FB_LATERAL]);
}

static PetscErrorCode Use(FbProducts self, int form, int t)
{
  const size_t size = BlockPlace(self, self->held[form], 0);

  PetscFunctionBeginUser;
  self->used[form][t] = PETSC_TRUE;
  if (self->blocks[form][t]) PetscCall(PetscArrayzero(self->blocks[form][t], size));
  else PetscCall(FbPagesCalloc(size, &self->blocks[form][t]));
  if (self->bands[t]) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscCalloc1(self->widths[FB_ACROSS] * self->rows[FB_ACROSS], &self->bands[t]));
  FillBand(self, t);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a kind to a band on the inner axis. `count` is that of an element's functions, and of its points. */
FB_INLINE void SumInner(PetscInt count, FbProducts self, int kind, const PetscReal factors[], PetscReal *restrict band)
{
  const int     d = self->inner, test = terms[kinds[kind].term].test == d, trial = kinds[kind].trial[d];
  const FbRule *rule = &self->rules[d];

  /* In this order the next sums go to another row, and so do not wait for the stores of the last. */
  for (PetscInt a = 0; a < count; a++)
    for (PetscInt start = 0; start < rule->count; start += count) {
      const PetscInt row                                    = rule->points[start].element + a - self->own.start[d];
      FbLanes        sums[(MOST + FB_LANES - 1) / FB_LANES] = {0};

      if (row < 0 || row >= self->rows[d]) continue;
      for (PetscInt q = start; q < start + count; q++) {
        const PetscReal weight = factors[q] * self->inner_tests[q][test][a];

        /* Spare lanes read on into the basis' next derivative. */
        for (PetscInt k = 0; k < count; k += FB_LANES)
          sums[k / FB_LANES] += weight * FB_LOAD((const PetscReal *)rule->points[q].basis + trial * MOST + k);
      }
      for (PetscInt k = 0; k < count; k++) band[row * (2 * count - 1) + count - 1 - a + k] += ((PetscReal *)sums)[k];
    }
}

/* In 3D that is the first half of a sum factorisation, at each point of one element along. */
FB_INLINE void SumElement(PetscInt count, FbProducts self, int kind, const PetscReal factors[],
                          const FbRulePoint points[], PetscInt held, PetscReal block[])
{
  const int      test = terms[kinds[kind].term].test == FB_ALONG, trial = kinds[kind].trial[FB_ALONG];
  const PetscInt width = 2 * count - 1, size = self->rows[FB_LATERAL] * width,
                 first = points->element - self->own.start[FB_ALONG];
  PetscReal tests[MOST][2][MOST], trials[MOST][MOST * (2 * MOST - 1)];

  memset(self->lateral_sums, 0, (size_t)(count * size) * sizeof(PetscReal));
  for (PetscInt q = 0; q < count; q++) {
    SumInner(count, self, kind, factors + q * self->rules[FB_LATERAL].count, self->lateral_sums + q * size);
    FindTests(count - 1, &points[q], tests[q]);
  }
  for (PetscInt j = 0; j < self->rows[FB_LATERAL]; j++) {
    for (PetscInt q = 0; q < count; q++)
      for (PetscInt k = 0; k < count; k++)
        for (PetscInt l = 0; l < width; l++)
          trials[q][k * width + l] = points[q].basis[trial][k] * self->lateral_sums[q * size + j * width + l];
    for (PetscInt a = PetscMax(-first, 0); a < count && first + a < self->rows[FB_ALONG]; a++) {
      PetscReal *restrict entries = block + BlockPlace(self, (first + a) % held, j) + (count - 1 - a) * width;

      FB_SIMD
      for (PetscInt k = 0; k < count * width; k++) {
        PetscReal sum = entries[k];

        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): the loops above fill just so many */
        for (PetscInt q = 0; q < count; q++) sum += tests[q][test][a] * trials[q][k];
        entries[k] = sum;
      }
    }
  }
}

/* A collocated row has the functions of its point's element. */
FB_INLINE void SumPoints(PetscInt count, int kind, const PetscReal factors[], const FbRule rules[],
                         PetscReal *restrict entries)
{
  const PetscInt along = rules[FB_ALONG].degree + 1;

  for (PetscInt i = 0; i < rules[FB_ALONG].count; i++)
    for (PetscInt j = 0; j < rules[FB_LATERAL].count; j++, factors++)
      for (PetscInt a = 0; a < along; a++, entries += count) {
        const PetscReal  weight = *factors * rules[FB_ALONG].points[i].basis[kinds[kind].trial[FB_ALONG]][a];
        const PetscReal *aside  = rules[FB_LATERAL].points[j].basis[kinds[kind].trial[FB_LATERAL]];

        for (PetscInt b = 0; b < count; b++) entries[b] += weight * aside[b];
      }
}

/* The first row along that a part adds to, which may lie before this rank's. */
static PetscInt FirstRow(FbProducts self, const FbBasePart *part)
{
  const FbRulePoint *first = part->rules[FB_ALONG].points;

  return self->collocated ? (PetscInt)(first - self->rules[FB_ALONG].points)
                          : first->element - self->own.start[FB_ALONG];
}

FB_KERNEL static void AddKind(FbProducts self, int form, int kind, const PetscReal factors[], const FbBasePart *part)
{
  const FbRule  *along = &part->rules[FB_ALONG];
  const PetscInt held  = self->held[form];
  PetscReal     *block = self->blocks[form][kinds[kind].term];

  if (self->collocated)
    FB_UNROLLED(SumPoints, self->widths[FB_LATERAL], kind, factors, part->rules,
                block + BlockPlace(self, FirstRow(self, part) % held, 0));
  else if (self->inner == FB_ALONG) FB_UNROLLED(SumInner, along->per_group, self, kind, factors, block);
  else FB_UNROLLED(SumElement, along->per_group, self, kind, factors, along->points, held, block);
}

static PetscBool IsZero(PetscInt count, const PetscReal values[])
{
  for (PetscInt k = 0; k < count; k++)
    if (values[k] != 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

typedef struct {
  int               form;
  FbFactorFunction *function;
  void             *context;
  FbBasePart        next;
} Assembly;

/* A 3D domain goes by its groups of points along, and the plane all at once. */
static Assembly BeginAssembly(FbProducts self, int form, FbFactorFunction *function, void *context)
{
  Assembly work = {form, function, context, {{self->rules[FB_ALONG], self->rules[FB_LATERAL]}, 0}};

  if (self->inner == FB_LATERAL) work.next.rules[FB_ALONG].count = self->rules[FB_ALONG].per_group;
  for (int t = 0; t < TERMS; t++) self->used[form][t] = PETSC_FALSE;
  return work;
}

/* Completes row i along, once the rows before it are complete. */
static PetscErrorCode AssembleRow(FbProducts self, Assembly *work, PetscInt i)
{
  const int      form  = work->form;
  FbBasePart    *part  = &work->next;
  const PetscInt total = self->rules[FB_ACROSS].count ? FbBaseCount(self->rules) : 0, count = FbBaseCount(part->rules);

  PetscFunctionBeginUser;
  while (part->first < total && FirstRow(self, part) <= i) {
    PetscCall(work->function(part, self->factors, work->context));
    for (int kind = self->collocated ? WEAK_KINDS : 0; kind < (self->collocated ? KINDS : WEAK_KINDS); kind++) {
      const PetscReal *factors = self->factors + kinds[kind].factor * count;

      if (IsZero(count, factors)) continue;
      if (!self->used[form][kinds[kind].term]) PetscCall(Use(self, form, kinds[kind].term));
      AddKind(self, form, kind, factors, part);
    }
    part->first += count;
    part->rules[FB_ALONG].points += part->rules[FB_ALONG].count;
  }
  for (int t = 0; t < TERMS; t++)
    for (PetscInt j = 0; self->used[form][t] && !terms[t].across && j < self->rows[FB_LATERAL]; j++)
      FbMakeSumZero((PetscInt)BlockPlace(self, 0, 1),
                    self->blocks[form][t] + BlockPlace(self, i % self->held[form], j));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProductsAssemble(FbProducts self, FbFactorFunction *function, void *context)
{
  Assembly work = BeginAssembly(self, STORED, function, context);

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < self->rows[FB_ALONG]; i++) PetscCall(AssembleRow(self, &work, i));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The terms of one axis' flux, or the collocated ones, and the neighbours that their blocks reach. */
typedef struct {
  int      count, term[TERMS];
  PetscInt neighbours;
  struct {
    PetscInt entry, row; /* its places in a row of a block, and in a ghosted array from the first neighbour on */
  } neighbour[(2 * MOST - 1) * (2 * MOST - 1)];
} Flux;

/* A ψ does not reach the last neighbour. */
static void PlanFlux(FbProducts self, int test, const FbGhosted *const fields[FORMS], Flux *flux)
{
  const FbBox box = fields[fields[STORED] ? STORED : TRANSIENT]->box;

  flux->count = 0, flux->neighbours = 0;
  for (int t = 0; t < TERMS; t++)
    if (terms[t].test == test && ((fields[STORED] && self->used[STORED][t]) || self->used[TRANSIENT][t]))
      flux->term[flux->count++] = t;
  for (PetscInt a = 0; a < self->widths[FB_ALONG] - (test == FB_ALONG); a++)
    for (PetscInt b = 0; b < self->widths[FB_LATERAL] - (test == FB_LATERAL); b++, flux->neighbours++) {
      flux->neighbour[flux->neighbours].entry = a * self->widths[FB_LATERAL] + b;
      flux->neighbour[flux->neighbours].row   = (a * box.count[FB_LATERAL] + b) * box.count[FB_ACROSS];
    }
}

/* One row of the base. For each form, its place in the blocks and its first neighbour's row in the field, or NULL. */
typedef struct {
  size_t           place[FORMS];
  const PetscReal *corner[FORMS];
} Row;

/* Multiplies the blocks of `count` terms with the fields, whose rows are loaded once for all. The last vectors reach
   into the padding of those rows. */
FB_INLINE void MultiplyBlocks(int count, FbProducts self, const Flux *flux, const int term[], const Row *row,
                              PetscReal *restrict sums)
{
  static const PetscReal unused[(2 * MOST - 1) * (2 * MOST - 1)] = {0};
  const PetscInt         length = self->own.count[FB_ACROSS] + self->widths[FB_ACROSS] - 1;
  const PetscReal       *entries[FORMS][GROUP];

  for (int form = 0; form < FORMS; form++)
    for (int t = 0; t < count; t++)
      entries[form][t] = self->used[form][term[t]] ? self->blocks[form][term[t]] + row->place[form] : unused;
  for (ptrdiff_t at = 0; at < length; at += VECTORS * FB_LANES) {
    FbLanes totals[GROUP][VECTORS] = {0};

    for (int form = 0; form < FORMS; form++)
      for (PetscInt k = 0; k < (row->corner[form] ? flux->neighbours : 0); k++) {
        const PetscReal *u = row->corner[form] + at + flux->neighbour[k].row;

        for (int v = 0; v < VECTORS; v++)
          for (int t = 0; t < count; t++)
            totals[t][v] += entries[form][t][flux->neighbour[k].entry] * FB_LOAD(u + v * FB_LANES);
      }
    for (int t = 0; t < count; t++)
      for (int v = 0; v < VECTORS; v++) FB_STORE(sums + t * self->length + at + v * FB_LANES) = totals[t][v];
  }
}

FB_INLINE void MultiplyBand(PetscInt diagonals, PetscInt           rows, const PetscReal *restrict band,
                            const PetscReal *restrict x, PetscBool add, PetscReal *restrict y)
{
  for (ptrdiff_t i = 0; i < rows; i += FB_LANES) {
    FbLanes sum = add ? FB_LOAD(y + i) : (FbLanes){0};

    for (ptrdiff_t k = 0; k < diagonals; k++) sum += FB_LOAD(band + k * rows + i) * FB_LOAD(x + i + k);
    FB_STORE(y + i) = sum;
  }
}

/* Sets self->flux for one row of the base. The terms go in groups of nearly equal size. */
FB_KERNEL static void FindFlux(FbProducts self, const Flux *flux, const Row *row)
{
  const PetscInt rows = self->rows[FB_ACROSS], skipped = self->diagonals.first;
  PetscReal     *sums = FbAligned(self->sums);

  for (int first = 0, left = (flux->count + GROUP - 1) / GROUP; left; left--) {
    const int count = (flux->count - first) / left, *term = flux->term + first;

    if (count == 1) MultiplyBlocks(1, self, flux, term, row, sums);
    else if (count == 2) MultiplyBlocks(2, self, flux, term, row, sums);
    else MultiplyBlocks(GROUP, self, flux, term, row, sums);
    for (int t = 0; t < count; t++, first++)
      FB_UNROLLED(MultiplyBand, self->diagonals.count, rows, self->bands[term[t]] + skipped * rows,
                  sums + t * self->length + skipped, (PetscBool)(first > 0), self->flux);
  }
}

/* Row (i, j) of the blocks, whose first neighbour is the function (along, aside). */
static Row RowAt(FbProducts self, const FbGhosted *const fields[FORMS], PetscInt i, PetscInt j, PetscInt along,
                 PetscInt aside)
{
  Row row = {{0}, {NULL}};

  for (int form = 0; form < FORMS; form++) {
    if (!fields[form]) continue;
    row.place[form] = BlockPlace(self, i % self->held[form], j);
    row.corner[form] =
        FbGhostedAt(fields[form], along, aside, self->own.start[FB_ACROSS] - self->rules[FB_ACROSS].degree);
  }
  return row;
}

static void AddCollocated(FbProducts self, const Flux *flux, const FbGhosted *const fields[FORMS], PetscInt i,
                          PetscReal equations[])
{
  const PetscInt length = self->own.count[FB_ACROSS];

  for (PetscInt j = 0; j < self->rows[FB_LATERAL] && flux->count; j++) {
    const FbRulePoint *along = &self->rules[FB_ALONG].points[i], *aside = &self->rules[FB_LATERAL].points[j];
    const Row          row = RowAt(self, fields, i, j, along->element, aside->element);

    FindFlux(self, flux, &row);
    FbAccumulate(1, (PetscReal[]){1}, self->flux, 0, length,
                 equations + FbBasePlace(self->own, along->group, aside->group) * length);
  }
}

static void AddDifferences(FbProducts self, const Flux fluxes[FB_MAX_AXES], const FbGhosted *const fields[FORMS],
                           PetscInt i, PetscReal equations[])
{
  static const PetscReal signs[2] = {1, -1};
  const PetscInt *count = self->own.count, length = count[FB_ACROSS], leaps[2] = {count[FB_LATERAL] * length, length};

  for (PetscInt j = 0; j < self->rows[FB_LATERAL]; j++) {
    const PetscInt  index[2] = {i, j}, at = i * leaps[FB_ALONG] + j * length;
    const PetscBool owned[2] = {(PetscBool)(i < count[FB_ALONG]), (PetscBool)(j < count[FB_LATERAL])};
    const Row       row      = RowAt(self, fields, i, j, self->own.start[FB_ALONG] + i - self->rules[FB_ALONG].degree,
                                     self->own.start[FB_LATERAL] + j - self->rules[FB_LATERAL].degree);

    for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
      if (!owned[1 - d] || !fluxes[d].count) continue;
      FindFlux(self, &fluxes[d], &row);
      if (owned[d]) FbAccumulate(1, signs, self->flux, 0, length, equations + at);
      if (index[d]) FbAccumulate(1, signs + 1, self->flux, 0, length, equations + at - leaps[d]);
    }
    if (!owned[0] || !owned[1] || !fluxes[FB_ACROSS].count) continue;
    FindFlux(self, &fluxes[FB_ACROSS], &row);
    FbAccumulate(2, signs, self->flux, 1, length, equations + at);
  }
}

/* Makes room for a later row of the transient form. */
static PetscErrorCode ClearRow(FbProducts self, PetscInt i)
{
  const PetscInt held = self->held[TRANSIENT];

  PetscFunctionBeginUser;
  for (int t = 0; t < TERMS && i + held < self->rows[FB_ALONG]; t++)
    if (self->used[TRANSIENT][t])
      PetscCall(PetscArrayzero(self->blocks[TRANSIENT][t] + BlockPlace(self, i % held, 0), BlockPlace(self, 1, 0)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProductsAdd(FbProducts self, const FbGhosted *u, const FbTransientForm *transient,
                             PetscReal equations[])
{
  const FbTransientForm  second        = transient ? *transient : (FbTransientForm){NULL, NULL, NULL};
  const FbGhosted *const fields[FORMS] = {u, second.u};
  Assembly               work          = BeginAssembly(self, TRANSIENT, second.function, second.context);
  Flux                   fluxes[POINT + 1];
  PetscInt               products = 0; /* for each equation */

  PetscFunctionBeginUser;
  if (!FbBoxSize(self->own, 0, FB_MAX_AXES) || !(u || second.u)) PetscFunctionReturn(PETSC_SUCCESS);
  for (PetscInt i = 0, planned = 0; i < self->rows[FB_ALONG]; i++) {
    if (second.u) PetscCall(AssembleRow(self, &work, i));
    if (!i || planned != work.next.first) { /* a new part may have brought new terms */
      planned = work.next.first, products = 0;
      for (int test = 0; test <= POINT; test++) {
        PlanFlux(self, test, fields, &fluxes[test]);
        products += fluxes[test].count * ((u && second.u ? 2 : 1) * fluxes[test].neighbours + self->diagonals.count);
      }
    }
    if (self->collocated) AddCollocated(self, &fluxes[POINT], fields, i, equations);
    else AddDifferences(self, fluxes, fields, i, equations);
    PetscCall(ClearRow(self, i));
  }
  PetscCall(PetscLogFlops(2.0 * (double)products * (double)FbBoxSize(self->own, 0, 3)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
