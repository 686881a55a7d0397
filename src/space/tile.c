#include "space/tile.h"

#include "base/index.h"
#include "base/lanes.h"

static PetscReal *Basis(const FbTile *tile, PetscInt d)
{
  return tile->basis + d * tile->width * tile->points;
}

static PetscErrorCode CreateTile(const FbRule *rule, PetscInt first, PetscInt groups, FbTile *tile)
{
  const FbRulePoint *points = rule->points + (first - rule->first_group) * rule->per_group;
  PetscInt           lowest = 0, highest = -rule->degree; /* of element - group */

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < groups * rule->per_group; k++) {
    lowest  = PetscMin(lowest, points[k].element - points[k].group);
    highest = PetscMax(highest, points[k].element - points[k].group);
  }
  tile->first      = first;
  tile->groups     = groups;
  tile->lanes      = FbRoundUp(groups, FB_LANES);
  tile->per_group  = rule->per_group;
  tile->degree     = rule->degree;
  tile->points     = tile->lanes * rule->per_group;
  tile->first_read = first + lowest;
  tile->width      = rule->degree + 1 + highest - lowest;
  tile->collocated = rule->collocated;
  tile->equations  = rule->collocated ? groups : groups + rule->degree;
  PetscCall(PetscCalloc1((3 * tile->width + 2) * tile->points + FB_ALIGNMENT, &tile->storage));
  tile->eta    = FbAligned(tile->storage);
  tile->weight = tile->eta + tile->points;
  tile->basis  = tile->weight + tile->points;
  for (PetscInt at = 0; at < tile->points; at++) {
    const PetscInt     vector = at / FB_LANES, lane = at % FB_LANES, e = vector / rule->per_group * FB_LANES + lane;
    const FbRulePoint *point  = &points[PetscMin(e, groups - 1) * rule->per_group + vector % rule->per_group];
    const PetscInt     offset = point->element - point->group - lowest;

    tile->eta[at] = point->position;
    if (e >= groups) continue;
    tile->weight[at] = point->weight;
    for (PetscInt d = 0; d < 3; d++)
      for (PetscInt k = 0; k <= rule->degree; k++)
        Basis(tile, d)[(vector * tile->width + offset + k) * FB_LANES + lane] = point->basis[d][k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTilesCreate(const FbRule *rule, PetscInt *count, FbTile *tiles[])
{
  const PetscInt most    = FB_TILE_POINTS / rule->per_group / FB_LANES,
                 vectors = FbRoundUp(rule->groups, FB_LANES) / FB_LANES;

  PetscFunctionBeginUser;
  *count = FbRoundUp(vectors, most) / most;
  PetscCall(PetscCalloc1(*count, tiles));
  for (PetscInt t = 0; t < *count; t++) {
    const PetscInt first = FB_LANES * FbShareStart(vectors, *count, t);
    const PetscInt end   = PetscMin(FB_LANES * FbShareStart(vectors, *count, t + 1), rule->groups);

    PetscCall(CreateTile(rule, rule->first_group + first, end - first, &(*tiles)[t]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTilesDestroy(PetscInt count, FbTile *tiles[])
{
  PetscFunctionBeginUser;
  for (PetscInt t = 0; t < count; t++) PetscCall(PetscFree((*tiles)[t].storage));
  PetscCall(PetscFree(*tiles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbTileFillSpare(const FbTile *tile, PetscReal values[])
{
  for (PetscInt at = tile->points - tile->per_group * FB_LANES; at < tile->points; at += FB_LANES)
    for (PetscInt lane = FB_LANES - (tile->lanes - tile->groups); lane < FB_LANES; lane++)
      values[at + lane] = values[at + lane - 1];
}

enum { AT_ONCE = 3 }; /* splines that share each load of the basis; cubic ones then just fill the registers */

FB_INLINE void InterpolateGroups(PetscInt width, PetscInt per_group, int count, PetscInt lanes,
                                 const PetscReal *restrict basis, const PetscReal *const coefficients[],
                                 PetscReal *const values[])
{
  FbLanes          local[AT_ONCE][2 * FB_MAX_DEGREE + 1] = {0};
  const PetscReal *from[AT_ONCE];
  PetscReal       *to[AT_ONCE];

  for (int s = 0; s < count; s++) from[s] = coefficients[s], to[s] = values[s];
  for (ptrdiff_t e = 0, at = 0; e < lanes; e += FB_LANES) {
    for (int s = 0; s < count; s++)
      for (PetscInt k = 0; k < width; k++) local[s][k] = FB_LOAD(from[s] + e + k);
    for (PetscInt q = 0; q < per_group; q++, at += FB_LANES) {
      FbLanes sums[AT_ONCE] = {0};

      for (PetscInt k = 0; k < width; k++, basis += FB_LANES)
        for (int s = 0; s < count; s++) sums[s] += FB_LOAD(basis) * local[s][k];
      for (int s = 0; s < count; s++) FB_STORE(to[s] + at) = sums[s];
    }
  }
}

/* The solver's two kinds of rule get loops of known length. */
FB_INLINE void InterpolateWidth(PetscInt width, int count, const FbTile *tile, const PetscReal basis[],
                                const PetscReal *const coefficients[], PetscReal *const values[])
{
  if (tile->per_group == 1) InterpolateGroups(width, 1, count, tile->lanes, basis, coefficients, values);
  else if (tile->per_group == width) InterpolateGroups(width, width, count, tile->lanes, basis, coefficients, values);
  else InterpolateGroups(width, tile->per_group, count, tile->lanes, basis, coefficients, values);
}

FB_KERNEL static void Interpolate(const FbTile *tile, const PetscReal basis[], int count,
                                  const PetscReal *const coefficients[], PetscReal *const values[])
{
  if (count == 1) FB_UNROLLED(InterpolateWidth, tile->width, 1, tile, basis, coefficients, values);
  else if (count == 2) FB_UNROLLED(InterpolateWidth, tile->width, 2, tile, basis, coefficients, values);
  else FB_UNROLLED(InterpolateWidth, tile->width, AT_ONCE, tile, basis, coefficients, values);
}

FB_INLINE
void AddMoments(PetscInt width, const PetscReal *restrict basis, const PetscReal *restrict terms, FbLanes sums[])
{
  for (PetscInt q = 0; q < width; q++)
    for (PetscInt k = 0; k < width; k++)
      sums[k] += FB_LOAD(basis + (q * width + k) * FB_LANES) * FB_LOAD(terms + q * FB_LANES);
}

FB_INLINE void MomentsWidth(PetscInt width, const FbTile *tile, const PetscReal *value, const PetscReal *slope,
                            PetscReal *restrict moments)
{
  const PetscReal *values = Basis(tile, 0), *slopes = Basis(tile, 1);

  for (ptrdiff_t e = 0, lanes = tile->lanes; e < lanes; e += FB_LANES) {
    FbLanes sums[FB_MAX_DEGREE + 1];

    for (PetscInt k = 0; k < width; k++) sums[k] = (FbLanes){0};
    if (value) AddMoments(width, values + e * width * width, value + e * width, sums);
    if (slope) AddMoments(width, slopes + e * width * width, slope + e * width, sums);
    for (PetscInt k = 0; k < width; k++) FB_STORE(moments + k * FB_TILE_ROW + e) = sums[k];
  }
}

/* Equation j takes moment k of element j - k, which is zero outside the tile. */
FB_INLINE void TestWidth(PetscInt width, const FbTile *tile, const PetscReal value[], const PetscReal slope[],
                         PetscReal *restrict equations)
{
  _Alignas(64) PetscReal padded[(FB_MAX_DEGREE + 2) * FB_TILE_ROW];
  PetscReal *const       moments = padded + FB_TILE_ROW;

  for (PetscInt k = 0; k < width; k++) {
    PetscReal *row = moments + k * FB_TILE_ROW;

    for (PetscInt e = 0; e < FbRoundUp(width - 1, FB_LANES); e += FB_LANES)
      FB_STORE(row - e - FB_LANES) = FB_STORE(row + tile->lanes + e) = (FbLanes){0};
  }
  MomentsWidth(width, tile, value, slope, moments);
  for (ptrdiff_t j = 0, count = tile->equations; j < count; j += FB_LANES) {
    FbLanes sum = {0};

    for (PetscInt k = 0; k < width; k++) sum += FB_LOAD(moments + k * FB_TILE_ROW + j - k);
    FB_STORE(equations + j) = sum;
  }
}

FB_KERNEL static void Test(const FbTile *tile, const PetscReal value[], const PetscReal slope[], PetscReal equations[])
{
  FB_UNROLLED(TestWidth, tile->width, tile, value, slope, equations);
}

void FbTileInterpolate(const FbTile *tile, PetscInt d, int count, const PetscReal *const coefficients[],
                       PetscReal *const values[])
{
  for (int s = 0; s < count; s += AT_ONCE)
    Interpolate(tile, Basis(tile, d), PetscMin(count - s, AT_ONCE), coefficients + s, values + s);
}

void FbTileTest(const FbTile *tile, const PetscReal value[], const PetscReal slope[], PetscReal equations[])
{
  if (tile->collocated) memcpy(equations, value, (size_t)tile->groups * sizeof *equations);
  else Test(tile, value, slope, equations);
}

FB_INLINE void ProductsWidth(PetscInt width, const FbTile *tile, const PetscReal *restrict factors,
                             const PetscReal *restrict tests, const PetscReal *restrict trials,
                             PetscReal *restrict diagonal, ptrdiff_t stride)
{
  for (PetscInt b = 0; b < width; b++)
    for (ptrdiff_t e = 0, lanes = tile->lanes; e < lanes; e += FB_LANES) {
      FbLanes sums[FB_MAX_DEGREE + 1];

      for (PetscInt a = 0; a < width; a++) sums[a] = FB_LOAD(diagonal + (b - a) * stride + e + a);
      for (ptrdiff_t at = e * width; at < (e + FB_LANES) * width; at += FB_LANES) {
        const FbLanes term = FB_LOAD(factors + at) * FB_LOAD(trials + at * width + b * FB_LANES);

        for (PetscInt a = 0; a < width; a++) sums[a] += term * FB_LOAD(tests + at * width + a * FB_LANES);
      }
      for (PetscInt a = 0; a < width; a++) FB_STORE(diagonal + (b - a) * stride + e + a) = sums[a];
    }
}

FB_KERNEL static void Products(const FbTile *tile, const PetscReal factors[], const PetscReal tests[],
                               const PetscReal trials[], PetscReal diagonal[], PetscInt stride)
{
  if (!tile->collocated) FB_UNROLLED(ProductsWidth, tile->width, tile, factors, tests, trials, diagonal, stride);
  else
    for (PetscInt b = 0, offset = tile->first_read - tile->first; b < tile->width; b++)
      for (PetscInt e = 0; e < tile->lanes; e += FB_LANES)
        FB_STORE(diagonal + (offset + b) * stride + e) +=
            FB_LOAD(factors + e) * FB_LOAD(trials + e * tile->width + b * FB_LANES);
}

void FbTileAddProducts(const FbTile *tile, const PetscReal factors[], PetscInt test, PetscInt trial,
                       PetscReal diagonal[], PetscInt stride)
{
  Products(tile, factors, Basis(tile, test), Basis(tile, trial), diagonal, stride);
}
