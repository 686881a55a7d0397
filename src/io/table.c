#include "io/table.h"

#include "base/text.h"
#include "io/reading.h"
#include "io/rows.h"

#include <math.h>

enum { MAX_MEGABYTES = 64 };

/* The width of the interval that ends at row i. */
static PetscReal Spacing(const FbRows *table, int i)
{
  return table->rows[i].abscissa - table->rows[i - 1].abscissa;
}

static PetscErrorCode MakeAscending(FbRows *table)
{
  FbRow    *rows   = table->rows;
  const int count  = table->count;
  int       ascent = 0;

  PetscFunctionBeginUser;
  for (int i = 1; i < count; i++) ascent += Spacing(table, i) > 0 ? 1 : -1;
  for (int i = 1; i < count; i++) {
    if (Spacing(table, i) == 0)
      PetscCall(FbRefuseLine(table->file, rows[i].line,
                             "the abscissa %.10g repeats that of line %d; remove one of the rows", rows[i].abscissa,
                             rows[i - 1].line));
    if ((Spacing(table, i) > 0) != (ascent >= 0))
      PetscCall(FbRefuseLine(table->file, rows[i].line,
                             "the abscissa %.10g is out of order after %.10g; sort the rows by their first column",
                             rows[i].abscissa, rows[i - 1].abscissa));
  }
  for (int i = 0; ascent < 0 && i < count / 2; i++) {
    const FbRow row = rows[i];

    rows[i]             = rows[count - 1 - i];
    rows[count - 1 - i] = row;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How far rounding may have moved the first or the last abscissa: less than a unit of its last digit, or as far as
   single precision does. An end such as "1" is taken to be exact to three digits. */
static PetscReal Slack(const FbRows *table, int i, PetscReal span)
{
  const PetscReal rounding = PetscClipInterval(0.99 * table->rows[i].resolution, 1e-6 * span, 1e-3 * span);

  return PetscMin(rounding, Spacing(table, PetscMax(i, 1)) / 4);
}

static PetscErrorCode CheckCover(const FbRows *table, PetscReal lower, PetscReal upper)
{
  const FbRow first = table->rows[0], last = table->rows[table->count - 1];
  const int   late = first.abscissa > lower + Slack(table, 0, upper - lower);

  PetscFunctionBeginUser;
  if (late || last.abscissa < upper - Slack(table, table->count - 1, upper - lower))
    PetscCall(FbRefuseLine(table->file, late ? first.line : last.line,
                           "the table runs from %.10g to %.10g and does not cover the domain, %.10g to %.10g; add "
                           "points, or check -fb_length",
                           first.abscissa, last.abscissa, lower, upper));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The table must span one period, from anywhere. Drops the closing point. */
static PetscErrorCode Close(FbRows *table, PetscReal period)
{
  const FbRow     first = table->rows[0], last = table->rows[table->count - 1];
  const PetscReal opening = first.abscissa + period - last.abscissa;
  const PetscReal slack  = (first.abscissa != 0 ? Slack(table, 0, period) : 0) + Slack(table, table->count - 1, period);
  PetscReal       widest = 0, low = first.value, high = first.value;

  PetscFunctionBeginUser;
  for (int i = 1; i < table->count; i++) {
    widest = PetscMax(widest, Spacing(table, i));
    low    = PetscMin(low, table->rows[i].value);
    high   = PetscMax(high, table->rows[i].value);
  }
  if (opening < -slack || opening > 1.5 * widest)
    PetscCall(FbRefuseLine(table->file, last.line,
                           "the table runs from %.10g to %.10g and %s one period, %.10g; check -fb_length, or that "
                           "angles are in radians",
                           first.abscissa, last.abscissa, opening < 0 ? "exceeds" : "does not cover", period));
  if (opening > slack) PetscFunctionReturn(PETSC_SUCCESS);
  if (fabs(last.value - first.value) > 1e-4 * (high - low) + 1e-12 * fabs(first.value))
    PetscCall(FbRefuseLine(table->file, last.line,
                           "the curve is periodic, but the value %.10g differs from %.10g on line %d; make them equal",
                           last.value, first.value, first.line));
  table->count--;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A spline swings freely across an interval that is much wider than those beside it. */
static PetscErrorCode CheckGaps(const FbRows *table, PetscReal lower, PetscReal upper)
{
  PetscFunctionBeginUser;
  for (int i = 1; table->count > 2 && i < table->count; i++) {
    const FbRow     from = table->rows[i - 1], to = table->rows[i];
    const PetscReal before = i > 1 ? Spacing(table, i - 1) : 0,
                    after  = i + 1 < table->count ? Spacing(table, i + 1) : 0;

    if (to.abscissa > lower && from.abscissa < upper && Spacing(table, i) > 0.1 * (upper - lower) &&
        Spacing(table, i) > 8 * PetscMax(before, after))
      PetscCall(FbRefuseLine(table->file, PetscMax(from.line, to.line),
                             "there is a gap from %.10g to %.10g, over 8 times the spacing beside it; add points there",
                             from.abscissa, to.abscissa));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckCount(const FbRows *table, int least)
{
  PetscFunctionBeginUser;
  if (table->count < least)
    PetscCall(FbRefuseLine(table->file, table->rows[table->count - 1].line,
                           "the curve needs at least %d distinct points, and has %d; add some", least, table->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Interpret(FbRows *table, const char text[], PetscReal lower, PetscReal upper, PetscBool periodic)
{
  PetscFunctionBeginUser;
  PetscCall(FbRowsParse(table, text));
  PetscCall(CheckCount(table, periodic ? 3 : 2));
  PetscCall(MakeAscending(table));
  if (periodic) {
    const PetscReal start = table->rows[0].abscissa;

    PetscCall(CheckGaps(table, start, start + upper - lower));
    PetscCall(Close(table, upper - lower));
    PetscCall(CheckCount(table, 3));
  } else {
    PetscCall(CheckCover(table, lower, upper));
    PetscCall(CheckGaps(table, lower, upper));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbTableRead(MPI_Comm comm, const char option[], const char path[], PetscReal lower, PetscReal upper,
                           PetscBool periodic, PetscInt *count, PetscReal *abscissae[], PetscReal *values[])
{
  FbRows         table = {.file = {comm, option, path}};
  char          *text  = NULL;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  PetscCall(FbTextRead(table.file, MAX_MEGABYTES, &text));
  error = Interpret(&table, text, lower, upper, periodic);
  PetscCall(PetscFree(text));
  if (error) PetscCall(PetscFree(table.rows));
  PetscCall(error);
  *count = table.count;
  PetscCall(PetscMalloc1(table.count, abscissae));
  PetscCall(PetscMalloc1(table.count, values));
  for (int i = 0; i < table.count; i++) {
    (*abscissae)[i] = table.rows[i].abscissa;
    (*values)[i]    = table.rows[i].value;
  }
  PetscCall(PetscFree(table.rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}
