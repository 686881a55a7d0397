#include "io/curve/table_file.h"

#include "io/curve/aerofoil.h"
#include "io/curve/graph_rows.h"
#include "io/curve/noisy_rows.h"
#include "outline/noise.h"

#include <math.h>

/* The cosine of 160°. Two rows of a smooth curve that changed places make it turn by more, twice in a row. */
static const PetscReal reversal = -0.94;

/* The share of the span by which a table's ends may miss the sides, as FbRowsCheckCover() allows. */
static const PetscReal covered = 1e-3;

/* Intervals below this share of the whole are lost when a graph's abscissae are scaled to [0, 1]. */
static const PetscReal narrowest = 1e-14;

static PetscErrorCode CheckSizes(const FbRows *table)
{
  PetscFunctionBeginUser;
  for (int i = 0; i < table->count; i++)
    if (PetscMax(fabs(table->rows[i].abscissa), fabs(table->rows[i].value)) > FB_LARGEST_COORDINATE)
      PetscCall(FbRefuseLine(table->file, table->rows[i].line, "a number is larger than %g; check the row",
                             FB_LARGEST_COORDINATE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void DropRepeats(FbRows *table)
{
  int kept = 1;

  for (int i = 1; i < table->count; i++)
    if (table->rows[i].abscissa != table->rows[kept - 1].abscissa ||
        table->rows[i].value != table->rows[kept - 1].value)
      table->rows[kept++] = table->rows[i];
  table->count = kept;
}

static int IsReversal(const FbRows *table, int i)
{
  const FbVec2 in  = FbPlus(FbRowsPoint(table, i), -1, FbRowsPoint(table, i - 1)),
               out = FbPlus(FbRowsPoint(table, i + 1), -1, FbRowsPoint(table, i));

  return in.x * out.x < 0 && FbDot(in, out) < reversal * FbNorm(in) * FbNorm(out);
}

/* Refuses shuffled rows. Falling abscissae are an overhang, unless the curve reverses twice in a row, or covers the
   domain while its ends do not. Noise may make them fall by `scatter`. */
static PetscErrorCode CheckShuffled(const FbRows *table, PetscReal span, PetscReal scatter)
{
  const FbRow *rows = table->rows;
  PetscReal    low = rows[0].abscissa, high = low;
  int          back = 0, doubled = 0;

  PetscFunctionBeginUser;
  for (int i = table->count - 1; i > 0; i--) {
    low  = PetscMin(low, rows[i].abscissa);
    high = PetscMax(high, rows[i].abscissa);
    if (rows[i].abscissa >= rows[i - 1].abscissa - scatter) continue;
    back = i;
    if (i > 1 && i + 1 < table->count && IsReversal(table, i - 1) && IsReversal(table, i)) doubled = i;
  }

  const PetscReal reach = rows[table->count - 1].abscissa - rows[0].abscissa, enough = (1 - 2 * covered) * span;
  const int       wrong = doubled ? doubled : reach < enough && high - low >= enough ? back : 0;
  if (wrong)
    PetscCall(FbRefuseLine(table->file, rows[wrong].line,
                           "the abscissa %.10g is out of order after %.10g; list the points in their order along the "
                           "curve, from one end to the other",
                           rows[wrong].abscissa, rows[wrong - 1].abscissa));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Without a header, rows are polar if their first column is monotone. With repeats it must span a period too, unlike a
   square's x. */
static int IsPolar(FbRows *table, PetscReal period)
{
  const FbOrder order = FbRowsOrder(table);

  if (table->columns != FB_COLUMNS_UNNAMED) return table->columns == FB_COLUMNS_POLAR;
  if (order != FB_ORDER_REPEATS) return order == FB_ORDER_STRICT;
  for (int i = 0; i < table->count; i++)
    if (table->rows[i].value <= 0) return 0;
  FbRowsMakeAscending(table);
  return table->count > 2 * PETSC_PI && FbRowsSpanPeriod(table, period);
}

static int HasDistinctSites(const FbRows *table, PetscReal span)
{
  const PetscReal whole = PetscMax(table->rows[table->count - 1].abscissa - table->rows[0].abscissa, span);

  for (int i = 1; i < table->count; i++)
    if (table->rows[i].abscissa - table->rows[i - 1].abscissa <= narrowest * whole) return 0;
  return 1;
}

/* Checks rows that run along x or θ, and decides whether one spline over that abscissa serves. */
static PetscErrorCode ReadAlongAbscissa(FbReading *reading, FbRows *table, FbRowsNoise *noise, PetscBool *is_graph)
{
  const PetscBool periodic = (PetscBool)(reading->ring || reading->periodic);
  const PetscBool strict   = (PetscBool)(FbRowsOrder(table) == FB_ORDER_STRICT);
  PetscBool       overshoots;

  PetscFunctionBeginUser;
  PetscCall(FbRowsCheckCount(table, periodic ? 3 : 2));
  FbRowsMakeAscending(table);
  if (reading->ring && reading->half) PetscCall(FbRowsMirror(table));
  if (reading->join == FbJoinAutomatically) PetscCall(FbRowsFindNoise(reading, table, noise));
  PetscCall(CheckShuffled(table, reading->span, noise->scatter / noise->scale));
  overshoots = FbRowsHaveGap(table, periodic ? table->rows[0].abscissa : 0, reading->span);
  if (periodic) PetscCall(FbRowsClose(table, reading->span, reading->ring));
  else PetscCall(FbRowsCheckCover(table, reading->span));
  if (!strict || reading->join == FbJoinByLines || !HasDistinctSites(table, reading->span))
    PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbRowsCheckCount(table, periodic ? 3 : 2));
  if (noise->scatter > 0) {
    PetscCall(FbRowsSmooth(reading, *noise, table, is_graph));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (reading->join == FbJoinBySpline) overshoots = PETSC_FALSE;
  else if (!overshoots) PetscCall(FbRowsOvershoot(table, reading->span, periodic, &overshoots));
  *is_graph = (PetscBool)!overshoots;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRadii(const FbRows *table)
{
  PetscFunctionBeginUser;
  for (int i = 0; i < table->count; i++)
    if (table->rows[i].value <= 0)
      PetscCall(FbRefuseLine(table->file, table->rows[i].line,
                             "the radius %.10g is not positive; correct it, or put the header x,y above an outline",
                             table->rows[i].value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The rounding of an angle moves a point by its radius times as much. */
static void FromPolar(FbPoints *points)
{
  points->rounding *= PetscMax(FbExtentOf(points->count, points->at).high.y, 1);
  for (PetscInt i = 0; i < points->count; i++)
    points->at[i] = FbScaled(points->at[i].y, (FbVec2){cos(points->at[i].x), sin(points->at[i].x)});
}

static void Describe(FbReading *reading, const FbPoints *points, FbJoined joined)
{
  const char *kind        = points->aerofoil ? "an aerofoil: " : "";
  char        corners[48] = "";

  if (joined.corners)
    (void)snprintf(corners, sizeof corners, ", with %d corner%s", (int)joined.corners, FbPlural(joined.corners));
  if (!joined.splines && joined.lines >= FbPointsSteps(points))
    (void)snprintf(reading->description, sizeof reading->description, "%s%d points joined by lines", kind,
                   (int)points->count);
  else if (!joined.splines)
    (void)snprintf(reading->description, sizeof reading->description, "%s%d line%s through %d points", kind,
                   (int)joined.lines, FbPlural(joined.lines), (int)points->count);
  else if (joined.splines == 1 && !joined.lines)
    (void)snprintf(reading->description, sizeof reading->description, "%sa spline through %d points%s", kind,
                   (int)points->count, corners);
  else if (!joined.lines)
    (void)snprintf(reading->description, sizeof reading->description, "%s%d splines through %d points%s", kind,
                   (int)joined.splines, (int)points->count, corners);
  else
    (void)snprintf(reading->description, sizeof reading->description, "%s%d spline%s and %d line%s through %d points%s",
                   kind, (int)joined.splines, FbPlural(joined.splines), (int)joined.lines, FbPlural(joined.lines),
                   (int)points->count, corners);
  FbJoinedNoteDistance(joined, reading->description, sizeof reading->description);
}

/* `noise` is what was found along the abscissa, if any. */
static PetscErrorCode Join(FbReading *reading, const FbRows *table, int polar, PetscBool aerofoil, FbNoise noise)
{
  FbPoints points = {
      .count = table->count, .closed = (PetscBool)(reading->ring || reading->periodic), .aerofoil = aerofoil};
  FbJoined joined = {0};
  FbVec2  *own;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(points.count, &own));
  for (int i = 0; i < table->count; i++) own[i] = FbRowsPoint(table, i);
  points.at       = own;
  points.shift.x  = reading->ring && !polar ? 0 : reading->span;
  points.rounding = reading->join == FbJoinByLines ? 0 : FbPointsRounding(&points);
  if (polar) {
    FromPolar(&points);
    points.shift.x = 0;
  }
  points.noise = noise;
  if (reading->join == FbJoinAutomatically && noise.deviation == 0)
    PetscCall(FbPointsFindNoise(&points, reading->tolerance));

  FbPoints thinned = points; /* joining thins these */
  PetscCall((aerofoil && reading->join == FbJoinBySpline ? FbJoinAutomatically
                                                         : reading->join)(&thinned, &reading->chain, &joined));
  if (reading->ring && !polar)
    points.count -= FbSeparation(FbRowsPoint(table, 0), FbRowsPoint(table, table->count - 1)) == 0;
  Describe(reading, &points, joined);
  PetscCall(PetscFree(own));
  reading->slack    = covered * reading->span;
  reading->lines[0] = table->rows[0].line;
  reading->lines[1] = table->rows[table->count - 1].line;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTableInterpret(FbReading *reading, FbRows *table, PetscBool *is_graph)
{
  FbRowsNoise noise = {.scale = 1};

  PetscFunctionBeginUser;
  *is_graph = PETSC_FALSE;
  PetscCall(CheckSizes(table));
  const PetscBool may_be_polar = (PetscBool)(reading->ring && (!reading->loose || table->columns == FB_COLUMNS_POLAR));

  if (may_be_polar && table->columns != FB_COLUMNS_POLAR) PetscCall(FbAerofoilUnfold(table));
  PetscCall(FbRowsSetOrigin(table, reading->origin, may_be_polar));
  DropRepeats(table);
  PetscCall(FbRowsCheckCount(table, reading->ring ? 3 : 2));
  if (reading->loose) {
    PetscCall(Join(reading, table, may_be_polar, PETSC_FALSE, noise.noise));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (reading->ring && !IsPolar(table, reading->span)) {
    PetscCall(Join(reading, table, 0, FbAerofoilRecognise(table), noise.noise));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ReadAlongAbscissa(reading, table, &noise, is_graph));
  if (*is_graph) PetscFunctionReturn(PETSC_SUCCESS);
  if (reading->ring) PetscCall(CheckRadii(table));
  PetscCall(Join(reading, table, reading->ring, PETSC_FALSE, noise.noise));
  PetscFunctionReturn(PETSC_SUCCESS);
}
