/* A test function's slope is a difference, φᵢ' = ψᵢ - ψᵢ₊₁ with ψⱼ = Σ_{i≥j} φᵢ'. So the products are tested with ψ,
   and an equation is the difference of two fluxes. Rounding then cancels between neighbours as it does in a sweep. In
   plain matrices it would add up to an error of ε / h. */
#include "space/products.h"

#include "band/combine.h"
#include "base/lanes.h"

enum { MOST = FB_MAX_DEGREE + 1, TERMS = 11, KINDS = 13 };

/* One Kronecker product: the axis of the test function's slope, whether u has its slope across, and the power of η. */
static const struct {
  int test, across, power;
} terms[TERMS] = {{FB_ALONG, 0, 0},   {FB_ALONG, 1, 0},   {FB_ALONG, 1, 1},  {FB_LATERAL, 0, 0},
                  {FB_LATERAL, 1, 0}, {FB_LATERAL, 1, 1}, {FB_ACROSS, 0, 0}, {FB_ACROSS, 0, 1},
                  {FB_ACROSS, 1, 0},  {FB_ACROSS, 1, 1},  {FB_ACROSS, 1, 2}};

/* What their blocks are made of: the term, and the axis of the slope of u. */
static const struct {
  int term, trial;
} kinds[KINDS] = {{0, FB_ALONG},  {1, FB_ACROSS}, {2, FB_ACROSS},  {3, FB_LATERAL}, {4, FB_ACROSS},
                  {5, FB_ACROSS}, {6, FB_ALONG},  {6, FB_LATERAL}, {7, FB_ALONG},   {7, FB_LATERAL},
                  {8, FB_ACROSS}, {9, FB_ACROSS}, {10, FB_ACROSS}};

static void ListByKind(const FbProductFactors *c, PetscInt stride, PetscReal list[])
{
  const PetscReal all[KINDS] = {c->base[0],     c->mixed[0][0], c->mixed[0][1], c->base[1],     c->mixed[1][0],
                                c->mixed[1][1], c->mixed[0][0], c->mixed[1][0], c->mixed[0][1], c->mixed[1][1],
                                c->across[0],   c->across[1],   c->across[2]};

  for (int kind = 0; kind < KINDS; kind++) list[kind * stride] = all[kind];
}

struct FbProductsData {
  const FbRule *rules;
  FbBox         own;
  PetscInt      rows[FB_MAX_AXES], widths[FB_MAX_AXES]; /* one row more than `own`, for the last flux */

  /* A block has the entries of all neighbours for each row of the base. A band lies diagonal by diagonal. */
  PetscReal *blocks[TERMS], *bands[TERMS];
  PetscBool  used[TERMS]; /* a flat bed has no need of some */

  /* The inner axis is the last of the base that has a degree. */
  int inner;
  PetscReal (*inner_tests)[2][MOST]; /* φ and ψ at each of its points */
  PetscReal *factors;                /* by kind, by the point along of one element of a 3D domain, and by inner point */
  PetscReal *lateral_sums;           /* of one kind, at each of those points along */
  PetscReal *sum, *flux;             /* of one row */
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

PetscErrorCode FbProductsCreate(const FbSpace *space, const FbRule rules[], FbProducts *created)
{
  const int      inner  = rules[FB_LATERAL].degree ? FB_LATERAL : FB_ALONG;
  const PetscInt points = rules[inner].count, sheets = inner ? rules[FB_ALONG].per_group : 1;
  FbProducts     self;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&self));
  *created    = self;
  self->rules = rules;
  self->own   = space->own;
  self->inner = inner;
  for (int d = 0; d < FB_MAX_AXES; d++) {
    self->rows[d]   = space->own.count[d] + (rules[d].degree > 0);
    self->widths[d] = 2 * rules[d].degree + 1;
  }
  const PetscInt length = self->rows[FB_ACROSS] = FbRoundUp(self->rows[FB_ACROSS], FB_LANES);

  PetscCall(PetscCalloc3(sheets * self->rows[FB_LATERAL] * self->widths[FB_LATERAL], &self->lateral_sums,
                         length + self->widths[FB_ACROSS] + FB_LANES, &self->sum, length, &self->flux));
  PetscCall(FbPagesCalloc(points, &self->inner_tests));
  PetscCall(FbPagesCalloc(KINDS * sheets * points, &self->factors));
  for (PetscInt k = 0; k < points; k++) FindTests(rules[inner].degree, &rules[inner].points[k], self->inner_tests[k]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProductsDestroy(FbProducts *products)
{
  FbProducts self = *products;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  for (int t = 0; t < TERMS; t++) {
    PetscCall(FbPagesFree(self->blocks[t]));
    PetscCall(PetscFree(self->bands[t]));
  }
  PetscCall(FbPagesFree(self->inner_tests));
  PetscCall(FbPagesFree(self->factors));
  PetscCall(PetscFree3(self->lateral_sums, self->sum, self->flux));
  PetscCall(PetscFree(*products));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void FillBand(FbProducts self, int t)
{
  const FbRule  *rule = &self->rules[FB_ACROSS];
  const PetscInt p = rule->degree, rows = self->rows[FB_ACROSS];
  PetscReal     *band = self->bands[t], tests[2][MOST], row[2 * MOST - 1];

  for (const FbRulePoint *point = rule->points; point < rule->points + rule->count; point++) {
    const PetscReal weight = point->weight * PetscPowRealInt(point->position, terms[t].power);
    const PetscInt  first  = point->element - self->own.start[FB_ACROSS];

    FindTests(p, point, tests);
    for (PetscInt a = PetscMax(-first, 0); a <= p && first + a < rows; a++)
      for (PetscInt k = 0; k <= p; k++)
        band[(p + k - a) * rows + first + a] +=
            weight * tests[terms[t].test == FB_ACROSS][a] * point->basis[terms[t].across][k];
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

static PetscErrorCode Use(FbProducts self, int t)
{
  const size_t size = BlockPlace(self, self->rows[FB_ALONG], 0);

  PetscFunctionBeginUser;
  self->used[t] = PETSC_TRUE;
  if (self->blocks[t]) PetscCall(PetscArrayzero(self->blocks[t], size));
  else {
    PetscCall(FbPagesCalloc(size, &self->blocks[t]));
    PetscCall(PetscCalloc1(self->widths[FB_ACROSS] * self->rows[FB_ACROSS], &self->bands[t]));
    FillBand(self, t);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Adds a kind to a band on the inner axis. `count` is that of an element's functions, and of its points. */
FB_INLINE void SumInner(PetscInt count, FbProducts self, int kind, const PetscReal factors[], PetscReal *restrict band)
{
  const int     d = self->inner, test = terms[kinds[kind].term].test == d, trial = kinds[kind].trial == d;
  const FbRule *rule = &self->rules[d];

  for (PetscInt start = 0; start < rule->count; start += count) {
    const PetscInt first = rule->points[start].element - self->own.start[d];

    for (PetscInt a = PetscMax(-first, 0); a < count && first + a < self->rows[d]; a++) {
      FbLanes sums[(MOST + FB_LANES - 1) / FB_LANES] = {0};

      for (PetscInt q = start; q < start + count; q++) {
        const PetscReal weight = factors[q] * self->inner_tests[q][test][a];

        /* Spare lanes read on into the basis' next derivative. */
        for (PetscInt k = 0; k < count; k += FB_LANES)
          sums[k / FB_LANES] += weight * FB_LOAD((const PetscReal *)rule->points[q].basis + trial * MOST + k);
      }
      for (PetscInt k = 0; k < count; k++)
        band[(first + a) * (2 * count - 1) + count - 1 - a + k] += ((PetscReal *)sums)[k];
    }
  }
}

/* In 3D that is the first half of a sum factorisation, at each point of one element along. */
FB_INLINE void SumElement(PetscInt count, FbProducts self, int kind, const PetscReal factors[],
                          const FbRulePoint points[])
{
  const int      term = kinds[kind].term, test = terms[term].test == FB_ALONG, trial = kinds[kind].trial == FB_ALONG;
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
      PetscReal *restrict entries = self->blocks[term] + BlockPlace(self, first + a, j) + (count - 1 - a) * width;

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

FB_KERNEL static void AddKind(FbProducts self, int kind, const PetscReal factors[], PetscInt element)
{
  const FbRule *along = &self->rules[FB_ALONG];

  if (self->inner == FB_ALONG)
    FB_UNROLLED(SumInner, along->per_group, self, kind, factors, self->blocks[kinds[kind].term]);
  else FB_UNROLLED(SumElement, along->per_group, self, kind, factors, along->points + element * along->per_group);
}

static PetscBool IsZero(PetscInt count, const PetscReal values[])
{
  for (PetscInt k = 0; k < count; k++)
    if (values[k] != 0) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* A 3D domain goes by its elements along, and the plane all at once. */
PetscErrorCode FbProductsAssemble(FbProducts self, FbFactorFunction *function, void *context)
{
  const PetscInt total = self->rules[FB_ACROSS].count ? FbBaseCount(self->rules) : 0;
  const PetscInt batch =
      self->inner == FB_ALONG ? total : self->rules[FB_ALONG].per_group * self->rules[FB_LATERAL].count;
  FbProductFactors factors;

  PetscFunctionBeginUser;
  for (int t = 0; t < TERMS; t++) self->used[t] = PETSC_FALSE;
  for (PetscInt first = 0; first < total; first += batch) {
    for (PetscInt k = 0; k < batch; k++) {
      PetscCall(function(first + k, &factors, context));
      ListByKind(&factors, batch, self->factors + k);
    }
    for (int kind = 0; kind < KINDS; kind++) {
      if (IsZero(batch, self->factors + kind * batch)) continue;
      if (!self->used[kinds[kind].term]) PetscCall(Use(self, kinds[kind].term));
      AddKind(self, kind, self->factors + kind * batch, first / batch);
    }
  }
  for (int t = 0; t < TERMS; t++)
    for (PetscInt row = 0; self->used[t] && !terms[t].across && row < self->rows[0] * self->rows[1]; row++)
      FbMakeSumZero((PetscInt)BlockPlace(self, 0, 1), self->blocks[t] + BlockPlace(self, 0, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

FB_INLINE void MultiplyBand(PetscInt count, PetscInt rows, const PetscReal *restrict band, const PetscReal *restrict x,
                            PetscBool add, PetscReal *restrict y)
{
  for (ptrdiff_t i = 0; i < rows; i += FB_LANES) {
    FbLanes sum = add ? FB_LOAD(y + i) : (FbLanes){0};

    for (ptrdiff_t k = 0; k < 2 * count - 1; k++) sum += FB_LOAD(band + k * rows + i) * FB_LOAD(x + i + k);
    FB_STORE(y + i) = sum;
  }
}

/* The flux along an axis for row (i, j) of the base, if there is any. A ψ does not reach the last neighbour. */
FB_KERNEL static PetscBool FindFlux(FbProducts self, int axis, const FbGhosted *u, PetscInt i, PetscInt j)
{
  const PetscInt   p = self->rules[FB_ALONG].degree, q = self->rules[FB_LATERAL].degree;
  const PetscInt   step = u->box.count[FB_ACROSS], leap = step * u->box.count[FB_LATERAL];
  const PetscInt   length = FbRoundUp(self->own.count[FB_ACROSS] + 2 * p, FB_LANES);
  const PetscInt   along = 2 * p + (axis != FB_ALONG), aside = 2 * q + (axis != FB_LATERAL);
  const PetscReal *corner = FbGhostedAt(u, self->own.start[FB_ALONG] + i - p, self->own.start[FB_LATERAL] + j - q,
                                        self->own.start[FB_ACROSS] - p);
  PetscBool        found  = PETSC_FALSE;

  for (int t = 0; t < TERMS; t++) {
    if (terms[t].test != axis || !self->used[t]) continue;
    const PetscReal *entries = self->blocks[t] + BlockPlace(self, i, j);

    if (!q) FbCombine(along, entries, corner, leap, length, self->sum);
    for (PetscInt a = 0; a < along && q; a++)
      (a ? FbAccumulate : FbCombine)(aside, entries + a * (2 * q + 1), corner + a * leap, step, length, self->sum);
    FB_UNROLLED(MultiplyBand, p + 1, self->rows[FB_ACROSS], self->bands[t], self->sum, found, self->flux);
    found = PETSC_TRUE;
  }
  return found;
}

PetscErrorCode FbProductsAdd(FbProducts self, const FbGhosted *u, PetscReal equations[])
{
  static const PetscReal signs[2] = {1, -1};
  const PetscInt *count = self->own.count, length = count[FB_ACROSS], leaps[2] = {count[FB_LATERAL] * length, length};
  int             used = 0;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < self->rows[FB_ALONG]; i++)
    for (PetscInt j = 0; j < self->rows[FB_LATERAL]; j++) {
      const PetscInt  index[2] = {i, j}, at = i * leaps[FB_ALONG] + j * length;
      const PetscBool owned[2] = {(PetscBool)(i < count[FB_ALONG]), (PetscBool)(j < count[FB_LATERAL])};

      for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
        if (!owned[1 - d] || !FindFlux(self, d, u, i, j)) continue;
        if (owned[d]) FbAccumulate(1, signs, self->flux, 0, length, equations + at);
        if (index[d]) FbAccumulate(1, signs + 1, self->flux, 0, length, equations + at - leaps[d]);
      }
      if (owned[0] && owned[1] && FindFlux(self, FB_ACROSS, u, i, j))
        FbAccumulate(2, signs, self->flux, 1, length, equations + at);
    }
  for (int t = 0; t < TERMS; t++) used += self->used[t];
  PetscCall(
      PetscLogFlops(2.0 * used * (self->widths[0] * self->widths[1] + self->widths[2]) * FbBoxSize(self->own, 0, 3)));
  PetscFunctionReturn(PETSC_SUCCESS);
}
