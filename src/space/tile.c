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

FB_INLINE void InterpolateGroups(PetscInt width, PetscInt per_group, PetscInt lanes, const PetscReal *restrict basis,
                                 const PetscReal *restrict coefficients, PetscReal *restrict values)
{
  FbLanes local[2 * FB_MAX_DEGREE + 1] = {{0}};

  for (const PetscReal *end = coefficients + lanes; coefficients < end; coefficients += FB_LANES) {

    for (PetscInt k = 0; k < width; k++) local[k] = FB_LOAD(coefficients + k);
    for (PetscInt q = 0; q < per_group; q++, values += FB_LANES) {
      FbLanes sum = {0};

      for (PetscInt k = 0; k < width; k++, basis += FB_LANES) sum += FB_LOAD(basis) * local[k];
      FB_STORE(values) = sum;
    }
  }
}

/* The solver's two kinds of rule, and that of the norms, get loops of known length. */
FB_INLINE void InterpolateWidth(PetscInt width, const FbTile *tile, const PetscReal basis[],
                                const PetscReal coefficients[], PetscReal values[])
{
  if (tile->per_group == 1) InterpolateGroups(width, 1, tile->lanes, basis, coefficients, values);
  else if (tile->per_group == width) InterpolateGroups(width, width, tile->lanes, basis, coefficients, values);
  else if (tile->per_group == width + 1) InterpolateGroups(width, width + 1, tile->lanes, basis, coefficients, values);
  else InterpolateGroups(width, tile->per_group, tile->lanes, basis, coefficients, values);
}

FB_KERNEL static void Interpolate(const FbTile *tile, const PetscReal basis[], const PetscReal coefficients[],
                                  PetscReal values[])
{
  FB_UNROLLED(InterpolateWidth, tile->width, tile, basis, coefficients, values);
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

void FbTileInterpolate(const FbTile *tile, PetscInt d, const PetscReal coefficients[], PetscReal values[])
{
  Interpolate(tile, Basis(tile, d), coefficients, values);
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
