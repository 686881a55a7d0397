#include "io/rows.h"

#include "io/reading.h"

#include <math.h>

enum { MAX_ROWS = 1000000 };

typedef struct {
  const char *separators;
  int         abscissa; /* its column */
  int         columns;  /* 2, unless the header names more */
  FbMarks     marks;
} Layout;

static PetscErrorCode AddRow(FbRows *table, int line, FbSpan text, Layout *layout)
{
  const FbCells  cells    = FbCellsSplit(text, layout->separators);
  const FbNumber abscissa = cells.number[layout->abscissa], value = cells.number[1 - layout->abscissa];
  const int      remarks = *layout->separators == ' ' ? 0 : cells.count - cells.numbers;

  PetscFunctionBeginUser;
  if (cells.count == 1 && cells.number[0].valid)
    PetscCall(FbRefuseLine(table->file, line, "a number is missing; fill the gap or remove the row"));
  for (int k = 0; k < PetscMin(cells.count, 2); k++) {
    const FbNumber number = cells.number[k];

    if (!number.valid || !isfinite(number.value))
      PetscCall(FbRefuseLine(table->file, line,
                             "'%.*s' is not a finite number; write two plain numbers, separated as in the other rows, "
                             "or start the line with #",
                             FbSpanShown(cells.text[k]), cells.text[k].start));
    FbMarksNote(&layout->marks, number, line);
  }
  if (cells.count != layout->columns && cells.count - remarks != layout->columns)
    PetscCall(FbRefuseLine(table->file, line,
                           "'%.*s' has %d columns, not %d; make them agree, or use semicolons between numbers that "
                           "have decimal commas",
                           FbSpanShown(text), text.start, cells.count, layout->columns));
  PetscCall(FbMarksCheckLine(table->file, layout->marks, line));
  if (table->count == MAX_ROWS)
    PetscCall(FbRefuseLine(table->file, line, "a table can have at most %d points; thin it out", MAX_ROWS));
  table->rows[table->count++] = (FbRow){abscissa.value, value.value, abscissa.resolution, line};
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int NamesAngle(FbSpan cell)
{
  return FbCellIsNamed(cell, "theta") || FbCellIsNamed(cell, "θ") || FbCellIsNamed(cell, "phi") ||
         FbCellIsNamed(cell, "angle");
}

static int NamesAbscissa(FbSpan cell)
{
  return FbCellIsNamed(cell, "x") || NamesAngle(cell);
}

static FbColumns NamedColumns(FbSpan abscissa, FbSpan value)
{
  if (NamesAngle(abscissa) || FbCellIsNamed(value, "r") || FbCellIsNamed(value, "radius")) return FB_COLUMNS_POLAR;
  return FbCellIsNamed(abscissa, "x") ? FB_COLUMNS_CARTESIAN : FB_COLUMNS_UNNAMED;
}

/* The line above the first row may name the columns, or be a damaged row, which must not pass for a header. */
static PetscErrorCode ReadHeading(FbRows *table, int line, FbSpan text, FbSpan first_row, Layout *layout)
{
  const FbCells cells = FbCellsSplit(text, layout->separators);

  PetscFunctionBeginUser;
  if (cells.number[0].valid ||
      (cells.count == 2 && cells.number[1].valid && (cells.number[1].mark || *layout->separators != ' ')))
    PetscCall(AddRow(table, line, text, layout));
  if (cells.count != FbCellsSplit(first_row, layout->separators).count) PetscFunctionReturn(PETSC_SUCCESS);
  layout->abscissa = NamesAbscissa(cells.text[1]) && !NamesAbscissa(cells.text[0]);
  table->columns   = NamedColumns(cells.text[layout->abscissa], cells.text[1 - layout->abscissa]);
  if (FbCellIsNamed(cells.text[0], "x") && FbCellIsNamed(cells.text[1], "y") && !FbCellIsNamed(cells.text[2], "z"))
    layout->columns = cells.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRowsParse(FbRows *table, const char text[])
{
  Layout layout  = {.columns = 2};
  FbSpan heading = {text, text};
  int    lines = 1, heading_line = 1;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) lines += *at == '\n';
  PetscCall(PetscMalloc1(PetscMin(lines, MAX_ROWS), &table->rows));
  for (int line = 1; *text; line++) {
    const FbSpan span = FbCellsNextLine(&text);

    if (span.start == span.end) continue;
    if (!layout.separators) layout.separators = FbCellsFindSeparators(span);
    if (!layout.separators) {
      heading      = span;
      heading_line = line;
      continue;
    }
    if (!table->count) PetscCall(ReadHeading(table, heading_line, heading, span, &layout));
    PetscCall(AddRow(table, line, span, &layout));
  }
  if (!table->count)
    PetscCall(FbRefuseLine(table->file, heading_line,
                           "the file ends without a row of two numbers; separate them with commas, semicolons, tabs "
                           "or spaces"));
  PetscCall(FbMarksCheckFile(table->file, layout.marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}
