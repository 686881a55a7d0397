#include "io/curve/graph_rows.h"

#include "io/curve/origin.h"
#include "io/curve/reading.h"
#include "outline/overshoot.h"
#include "problem/table_curve.h"

#include <math.h>

/* A gap is an interval over this share of the span, and over so many times as wide as those beside it. */
static const PetscReal long_gap = 0.1, gap_ratio = 8;

/* A closing point that was left out leaves an opening of about one interval. */
static const PetscReal widest_opening = 1.5;

/* An overshoot below this share of the values is their rounding, as in the radii of a near circle. */
static const PetscReal rounded_values = 1e-4;

/* The width of the interval that ends at row i. */
static PetscReal Spacing(const FbRows *table, int i)
{
  return table->rows[i].abscissa - table->rows[i - 1].abscissa;
}

FbOrder FbRowsOrder(const FbRows *table)
{
  int rises = 0, falls = 0;

  for (int i = 1; i < table->count; i++) {
    rises += Spacing(table, i) > 0;
    falls += Spacing(table, i) < 0;
  }
  if (rises && falls) return FB_ORDER_TURNS_BACK;
  return rises + falls == table->count - 1 ? FB_ORDER_STRICT : FB_ORDER_REPEATS;
}

PetscErrorCode FbRowsSetOrigin(FbRows *table, FbVec2 origin, PetscBool ring)
{
  PetscFunctionBeginUser;
  if (origin.x == 0 && origin.y == 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (ring && (table->columns == FB_COLUMNS_POLAR ||
               (table->columns == FB_COLUMNS_UNNAMED && FbRowsOrder(table) == FB_ORDER_STRICT)))
    PetscCall(FbRefuseLine(table->file, table->rows[0].line,
                           "the table has angles and radii, whose origin cannot move; remove the option for the "
                           "origin, or put the header x,y above an outline"));
  table->origin  = origin;
  table->columns = FB_COLUMNS_CARTESIAN;
  for (FbRow *row = table->rows; row < table->rows + table->count; row++) {
    row->abscissa = FbFromOrigin(row->abscissa, origin.x);
    row->value    = FbFromOrigin(row->value, origin.y);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbRowsMakeAscending(FbRows *table)
{
  if (table->rows[0].abscissa > table->rows[table->count - 1].abscissa) FbRowsReverse(table->count, table->rows);
}

/* How far rounding may have moved the first or the last abscissa: less than a unit of its last digit, or as far as
   single precision does. An end such as "1" is taken to be exact to three digits. */
static PetscReal Slack(const FbRows *table, int i, PetscReal span)
{
  const PetscReal rounding = PetscClipInterval(0.99 * table->rows[i].resolution, 1e-6 * span, 1e-3 * span);
  const PetscReal spacing  = fabs(Spacing(table, PetscMax(i, 1)));

  return spacing > 0 ? PetscMin(rounding, spacing / 4) : rounding;
}

const FbRow *FbRowsShortEnd(const FbRows *table, PetscReal span, PetscReal margin)
{
  const int last = table->count - 1;

  if (table->rows[0].abscissa > margin + Slack(table, 0, span)) return &table->rows[0];
  return table->rows[last].abscissa < span - margin - Slack(table, last, span) ? &table->rows[last] : NULL;
}

PetscErrorCode FbRowsCheckCover(const FbRows *table, PetscReal span)
{
  const FbRow    *end   = FbRowsShortEnd(table, span, 0);
  const FbVec2    first = FbRowsPoint(table, 0);
  const PetscReal last  = table->rows[table->count - 1].abscissa;

  PetscFunctionBeginUser;
  if (end)
    PetscCall(FbRefuseLine(table->file, end->line,
                           "the table runs from %.10g to %.10g and does not cover the domain, 0 to %.10g; %sadd "
                           "points, or check -fb_length",
                           first.x, last, span,
                           FbAdviseOriginOfCurve(table->file, table->origin, first, last, span).text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal FbRowsOpening(const FbRows *table, PetscReal period)
{
  const FbRow     first = table->rows[0], last = table->rows[table->count - 1];
  const PetscReal opening = first.abscissa + period - last.abscissa;
  const PetscReal slack = (first.abscissa != 0 ? Slack(table, 0, period) : 0) + Slack(table, table->count - 1, period);

  return fabs(opening) <= slack ? 0 : opening;
}

PetscBool FbRowsSpanPeriod(const FbRows *table, PetscReal period)
{
  PetscReal widest = 0;

  for (int i = 1; i < table->count; i++) widest = PetscMax(widest, Spacing(table, i));
  return (PetscBool)(FbRowsOpening(table, period) >= 0 && FbRowsOpening(table, period) <= widest_opening * widest);
}

static PetscReal Relief(const FbRows *table)
{
  PetscReal low = table->rows[0].value, high = low;

  for (int i = 1; i < table->count; i++) {
    low  = PetscMin(low, table->rows[i].value);
    high = PetscMax(high, table->rows[i].value);
  }
  return high - low;
}

PetscErrorCode FbRowsClose(FbRows *table, PetscReal period, PetscBool ring)
{
  const FbRow first = table->rows[0], last = table->rows[table->count - 1];

  PetscFunctionBeginUser;
  if (!FbRowsSpanPeriod(table, period))
    PetscCall(FbRefuseLine(
        table->file, last.line, "the table runs from %.10g to %.10g and %s one period, %.10g; %s", first.abscissa,
        last.abscissa, FbRowsOpening(table, period) < 0 ? "exceeds" : "does not cover", period,
        ring ? "give angles in radians, or put the header x,y above an outline" : "check -fb_length"));
  if (FbRowsOpening(table, period) > 0) PetscFunctionReturn(PETSC_SUCCESS);
  if (!FbValuesClose(first.value, last.value, Relief(table)))
    PetscCall(FbRefuseLine(table->file, last.line,
                           "the curve is periodic, but the value %.10g differs from %.10g on line %d; make them equal",
                           last.value, first.value, first.line));
  table->count--;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRowsMirror(FbRows *table)
{
  const int last = table->count - 1;

  PetscFunctionBeginUser;
  if (fabs(table->rows[0].abscissa) > Slack(table, 0, PETSC_PI) ||
      fabs(table->rows[last].abscissa - PETSC_PI) > Slack(table, last, PETSC_PI))
    PetscFunctionReturn(PETSC_SUCCESS);
  table->count = 2 * last + 1;
  PetscCall(PetscRealloc((size_t)table->count * sizeof *table->rows, &table->rows));
  table->rows[0].abscissa    = 0;
  table->rows[last].abscissa = PETSC_PI;
  for (int i = 0; i < last; i++) {
    table->rows[2 * last - i]          = table->rows[i];
    table->rows[2 * last - i].abscissa = 2 * PETSC_PI - table->rows[i].abscissa;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool FbRowsHaveGap(const FbRows *table, PetscReal lower, PetscReal span)
{
  for (int i = 1; table->count > 2 && i < table->count; i++) {
    const PetscReal before = i > 1 ? Spacing(table, i - 1) : 0,
                    after  = i + 1 < table->count ? Spacing(table, i + 1) : 0;

    if (table->rows[i].abscissa > lower && table->rows[i - 1].abscissa < lower + span &&
        Spacing(table, i) > long_gap * span && Spacing(table, i) > gap_ratio * PetscMax(before, after))
      return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

PetscErrorCode FbRowsCheckCount(const FbRows *table, int least)
{
  PetscFunctionBeginUser;
  if (table->count < least)
    PetscCall(FbRefuseLine(table->file, table->rows[table->count - 1].line,
                           "the curve needs at least %d distinct points, and has %d; add some", least, table->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRowsCopy(const FbRows *table, PetscReal *abscissae[], PetscReal *values[])
{
  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(table->count, abscissae));
  PetscCall(PetscMalloc1(table->count, values));
  for (int i = 0; i < table->count; i++) {
    (*abscissae)[i] = table->rows[i].abscissa;
    (*values)[i]    = table->rows[i].value;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From row i to the next, which for the last row is the first, a period later. */
static FbVec2 Chord(const FbRows *table, PetscReal period, int i)
{
  const FbRow from = table->rows[i], to = table->rows[(i + 1) % table->count];

  return (FbVec2){to.abscissa + (i + 1 == table->count ? period : 0) - from.abscissa, to.value - from.value};
}

static FbStep MeasureStep(const FbRows *table, PetscReal period, const FbTableCurve *spline, int i)
{
  const FbVec2 chord = Chord(table, period, i);
  const FbVec2 last  = i > 0 || period > 0 ? Chord(table, period, (i + table->count - 1) % table->count) : chord;
  FbStep       step  = {chord.x, chord.y / chord.x - last.y / last.x, 0, (PetscBool)(chord.y == 0)};

  for (int k = 1; k < FB_BULGE_PARTS; k++) {
    const PetscReal abscissa = table->rows[i].abscissa + chord.x * k / FB_BULGE_PARTS;
    PetscReal       value;

    FbTableCurveEvaluate(spline, 1, &abscissa, (PetscReal *const[3]){&value, NULL, NULL});
    step.bulge = PetscMax(step.bulge, fabs(value - table->rows[i].value - chord.y * k / FB_BULGE_PARTS));
  }
  return step;
}

PetscErrorCode FbRowsOvershoot(const FbRows *table, PetscReal span, PetscBool periodic, PetscBool *overshoots)
{
  const int       count  = periodic ? table->count : table->count - 1;
  const PetscReal period = periodic ? span : 0, relief = Relief(table);
  const PetscReal noise = rounded_values * PetscMin(fabs(table->rows[0].value), span);
  PetscReal      *abscissae, *values;
  FbTableCurve   *spline;
  FbStep         *steps;

  PetscFunctionBeginUser;
  PetscCall(FbRowsCopy(table, &abscissae, &values));
  PetscCall(FbTableCurveCreate(table->count, abscissae, values, period, &spline));
  PetscCall(PetscMalloc1(count, &steps));
  for (int i = 0; i < count; i++) steps[i] = MeasureStep(table, period, spline, i);
  *overshoots = PETSC_FALSE;
  for (int i = 0; i < count && !*overshoots; i++) {
    const PetscReal middle = abscissae[i] + steps[i].width / 2;

    if (periodic || (middle > 0 && middle < span))
      *overshoots = FbStepOvershoots(count, steps, periodic, i, relief, noise);
  }
  PetscCall(PetscFree(steps));
  PetscCall(FbTableCurveDestroy(&spline));
  PetscCall(PetscFree(abscissae));
  PetscCall(PetscFree(values));
  PetscFunctionReturn(PETSC_SUCCESS);
}
