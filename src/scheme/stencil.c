/* Sum factorisation of the matrix. On each ruling, the linearised terms give a band matrix along η for each pair of
   derivatives along ξ, of the test function and of the trial function. */
#include "scheme/stencil.h"

#include "base/lanes.h"

enum { MOST_BANDS = 4 * (FB_MAX_DEGREE + 1) }; /* of a group: four pairs of derivatives at each point */
enum { MOST_PAIRS = (FB_MAX_DEGREE + 1) * (FB_MAX_DEGREE + 1) }; /* of a test and a trial function on an element */
enum { CHUNK = 128 }; /* entries of all the bands fit in the first-level cache */

/* How many derivatives along ξ take part, from the value on: φ and φ_ξ with u and u_ξ in the weak form, φ alone with
   u, u_ξ and u_ξξ in the strong one. */
static PetscInt TestOrders(const FbRule *along)
{
  return along->collocated ? 1 : 2;
}

static PetscInt TrialOrders(const FbRule *along)
{
  return along->collocated ? 3 : 2;
}

static PetscInt BandSize(const FbStencils *stencils)
{
  return stencils->width * stencils->length;
}

/* A function along ξ spans degree + 1 elements, so that many rows are in the making, and they take turns. */
static PetscReal *Row(const FbStencils *stencils, PetscInt i)
{
  return stencils->rows + FbWrap(i, stencils->system->method.degree + 1) * stencils->width * BandSize(stencils);
}

PetscErrorCode FbStencilsCreate(const FbSystem *system, const FbVolumeJacobian *jacobian, FbStencils *stencils)
{
  const PetscInt p = system->method.degree;

  PetscFunctionBeginUser;
  *stencils = (FbStencils){.system   = system,
                           .jacobian = jacobian,
                           .width    = 2 * p + 1,
                           .length   = FbRoundUp(system->patch.space.own.count[1] + 2 * p + FB_LANES, FB_LANES)};
  PetscCall(PetscMalloc1(4 * (p + 1) * BandSize(stencils), &stencils->bands));
  PetscCall(PetscCalloc1((p + 1) * stencils->width * BandSize(stencils), &stencils->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStencilsDestroy(FbStencils *stencils)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(stencils->bands));
  PetscCall(PetscFree(stencils->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The bands of one ruling: for each derivative of the trial function, that of φ, and that of φ_ξ if the form is weak.
   The terms are linear, so a derivative of u that is one everywhere gives its factors. */
static void FindBands(const FbStencils *stencils, PetscInt k, PetscReal bands[])
{
  const FbSystem *system = stencils->system;
  const PetscInt  p = system->method.degree, tested = TestOrders(&system->along), stride = stencils->length;
  const int       end = FbFormDerivatives(system->along.collocated ? FB_FORM_STRONG : FB_FORM_WEAK);
  FbLine          line;
  FbTerms         terms;

  memset(line.u, 0, (size_t)end * sizeof *line.u);
  for (int m = stencils->jacobian->reaction ? FB_U : FB_U_XI; m < end; m++) {
    const PetscInt *orders = FbDerivativeOrders[m];

    for (int at = 0; at < FB_TILE_POINTS; at++) line.u[m][at] = 1;
    for (const FbTile *tile = system->tiles; tile < system->tiles + system->tile_count; tile++) {
      PetscReal *diagonal = bands + orders[0] * tested * BandSize(stencils) + p * stride + p + tile->first -
                            system->patch.space.own.start[1];

      FbLinePlace(&line, tile, &system->along.points[k], &stencils->jacobian->rulings[k]);
      FbVolumeLinearTerms(system, stencils->jacobian, &line, &terms);
      if (terms.value) FbTileAddProducts(tile, terms.value, 0, orders[1], diagonal, stride);
      if (terms.across) FbTileAddProducts(tile, terms.across, 1, orders[1], diagonal, stride);
      if (terms.along) FbTileAddProducts(tile, terms.along, 0, orders[1], diagonal + BandSize(stencils), stride);
    }
    memset(line.u[m], 0, sizeof *line.u);
  }
}

/* The factor of each band in the entries of test function a and trial function b of a group: the product of their
   derivatives at the band's point. */
static void FindWeights(const FbRule *along, const FbRulePoint points[], PetscInt a, PetscInt b, PetscReal weights[])
{
  for (PetscInt q = 0; q < along->per_group; q++) {
    const FbTests tests = FbRuleTests(along, &points[q]);

    for (PetscInt trial = 0; trial < TrialOrders(along); trial++)
      for (PetscInt test = 0; test < TestOrders(along); test++)
        *weights++ = (test ? tests.slope : tests.value)[a] * points[q].basis[trial][b];
  }
}

/* Adds the next group of points along ξ to the rows that it touches and this rank owns. */
static PetscErrorCode AddGroup(FbStencils *stencils)
{
  const FbRule      *along = &stencils->system->along;
  const PetscInt     p = along->degree, first = stencils->group * along->per_group, size = BandSize(stencils);
  const PetscInt     per_point = TrialOrders(along) * TestOrders(along), count = along->per_group * per_point;
  const FbRulePoint *points = along->points + first;
  const FbTests      tests  = FbRuleTests(along, points);
  PetscReal          weights[MOST_PAIRS][MOST_BANDS], *sums[MOST_PAIRS];
  PetscInt           pairs = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(stencils->bands, count * size));
  for (PetscInt q = 0; q < along->per_group; q++)
    FindBands(stencils, first + q, stencils->bands + q * per_point * size);
  for (PetscInt a = 0; a < tests.count; a++) {
    const PetscInt row = tests.first + a;

    if (!FbBoxHas(stencils->system->patch.space.own, 0, row)) continue;
    for (PetscInt b = 0; b <= p; b++) {
      const PetscInt column = points->element + b;

      FindWeights(along, points, a, b, weights[pairs]);
      sums[pairs++] = Row(stencils, row) + (column - row + p) * size;
    }
  }
  for (PetscInt at = 0; at < size; at += CHUNK)
    for (PetscInt pair = 0; pair < pairs; pair++)
      FbAccumulate(count, weights[pair], stencils->bands + at, size, PetscMin(CHUNK, size - at), sums[pair] + at);
  stencils->group++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Row i is complete once the groups up to the i-th have been added. */
PetscErrorCode FbStencilsNext(FbStencils *stencils, PetscInt i, const PetscReal *entries[])
{
  const FbRule *along = &stencils->system->along;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(Row(stencils, i - 1), stencils->width * BandSize(stencils))); /* it now serves i + degree */
  while (stencils->group < along->groups && along->first_group + stencils->group <= i) PetscCall(AddGroup(stencils));
  *entries = Row(stencils, i) + along->degree;
  PetscFunctionReturn(PETSC_SUCCESS);
}
