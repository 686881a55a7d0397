#include "patch/tile.h"

#include "base/index.h"
#include "base/lanes.h"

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
  tile->degree     = rule->degree;
  tile->points     = tile->lanes * rule->per_group;
  tile->first_read = first + lowest;
  tile->width      = rule->degree + 1 + highest - lowest;
  tile->collocated = rule->collocated;
  tile->equations  = rule->collocated ? groups : groups + rule->degree;
  PetscCall(PetscCalloc1((3 * tile->width + 2) * tile->points + FB_LANES, &tile->storage));
  tile->eta    = tile->storage + -(uintptr_t)tile->storage % sizeof(FbLanes) / sizeof(PetscReal);
  tile->weight = tile->eta + tile->points;
  tile->basis  = tile->weight + tile->points;
  for (PetscInt at = 0; at < tile->points; at++) {
    const PetscInt     e      = at % tile->lanes;
    const FbRulePoint *point  = &points[PetscMin(e, groups - 1) * rule->per_group + at / tile->lanes];
    const PetscInt     offset = point->element - point->group - lowest;

    tile->eta[at] = point->position;
    if (e >= groups) continue;
    tile->weight[at] = point->weight;
    for (PetscInt d = 0; d < 3; d++)
      for (PetscInt k = 0; k <= rule->degree; k++)
        tile->basis[(d * tile->width + offset + k) * tile->points + at] = point->basis[d][k];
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

FB_INLINE void InterpolateWidth(PetscInt width, FbTile tile, const PetscReal *restrict basis,
                                const PetscReal *restrict coefficients, PetscReal *restrict values)
{
  for (PetscInt e = 0; e < tile.lanes; e += FB_LANES) {
    FbLanes local[2 * FB_MAX_DEGREE + 1];

    for (PetscInt k = 0; k < width; k++) local[k] = FB_LOAD(coefficients + e + k);
    for (PetscInt at = e; at < tile.points; at += tile.lanes) {
      FbLanes sum = {0};

      for (PetscInt k = 0; k < width; k++) sum += FB_LOAD(basis + k * tile.points + at) * local[k];
      FB_STORE(values + at) = sum;
    }
  }
}

FB_KERNEL static void Interpolate(const FbTile *tile, const PetscReal basis[], const PetscReal coefficients[],
                                  PetscReal values[]){
    FB_UNROLLED(InterpolateWidth, tile->width, *tile, basis, coefficients, values)}

FB_INLINE void MomentsWidth(PetscInt width, FbTile tile, const PetscReal *const terms[2],
                            PetscReal (*restrict moments)[FB_TILE_ROW])
{
  for (PetscInt e = 0; e < tile.lanes; e += FB_LANES) {
    FbLanes sum[FB_MAX_DEGREE + 1];

    for (PetscInt k = 0; k < width; k++) sum[k] = (FbLanes){0};
    for (PetscInt d = 0; d < 2; d++)
      for (PetscInt q = 0; q < width && terms[d]; q++) {
        const PetscInt at   = q * tile.lanes + e;
        const FbLanes  term = FB_LOAD(terms[d] + at);

        for (PetscInt k = 0; k < width; k++) sum[k] += FB_LOAD(tile.basis + (d * width + k) * tile.points + at) * term;
      }
    for (PetscInt k = 0; k < width; k++) FB_STORE(moments[k] + e) = sum[k];
  }
}

FB_KERNEL static void Moments(const FbTile *tile, const PetscReal *const terms[2], PetscReal moments[][FB_TILE_ROW])
{
  FB_UNROLLED(MomentsWidth, tile->width, *tile, terms, moments)
}

void FbTileInterpolate(const FbTile *tile, PetscInt d, const PetscReal coefficients[], PetscReal values[])
{
  Interpolate(tile, FbTileBasis(tile, d, 0), coefficients, values);
}

void FbTileMoments(const FbTile *tile, const PetscReal value[], const PetscReal slope[],
                   PetscReal moments[][FB_TILE_ROW])
{
  Moments(tile, (const PetscReal *[]){value, slope}, moments);
}

void FbTileTest(const FbTile *tile, const PetscReal value[], const PetscReal slope[], PetscReal equations[])
{
  static const PetscReal ones[FB_MAX_DEGREE + 1] = {1, 1, 1, 1, 1, 1, 1, 1, 1};
  const PetscInt         p                       = tile->degree;
  _Alignas(32) PetscReal moments[FB_MAX_DEGREE + 2][FB_TILE_ROW]; /* the first row is padding */

  if (tile->collocated) {
    memcpy(equations, value, (size_t)tile->groups * sizeof *equations);
    return;
  }
  /* Equation j takes moment k of element j - k, which is zero outside the tile. */
  for (PetscInt k = 0; k <= p; k++) {
    memset(moments[k + 1] - FB_MAX_DEGREE, 0, FB_MAX_DEGREE * sizeof(PetscReal));
    memset(moments[k + 1] + tile->lanes, 0, FB_MAX_DEGREE * sizeof(PetscReal));
  }
  FbTileMoments(tile, value, slope, moments + 1);
  FbCombine(p + 1, ones, moments[1], FB_TILE_ROW - 1, FbRoundUp(tile->equations, FB_LANES), equations);
}
