/* The splines along the grid's lines give the slopes and the twist at each node, and those settle each cell. */
#include "problem/table_sheet.h"

#include "base/index.h"
#include "problem/table_curve.h"

struct FbTableSheet {
  PetscInt      count[2];
  PetscReal     periods[2], *coordinates[2];
  PetscReal    *nodes[2][2]; /* by how often they are differentiated along each axis */
  FbTableSheet *correction;
};

/* The slopes of the splines along one axis. */
static PetscErrorCode Differentiate(const FbTableSheet *sheet, int d, const PetscReal values[], PetscReal slopes[])
{
  const PetscInt n = sheet->count[d], step = d ? 1 : sheet->count[1], stride = d ? sheet->count[1] : 1;
  PetscReal     *line, *result;
  FbTableCurve  *curve;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(n, &line, n, &result));
  for (PetscInt l = 0; l < sheet->count[1 - d]; l++) {
    for (PetscInt k = 0; k < n; k++) line[k] = values[l * stride + k * step];
    PetscCall(FbTableCurveCreate(n, sheet->coordinates[d], line, sheet->periods[d], &curve));
    FbTableCurveEvaluate(curve, n, sheet->coordinates[d], (PetscReal *[3]){NULL, result});
    PetscCall(FbTableCurveDestroy(&curve));
    for (PetscInt k = 0; k < n; k++) slopes[l * stride + k * step] = result[k];
  }
  PetscCall(PetscFree2(line, result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpolate(const FbSoundings *soundings, const PetscReal periods[2], FbTableSheet **created)
{
  const PetscInt size = soundings->count[0] * soundings->count[1];
  FbTableSheet  *sheet;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&sheet));
  *created = sheet;
  for (int d = 0; d < 2; d++) {
    sheet->count[d]   = soundings->count[d];
    sheet->periods[d] = periods[d];
    PetscCall(
        PetscMalloc3(sheet->count[d], &sheet->coordinates[d], size, &sheet->nodes[d][0], size, &sheet->nodes[d][1]));
    PetscCall(PetscArraycpy(sheet->coordinates[d], soundings->coordinates[d], sheet->count[d]));
  }
  PetscCall(PetscArraycpy(sheet->nodes[0][0], soundings->heights, size));
  PetscCall(Differentiate(sheet, 0, sheet->nodes[0][0], sheet->nodes[1][0]));
  for (int a = 0; a < 2; a++) PetscCall(Differentiate(sheet, 1, sheet->nodes[a][0], sheet->nodes[a][1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTableSheetCreate(const FbSoundings *soundings, const PetscReal periods[2], FbTableSheet **sheet)
{
  PetscFunctionBeginUser;
  for (; soundings; soundings = soundings->correction, sheet = &(*sheet)->correction)
    PetscCall(Interpolate(soundings, periods, sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTableSheetDestroy(FbTableSheet **sheet)
{
  PetscFunctionBeginUser;
  while (*sheet) {
    FbTableSheet *first = *sheet;

    *sheet = first->correction;
    for (int d = 0; d < 2; d++) PetscCall(PetscFree3(first->coordinates[d], first->nodes[d][0], first->nodes[d][1]));
    PetscCall(PetscFree(first));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Hermite's cubics on the interval that holds a coordinate: [derivative][end][value or slope]. */
typedef struct {
  PetscInt  ends[2];
  PetscReal of[3][2][2];
} Cubics;

static Cubics CubicsAt(const FbTableSheet *sheet, int d, PetscReal at)
{
  const PetscReal *line = sheet->coordinates[d], period = sheet->periods[d];
  const PetscInt   n   = sheet->count[d];
  PetscInt         low = 0, high = period > 0 ? n : n - 1;

  if (period > 0) at -= period * PetscFloorReal((at - line[0]) / period);
  while (high - low > 1) {
    const PetscInt middle = (low + high) / 2;

    if (at < line[middle]) high = middle;
    else low = middle;
  }
  const PetscReal h = (high == n ? line[0] + period : line[high]) - line[low], t = (at - line[low]) / h, s = 1 - t;

  return (Cubics){{low, FbWrap(high, n)},
                  {{{s * s * (1 + 2 * t), h * t * s * s}, {t * t * (1 + 2 * s), -h * s * t * t}},
                   {{-6 * s * t / h, s * (1 - 3 * t)}, {6 * s * t / h, t * (1 - 3 * s)}},
                   {{6 * (t - s) / (h * h), (6 * t - 4) / h}, {6 * (s - t) / (h * h), (6 * t - 2) / h}}}};
}

static void AddJet(const FbTableSheet *sheet, PetscReal x, PetscReal z, PetscReal jet[FB_JET_SIZE])
{
  static const int orders[FB_JET_SIZE][2] = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}};
  const Cubics     along = CubicsAt(sheet, 0, x), lateral = CubicsAt(sheet, 1, z);

  for (int k = 0; k < 16; k++) {
    const int       i = k & 1, a = k >> 1 & 1, j = k >> 2 & 1, b = k >> 3;
    const PetscReal node = sheet->nodes[a][b][along.ends[i] * sheet->count[1] + lateral.ends[j]];

    for (int m = 0; m < FB_JET_SIZE; m++)
      jet[m] += node * along.of[orders[m][0]][i][a] * lateral.of[orders[m][1]][j][b];
  }
}

void FbTableSheetEvaluate(const FbTableSheet *sheet, PetscReal x, PetscReal z, PetscReal jet[FB_JET_SIZE])
{
  for (int m = 0; m < FB_JET_SIZE; m++) jet[m] = 0;
  for (; sheet; sheet = sheet->correction) AddJet(sheet, x, z, jet);
}

PetscErrorCode FbSoundingsDestroy(FbSoundings *soundings)
{
  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) PetscCall(PetscFree(soundings->coordinates[d]));
  PetscCall(PetscFree(soundings->heights));
  *soundings = (FbSoundings){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
