/* Sum factorisation of the matrix. On each ruling, the linearised terms of the basis functions along η give a band
   matrix for each pair of derivatives along ξ, of the test function and of the trial function. */
#include "scheme/stencil.h"

#include "base/index.h"

enum { MOST_BANDS = 4 * (FB_MAX_DEGREE + 1) };

static PetscInt BandSize(const FbStencils *stencils)
{
  return stencils->width * stencils->length;
}

static PetscReal *Row(const FbStencils *stencils, PetscInt i)
{
  return stencils->rows + FbWrap(i, stencils->system->method.degree + 1) * stencils->width * BandSize(stencils);
}

PetscErrorCode FbStencilsCreate(const FbSystem *system, const FbVolumeJacobian *jacobian, FbStencils *stencils)
{
  const PetscInt p = system->method.degree;

  PetscFunctionBeginUser;
  *stencils = (FbStencils){system, jacobian, 2 * p + 1, system->patch.space.own.count[1], 0, NULL, NULL};
  PetscCall(PetscMalloc1(4 * (p + 1) * BandSize(stencils) + 1, &stencils->bands));
  PetscCall(PetscCalloc1((p + 1) * stencils->width * BandSize(stencils) + 1, &stencils->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStencilsDestroy(FbStencils *stencils)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(stencils->bands));
  PetscCall(PetscFree(stencils->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Tests the terms of each group's bth function, and adds them to the diagonals of a band. */
static void AddToBand(const FbStencils *stencils, const FbTile *tile, PetscInt b, const PetscReal value[],
                      const PetscReal slope[], PetscReal band[])
{
  const PetscInt         p = tile->degree, start = stencils->system->patch.space.own.start[1];
  _Alignas(32) PetscReal moments[FB_MAX_DEGREE + 1][FB_TILE_ROW];

  if (!tile->collocated) FbTileMoments(tile, value, slope, moments);
  for (PetscInt a = 0; a <= (tile->collocated ? 0 : p); a++) {
    const PetscInt   row = tile->first + a - start, offset = tile->first_read + b - tile->first - a;
    const PetscInt   end  = PetscMin(tile->groups, stencils->length - row);
    const PetscReal *from = tile->collocated ? value : moments[a];
    PetscReal       *to   = band + (offset + p) * stencils->length;

    for (PetscInt e = PetscMax(0, -row); e < end; e++) to[row + e] += from[e];
  }
}

/* The bands of one ruling for derivative d of the trial function: that of φ, then that of φ_ξ if the form is weak. */
static void FindBands(const FbStencils *stencils, PetscInt k, PetscInt d, PetscReal bands[])
{
  const FbSystem *system = stencils->system;
  FbLine          line;
  FbTerms         terms;

  memset(line.u, 0, sizeof line.u);
  for (const FbTile *tile = system->tiles; tile < system->tiles + system->tile_count; tile++)
    for (PetscInt b = 0; b < tile->width; b++) {
      FbLinePlace(&line, tile, &system->along.points[k], &stencils->jacobian->rulings[k]);
      for (int m = 0; m < FbFormDerivatives(tile->collocated ? FB_FORM_STRONG : FB_FORM_WEAK); m++)
        if (FbDerivativeOrders[m][0] == d) FbTileGetBasis(tile, FbDerivativeOrders[m][1], b, line.u[m]);
      FbVolumeLinearTerms(system, stencils->jacobian, &line, &terms);
      AddToBand(stencils, tile, b, terms.value, terms.across, bands);
      if (terms.along) AddToBand(stencils, tile, b, terms.along, NULL, bands + BandSize(stencils));
    }
}

static PetscErrorCode AddGroup(FbStencils *stencils)
{
  const FbRule  *along = &stencils->system->along;
  const PetscInt p = along->degree, first = stencils->group * along->per_group, size = BandSize(stencils);
  const PetscInt tested = along->collocated ? 1 : 2, tried = along->collocated ? 3 : 2,
                 count      = along->per_group * tried * tested;
  const FbRulePoint *points = along->points + first;
  const FbTests      tests  = FbRuleTests(along, points);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(stencils->bands, count * size));
  for (PetscInt m = 0; m < count; m += tested)
    FindBands(stencils, first + m / tested / tried, m / tested % tried, stencils->bands + m * size);
  for (PetscInt a = 0; a < tests.count; a++)
    for (PetscInt b = 0; b <= p && FbBoxHas(stencils->system->patch.space.own, 0, tests.first + a); b++) {
      PetscReal weights[MOST_BANDS];

      for (PetscInt m = 0; m < count; m++) {
        const FbRulePoint *point = &points[m / tested / tried];
        const FbTests      test  = FbRuleTests(along, point);

        weights[m] = (m % tested ? test.slope : test.value)[a] * point->basis[m / tested % tried][b];
      }
      FbAccumulate(count, weights, stencils->bands, size, size,
                   Row(stencils, tests.first + a) + (points->element + b - tests.first - a + p) * size);
    }
  stencils->group++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStencilsNext(FbStencils *stencils, PetscInt i, const PetscReal *entries[])
{
  const FbRule *along = &stencils->system->along;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(Row(stencils, i - 1), stencils->width * BandSize(stencils))); /* it now serves i + degree */
  while (stencils->group < along->groups && along->first_group + stencils->group <= i) PetscCall(AddGroup(stencils));
  *entries = Row(stencils, i);
  PetscFunctionReturn(PETSC_SUCCESS);
}
