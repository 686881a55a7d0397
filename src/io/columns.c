#include "io/columns.h"

#include "base/text.h"
#include "base/traps.h"
#include "io/reading.h"

enum { MAX_MEGABYTES = 512 };

static int IsNamed(FbSpan cell, char letter)
{
  const char name[] = {letter, '\0'};

  return FbCellIsNamed(cell, name) || (letter == 't' && FbCellIsNamed(cell, "time"));
}

/* How many of the needed names the cells have. One that stands twice is left out. */
static int FindNames(const FbCells *cells, FbColumnLayout *layout)
{
  int found = 0;

  for (int k = 0; layout->names[k]; k++) {
    int times = 0;

    for (int c = 0; c < PetscMin(cells->count, FB_MOST_CELLS); c++)
      if (IsNamed(cells->text[c], layout->names[k]) && !times++) layout->places[k] = c;
    if (times != 1) layout->places[k] = -1;
    found += times == 1 && k < layout->needed;
  }
  return found;
}

/* Blanks come last, since a name may have a unit after one. */
static PetscBool ReadHeader(FbSpan line, FbColumnLayout *layout)
{
  static const int order[] = {0, 1, 3, 2};

  for (int k = 0; k < 4; k++) {
    const FbCells cells = FbCellsSplit(line, order[k] == 2 && memchr(line.start, '\t', (size_t)(line.end - line.start))
                                                 ? "\t"
                                                 : FbSeparators[order[k]]);

    if (FindNames(&cells, layout) < layout->needed || (cells.count == 1 && k < 3)) continue;
    layout->separators = FbSeparators[order[k]];
    layout->count      = cells.count;
    return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscErrorCode DoWithoutHeader(FbSpan text, int line, PetscBool has_title, FbColumnLayout *layout)
{
  char header[16] = "";

  PetscFunctionBeginUser;
  for (int k = 0; layout->names[k]; k++) {
    layout->places[k] = k < layout->needed ? k : -1;
    if (k < layout->needed) (void)snprintf(header + strlen(header), 3, "%s%c", k ? "," : "", layout->names[k]);
  }
  layout->count = layout->needed;
  if (has_title || FbCellsSplit(text, layout->separators).count != layout->needed)
    PetscCall(FbRefuseLine(layout->file, line,
                           "the columns have no names that are known; put a header with %s above the rows", header));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddRow(FbSpan text, int line, FbColumnLayout *layout, FbNamedColumns *table)
{
  const FbCells cells = FbCellsSplit(text, layout->separators);

  PetscFunctionBeginUser;
  if (cells.count != layout->count)
    PetscCall(FbRefuseLine(
        layout->file, line,
        "'%.*s' has %d column%s, not %d; fill each cell, and use semicolons between numbers that have decimal commas",
        FbSpanShown(text), text.start, cells.count, FbPlural(cells.count), layout->count));
  for (int k = 0; layout->names[k]; k++) {
    const int place = layout->places[k];

    table->present[k] = (PetscBool)(place >= 0);
    if (place < 0) continue;
    if (!cells.number[place].valid || !(fabs(cells.number[place].value) <= FB_LARGEST_COORDINATE))
      PetscCall(FbRefuseLine(layout->file, line, "'%.*s' is not a finite number; correct it, or start the line with #",
                             FbSpanShown(cells.text[place]), cells.text[place].start));
    FbMarksNote(&layout->marks, cells.number[place], line);
    table->values[k][table->rows] = cells.number[place].value;
  }
  PetscCall(FbMarksCheckLine(layout->file, layout->marks, line));
  table->lines[table->rows++] = line;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbColumnsParse(const char text[], int first_line, FbColumnLayout *layout, FbNamedColumns *table)
{
  PetscBool has_title = PETSC_FALSE;
  size_t    lines     = 1;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) lines += *at == '\n';
  PetscCall(PetscMalloc1(lines, &table->lines));
  for (int k = 0; layout->names[k]; k++) PetscCall(PetscCalloc1(lines, &table->values[k]));
  for (int line = first_line; *text; line++) {
    const FbSpan span = FbCellsNextLine(&text);

    if (span.start == span.end || (!layout->separators && ReadHeader(span, layout))) continue;
    if (!layout->separators) {
      layout->separators = FbCellsFindSeparators(span);
      if (layout->separators) PetscCall(DoWithoutHeader(span, line, has_title, layout));
      has_title = PETSC_TRUE;
    }
    if (layout->separators) PetscCall(AddRow(span, line, layout, table));
  }
  if (!table->rows)
    PetscCall(
        FbRefuseLine(layout->file, 1, "the file has no row of numbers; list a point on each line, under a header"));
  PetscCall(FbMarksCheckFile(layout->file, layout->marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbColumnsRead(FbFile file, const char names[], int needed, FbNamedColumns *table)
{
  char   *text;
  FbTraps traps;

  PetscFunctionBeginUser;
  *table = (FbNamedColumns){0};
  PetscCall(FbTextRead(file, MAX_MEGABYTES, &text));
  FbTrapsHold(&traps);
  const PetscErrorCode error =
      FbColumnsParse(text, 1, &(FbColumnLayout){.file = file, .names = names, .needed = needed}, table);

  FbTrapsRestore(&traps);
  PetscCall(PetscFree(text));
  if (error) PetscCall(FbColumnsDestroy(table));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbColumnsDestroy(FbNamedColumns *table)
{
  PetscFunctionBeginUser;
  for (int k = 0; k < 4; k++) PetscCall(PetscFree(table->values[k]));
  PetscCall(PetscFree(table->lines));
  *table = (FbNamedColumns){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
