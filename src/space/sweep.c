#include "space/sweep.h"

#include "space/sums.h"

/* The last two axes. With two axes in all that is the whole field. With three, each point of the first axis has a
   sheet, whose coefficients and equations come once for each derivative along that axis. */
typedef struct {
  const FbSweep   *sweep;
  const FbWindow  *window;
  const PetscReal *u[3];
  PetscReal       *equations[2];
  PetscInt         first_line;
} Sheet;

PetscErrorCode FbSweepCreateWindow(const FbSpace *space, FbWindow *u)
{
  FbBox padded = FbSpaceReach(space);

  PetscFunctionBeginUser;
  padded.count[space->axes - 1] += FB_ROW_PADDING;
  PetscCall(FbWindowCreate(space, padded, FbSpaceReach(space), u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each derivative along the base turns the rows round the line into one, which gives the derivatives across. */
static void Interpolate(const Sheet *sheet, FbLine *line)
{
  const FbSweep *sweep = sheet->sweep;
  const FbTile  *tile  = line->tile;
  const FbBox    box   = sheet->window->box;
  const int      axes = sweep->grid->axes, along = axes - 2, across = axes - 1;
  const PetscInt functions = sweep->grid->rule[along].degree + 1, stride = box.count[across];
  const PetscInt length = FbRoundUp(tile->lanes + tile->width - 1, FB_LANES);
  const PetscInt corner =
      (line->point[along]->element - box.start[along]) * stride + tile->first_read - box.start[across];
  _Alignas(32) PetscReal rows[3][3][FB_TILE_ROW];
  PetscBool              known[3][3] = {{PETSC_FALSE}};

  for (int m = FbDerivativesBelow(axes, sweep->lowest); m < FbDerivativesBelow(axes, sweep->highest + 1); m++) {
    const int *orders = FbDerivativeOrders[along][m];
    const int  a = along ? orders[0] : 0, b = orders[along];

    if (!known[a][b])
      FbCombine(functions, line->point[along]->basis[b], sheet->u[a] + corner, stride, length, rows[a][b]);
    known[a][b] = PETSC_TRUE;
    FbTileInterpolate(tile, orders[across], rows[a][b], line->u[m]);
  }
  if (!sweep->lowest) FbTileFillSpare(tile, line->u[FB_U]); /* with a u for which the terms are defined */
  /* The next element's new row is too far away for the processor to guess. */
  FbPrefetchRow(sheet->u[0] + corner + functions * stride, length);
}

static FbRange OwnRow(const FbWindow *window)
{
  return (FbRange){window->own.start[window->axes - 1], window->own.count[window->axes - 1]};
}

/* A row of a sheet's equations, or NULL if it is another rank's. */
static PetscReal *RowOf(const FbWindow *window, PetscReal equations[], PetscInt i)
{
  const int along = window->axes - 2;

  return FbBoxHas(window->own, along, i) ? equations + (i - window->own.start[along]) * OwnRow(window).count : NULL;
}

static void AddToRows(const FbWindow *window, const FbSums *sums, const FbTile *tile, FbTests tests,
                      PetscReal equations[])
{
  for (PetscInt a = 0; a < tests.count && sums->count; a++) {
    PetscReal weights[FB_SUM_ROWS], *row = RowOf(window, equations, tests.first + a);

    for (PetscInt k = 0; k < sums->count; k++) weights[k] = sums->tests[k][a];
    if (row) FbSumsCombine(sums, weights, tile, OwnRow(window), row);
  }
}

/* The lines of one tile over one element of the sheet, or over one collocation point. */
static PetscErrorCode SweepGroup(const Sheet *sheet, const FbTile *tile, PetscInt group)
{
  const FbGrid  *grid  = sheet->sweep->grid;
  const int      along = grid->axes - 2, across = grid->axes - 1;
  const FbRule  *rule  = &grid->rule[along];
  const PetscInt first = group * rule->per_group;
  const FbTests  rows  = FbRuleTests(rule, &rule->points[first]);
  FbLine         line;
  FbTerms        terms;
  FbSums         sums[2]; /* as the sheet's equations */

  PetscFunctionBeginUser;
  const PetscReal *newest =
      sheet->equations[0] ? RowOf(sheet->window, sheet->equations[0], rows.first + rows.count - 1) : NULL;

  if (newest) FbSumsPrefetch(tile, OwnRow(sheet->window), newest);
  sums[0].count = sums[1].count = 0;
  for (PetscInt k = first; k < first + rule->per_group; k++) {
    const FbTests tests = FbRuleTests(rule, &rule->points[k]);

    FbLinePlace(grid, tile, sheet->first_line + k, &line);
    if (sheet->window) Interpolate(sheet, &line);
    PetscCall(FbSweepCall(sheet->sweep, &line, &terms));
    if (!sheet->equations[0]) continue;
    FbSumsAdd(&sums[0], tile, terms.value, terms.slope[across], tests.value);
    FbSumsAdd(&sums[0], tile, terms.slope[along], NULL, tests.slope);
    if (along) FbSumsAdd(&sums[1], tile, terms.slope[0], NULL, tests.value);
  }
  for (int a = 0; a < 2 && sheet->equations[a]; a++)
    AddToRows(sheet->window, &sums[a], tile, rows, sheet->equations[a]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepSheet(const Sheet *sheet)
{
  const FbGrid *grid = sheet->sweep->grid;

  PetscFunctionBeginUser;
  for (PetscInt t = 0; t < grid->tile_count; t++)
    for (PetscInt group = 0; group < grid->rule[grid->axes - 2].groups; group++)
      PetscCall(SweepGroup(sheet, &grid->tiles[t], group));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first of three axes: sums over it before each sheet, and tests along it after. */
static PetscErrorCode SweepSheets(const FbSweep *sweep, const FbWindow *u, PetscReal equations[])
{
  const FbRule  *rule = &sweep->grid->rule[0];
  const PetscInt read = u ? FbBoxSize(u->box, 1, 3) : 0, written = u && equations ? FbBoxSize(u->own, 1, 3) : 0;
  PetscReal     *coefficients, *sums;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(3 * read, &coefficients, 2 * written, &sums));
  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRulePoint *point = &rule->points[k];
    const FbTests      tests = FbRuleTests(rule, point);
    Sheet              sheet = {.sweep = sweep, .window = u, .first_line = k * sweep->grid->rule[1].count};

    for (int a = 0; a <= sweep->highest && u; a++) {
      FbCombine(rule->degree + 1, point->basis[a], u->values + (point->element - u->box.start[0]) * read, read, read,
                coefficients + a * read);
      sheet.u[a] = coefficients + a * read;
    }
    for (int a = 0; a < 2 && written; a++) sheet.equations[a] = sums + a * written;
    PetscCall(PetscArrayzero(sums, 2 * written));
    PetscCall(SweepSheet(&sheet));
    for (PetscInt a = 0; a < tests.count && written; a++)
      if (FbBoxHas(u->own, 0, tests.first + a))
        FbAccumulate(2, (PetscReal[]){tests.value[a], tests.slope[a]}, sums, written, written,
                     equations + (tests.first + a - u->own.start[0]) * written);
  }
  PetscCall(PetscFree2(coefficients, sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSweepRun(const FbSweep *sweep, const FbWindow *u, PetscReal equations[])
{
  const PetscInt count = u && equations ? FbBoxSize(u->own, 0, u->axes) : 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(equations, count));
  if (sweep->grid->axes == 3) PetscCall(SweepSheets(sweep, u, equations));
  else PetscCall(SweepSheet(&(Sheet){sweep, u, {u ? u->values : NULL}, {count ? equations : NULL}, 0}));
  PetscFunctionReturn(PETSC_SUCCESS);
}
