#include "space/sweep.h"

#include "space/sums.h"

/* The inner axis of the base, and the one across. In the plane that is the whole field. In space, each point of the
   first axis has a sheet, whose coefficients and equations come once for each derivative along that axis. */
typedef struct {
  const FbSweep   *sweep;
  const FbGhosted *ghosted;
  const PetscReal *u[2][3]; /* of the field, and of its partner if it has one */
  PetscReal       *equations[2];
  PetscInt         first_line;
  int              along; /* that inner axis */
  unsigned         reads; /* a bit for each derivative of u */
} Sheet;

PetscErrorCode FbSweepCreateGhosted(const FbSpace *space, FbGhosted *u)
{
  FbBox padded = FbSpaceReach(space);

  PetscFunctionBeginUser;
  padded.count[space->axes - 1] =
      FbRoundUp(padded.count[space->axes - 1] + FB_ROW_PADDING, FB_LANES); /* aligned rows */
  PetscCall(FbGhostedCreate(space, padded, FbSpaceReach(space), u));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each derivative along the base turns the rows round the line into one, which gives the derivatives across. */
static void Interpolate(const Sheet *sheet, const PetscReal *const u[], FbLine *line)
{
  const FbSweep *sweep = sheet->sweep;
  const FbTile  *tile  = line->tile;
  const FbBox    box   = sheet->ghosted->box;
  const int      along = sheet->along, across = FB_ACROSS;
  const PetscInt functions = sweep->grid->rule[along].degree + 1, stride = box.count[across];
  const PetscInt length = FbRoundUp(tile->lanes + tile->width - 1, FB_LANES);
  const PetscInt corner =
      (line->point[along]->element - box.start[along]) * stride + tile->first_read - box.start[across];
  _Alignas(32) PetscReal rows[3][3][FB_TILE_ROW];
  PetscBool              known[3][3] = {{PETSC_FALSE}};
  const PetscReal       *from[3][FB_MAX_DERIVATIVES]; /* by the order of the derivative across */
  PetscReal             *to[3][FB_MAX_DERIVATIVES];
  int                    counts[3] = {0};

  for (int m = 0; sheet->reads >> m; m++) {
    const int *orders = FbDerivativeOrders[m];
    const int  a = along ? orders[0] : 0, b = orders[along], c = orders[across];

    if (!(sheet->reads >> m & 1)) continue;
    if (!known[a][b]) FbCombine(functions, line->point[along]->basis[b], u[a] + corner, stride, length, rows[a][b]);
    known[a][b]        = PETSC_TRUE;
    from[c][counts[c]] = rows[a][b];
    to[c][counts[c]++] = line->u[m];
  }
  for (int c = 0; c < 3; c++)
    if (counts[c]) FbTileInterpolate(tile, c, counts[c], from[c], to[c]);
  if (!sweep->lowest) FbTileFillSpare(tile, line->u[FB_U]); /* with a u for which the terms are defined */
  /* The next element's new row is too far away for the processor to guess. */
  FbPrefetchRow(u[0] + corner + functions * stride, length);
}

static FbRange OwnRow(const FbGhosted *ghosted)
{
  return (FbRange){ghosted->own.start[ghosted->axes - 1], ghosted->own.count[ghosted->axes - 1]};
}

/* A row of a sheet's equations, or NULL if it is another rank's. */
static PetscReal *RowOf(const Sheet *sheet, PetscReal equations[], PetscInt i)
{
  const FbGhosted *ghosted = sheet->ghosted;
  const int        along   = sheet->along;

  return FbBoxHas(ghosted->own, along, i) ? equations + (i - ghosted->own.start[along]) * OwnRow(ghosted).count : NULL;
}

static void AddToRows(const Sheet *sheet, const FbSums *sums, const FbTile *tile, FbTests tests, PetscReal equations[])
{
  for (PetscInt a = 0; a < tests.count && sums->count; a++) {
    PetscReal weights[FB_SUM_ROWS], *row = RowOf(sheet, equations, tests.first + a);

    for (PetscInt k = 0; k < sums->count; k++) weights[k] = sums->tests[k][a];
    if (row) FbSumsCombine(sums, weights, tile, OwnRow(sheet->ghosted), row);
  }
}

/* The lines of one tile over one element of the sheet, or over one collocation point. */
static PetscErrorCode SweepGroup(const Sheet *sheet, const FbTile *tile, PetscInt group)
{
  const FbGrid  *grid  = sheet->sweep->grid;
  const int      along = sheet->along;
  const FbRule  *rule  = &grid->rule[along];
  const PetscInt first = group * rule->per_group;
  const FbTests  rows  = FbRuleTests(rule, &rule->points[first]);
  FbLine         line, partner;
  FbTerms        terms;
  FbSums         sums[2]; /* as the sheet's equations */

  PetscFunctionBeginUser;
  const PetscReal *newest = sheet->equations[0] ? RowOf(sheet, sheet->equations[0], rows.first + rows.count - 1) : NULL;

  if (newest) FbSumsPrefetch(tile, OwnRow(sheet->ghosted), newest);
  sums[0].count = sums[1].count = 0;
  for (PetscInt k = first; k < first + rule->per_group; k++) {
    const FbTests tests = FbRuleTests(rule, &rule->points[k]);

    if (k == first) FbLinePlace(grid, tile, sheet->first_line + k, &line);
    else line.index++, line.point[along]++, line.offset += (size_t)tile->points;
    if (sheet->ghosted && sheet->reads) Interpolate(sheet, sheet->u[0], &line);
    if (sheet->u[1][0]) {
      FbLinePlace(grid, tile, line.index, &partner);
      Interpolate(sheet, sheet->u[1], &partner);
      line.partner = &partner;
    }
    PetscCall(FbSweepCall(sheet->sweep, &line, &terms));
    if (!sheet->equations[0]) continue;
    FbSumsAddTerms(&sums[0], tile, &terms, tests.value);
    FbSumsAdd(&sums[0], tile, terms.slope[along], NULL, tests.slope);
    if (along) FbSumsAdd(&sums[1], tile, terms.slope[0], NULL, tests.value);
  }
  for (int a = 0; a < 2 && sheet->equations[a]; a++) AddToRows(sheet, &sums[a], tile, rows, sheet->equations[a]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SweepSheet(const Sheet *sheet)
{
  const FbGrid *grid = sheet->sweep->grid;

  PetscFunctionBeginUser;
  for (PetscInt t = 0; t < grid->tile_count; t++)
    for (PetscInt group = 0; group < grid->rule[sheet->along].groups; group++)
      PetscCall(SweepGroup(sheet, &grid->tiles[t], group));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first of three axes: sums over it before each sheet, and tests along it after. */
static PetscErrorCode SweepSheets(Sheet sheet, PetscReal equations[])
{
  const FbSweep   *sweep = sheet.sweep;
  const FbGhosted *u     = sheet.ghosted;
  const FbRule    *rule  = &sweep->grid->rule[0];
  const PetscInt   read = u ? FbBoxSize(u->box, 1, 3) : 0, written = u && equations ? FbBoxSize(u->own, 1, 3) : 0;
  const PetscReal *fields[2] = {sheet.u[0][0], sheet.u[1][0]};
  PetscReal       *coefficients, *sums;

  PetscFunctionBeginUser;
  if (!sweep->grid->tile_count || !sweep->grid->rule[FB_LATERAL].count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbPagesCalloc(6 * read, &coefficients));
  PetscCall(FbPagesCalloc(2 * written, &sums));
  for (PetscInt k = 0; k < rule->count; k++) {
    const FbRulePoint *point = &rule->points[k];
    const FbTests      tests = FbRuleTests(rule, point);

    sheet.first_line = k * sweep->grid->rule[FB_LATERAL].count;

    for (int f = 0; f < 2 && u && fields[f] && sheet.reads; f++)
      for (int a = 0; a <= sweep->highest; a++) {
        PetscReal *sum = coefficients + (3 * f + a) * read;

        FbCombine(rule->degree + 1, point->basis[a], fields[f] + (point->element - u->box.start[0]) * read, read, read,
                  sum);
        sheet.u[f][a] = sum;
      }
    for (int a = 0; a < 2 && written; a++) sheet.equations[a] = sums + a * written;
    PetscCall(PetscArrayzero(sums, 2 * written));
    PetscCall(SweepSheet(&sheet));
    for (PetscInt a = 0; a < tests.count && written; a++)
      if (FbBoxHas(u->own, 0, tests.first + a))
        FbAccumulate(2, (PetscReal[]){tests.value[a], tests.slope[a]}, sums, written, written,
                     equations + (tests.first + a - u->own.start[0]) * written);
  }
  PetscCall(FbPagesFree(coefficients));
  PetscCall(FbPagesFree(sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Those of the sums across, which outweigh the ones over the base. Galerkin tests about as many terms as it reads. */
static PetscLogDouble CountFlops(const FbSweep *sweep, unsigned reads, int fields, PetscBool tests)
{
  const FbRule *across      = &sweep->grid->rule[FB_ACROSS];
  int           derivatives = 0;

  for (; reads; reads >>= 1) derivatives += (int)(reads & 1);
  return 2.0 * (double)(across->degree + 1) * (double)FbGridSize(sweep->grid) *
         (fields * derivatives + (tests && !across->collocated ? derivatives + 1 : 0));
}

PetscErrorCode FbSweepAddPair(const FbSweep *sweep, const FbGhosted *u, const FbGhosted *partner, PetscReal equations[])
{
  Sheet sheet = {.sweep   = sweep,
                 .ghosted = u,
                 .u       = {{u ? u->values : NULL}, {partner ? partner->values : NULL}},
                 .along   = FbGridInnerAxis(sweep->grid)};

  PetscFunctionBeginUser;
  for (int m = 0; m < FB_MAX_DERIVATIVES; m++) sheet.reads |= (unsigned)FbSweepReads(sweep, m) << m;
  if (sheet.along == FB_ALONG && u && FbBoxSize(u->own, 0, u->axes)) sheet.equations[0] = equations;
  if (sheet.along == FB_ALONG) PetscCall(SweepSheet(&sheet));
  else PetscCall(SweepSheets(sheet, equations));
  PetscCall(PetscLogFlops(CountFlops(sweep, sheet.reads, partner ? 2 : u ? 1 : 0, (PetscBool)(equations != NULL))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSweepAdd(const FbSweep *sweep, const FbGhosted *u, PetscReal equations[])
{
  return FbSweepAddPair(sweep, u, NULL, equations);
}

PetscErrorCode FbSweepRun(const FbSweep *sweep, const FbGhosted *u, PetscReal equations[])
{
  PetscFunctionBeginUser;
  if (u && equations) PetscCall(PetscArrayzero(equations, FbBoxSize(u->own, 0, u->axes)));
  PetscCall(FbSweepAdd(sweep, u, equations));
  PetscFunctionReturn(PETSC_SUCCESS);
}
