#include "io/table/rows.h"

#include "io/table/records.h"

#include <math.h>

enum { MAX_ROWS = 1000000 };
enum { X, Y, Z, ANGLE, RADIUS };

static FbColumnNames names = {"x|easting", "y|northing", "z", "theta|θ|phi|angle", "r|radius"};

/* The layout of rows that hold two numbers, and perhaps a remark. */
typedef struct {
  const char *separators;
  int         abscissa; /* its column */
  FbMarks     marks;
} Layout;

void FbRowsReverse(int count, FbRow rows[])
{
  for (int i = 0; i < count / 2; i++) {
    const FbRow row = rows[i];

    rows[i]             = rows[count - 1 - i];
    rows[count - 1 - i] = row;
  }
}

static PetscErrorCode Append(FbRows *table, int line, FbNumber abscissa, FbNumber value)
{
  PetscFunctionBeginUser;
  if (table->count == MAX_ROWS)
    PetscCall(FbRefuseLine(table->file, line, "a table can have at most %d points; thin it out", MAX_ROWS));
  table->rows[table->count++] = (FbRow){abscissa.value, value.value, abscissa.resolution, line};
  PetscFunctionReturn(PETSC_SUCCESS);
}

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
  if (cells.count != 2 && cells.count - remarks != 2)
    PetscCall(FbRefuseLine(table->file, line,
                           "'%.*s' has %d columns, not 2; make them agree, or use semicolons between numbers that "
                           "have decimal commas",
                           FbSpanShown(text), text.start, cells.count));
  PetscCall(FbMarksCheckLine(table->file, layout->marks, line));
  PetscCall(Append(table, line, abscissa, value));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The line above the first row may be a damaged row, which must not pass for a title. */
static PetscErrorCode RefuseDamaged(FbRows *table, int line, FbSpan text, Layout *layout)
{
  const FbCells cells = FbCellsSplit(text, layout->separators);

  PetscFunctionBeginUser;
  if (cells.number[0].valid ||
      (cells.count == 2 && cells.number[1].valid && (cells.number[1].mark || *layout->separators != ' ')))
    PetscCall(AddRow(table, line, text, layout));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The places of the abscissa and the value, as far as the header names them, and what they are. */
static FbColumns FindPlaces(const FbHeader *header, int places[2])
{
  const int *const at    = header->places;
  const int        angle = at[ANGLE] >= 0 && (at[X] < 0 || (at[ANGLE] < at[X] && (at[Y] < 0 || at[RADIUS] >= 0)));

  places[0] = at[angle ? ANGLE : X];
  places[1] = at[RADIUS] >= 0 && (angle || at[Y] < 0) ? at[RADIUS] : at[Y] >= 0 ? at[Y] : at[Z];
  if (places[1] < 0 && header->titled == 2) places[1] = header->other;
  if (angle || (at[RADIUS] > 0 && places[1] == at[RADIUS])) return FB_COLUMNS_POLAR;
  return at[X] >= 0 ? FB_COLUMNS_CARTESIAN : FB_COLUMNS_UNNAMED;
}

/* False if the header names x, y and z, unless other columns stand between a leading x, y and the z. */
static PetscBool IsPlane(const FbHeader *header)
{
  const int *const at = header->places;

  return (PetscBool)(at[X] < 0 || at[Y] < 0 || at[Z] < 0 || (at[X] == 0 && at[Y] == 1 && at[Z] > 2));
}

static PetscErrorCode ReadNamed(FbRows *table, FbRecords *records)
{
  PetscFunctionBeginUser;
  PetscCall(FbRecordsNext(records));
  while (records->line) {
    PetscCall(Append(table, records->line, records->numbers[0], records->numbers[1]));
    PetscCall(FbRecordsNext(records));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPairs(FbRows *table, const char text[], int line, Layout *layout)
{
  PetscFunctionBeginUser;
  for (; *text; line++) {
    const FbSpan span = FbCellsNextLine(&text);

    if (span.start < span.end) PetscCall(AddRow(table, line, span, layout));
  }
  PetscCall(FbMarksCheckFile(table->file, layout->marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether the header picks the abscissa and the value from among other columns. */
static PetscBool PicksColumns(const FbHeader *header)
{
  int places[2];

  (void)FindPlaces(header, places);
  return (PetscBool)(places[0] >= 0 && places[1] >= 0 && (header->titled > 2 || places[0] + places[1] > 1) &&
                     IsPlane(header));
}

/* Moves the records to the first line that starts with two numbers, or fits a header that picks them. Returns its
   separators, or NULL, and the filled line above it. */
static const char *FindFirstRow(FbRecords *records, FbSpan *above, int *above_line)
{
  FbTextLine heading = {0};

  for (const char *next = records->text; *next; records->text = next, records->next_line++) {
    const FbTextLine line   = FbCellsReadLine(&next);
    const FbHeader   fitted = FbRecordsStartAt(heading, line, names, 2);

    if (FbCellsFindSeparators(line.data)) return FbCellsFindSeparators(line.data);
    if (PicksColumns(&fitted)) return fitted.separators;
    if (line.is_filled) *above = line.data, *above_line = records->next_line;
    if ((line.is_filled || !heading.is_filled) && FbHeaderRead(line, names).found >= 2) heading = line;
  }
  return NULL;
}

static PetscErrorCode RefuseEmpty(FbFile file, int line)
{
  return FbRefuseLine(
      file, line, "the file ends without a row of two numbers; separate them with commas, semicolons, tabs or spaces");
}

PetscErrorCode FbRowsParse(FbRows *table, const char text[])
{
  FbRecords records    = {.file = table->file, .text = text, .next_line = 1};
  FbSpan    above      = {text, text};
  int       above_line = 1, places[2];
  Layout    layout     = {.separators = FindFirstRow(&records, &above, &above_line)};

  PetscFunctionBeginUser;
  if (!layout.separators) PetscFunctionReturn(RefuseEmpty(table->file, above_line));
  PetscCall(PetscMalloc1(PetscMin(FbRecordsRoom(&records) + 1, MAX_ROWS), &table->rows));
  PetscCall(RefuseDamaged(table, above_line, above, &layout));

  const FbHeader header = FbHeaderFind(text, records.text, names, 2);
  table->columns        = FindPlaces(&header, places);
  if (PicksColumns(&header)) {
    records.header = FbHeaderPlain(header.separators, header.count, 0);
    PetscCall(PetscArraycpy(records.header.places, places, 2));
    PetscCall(ReadNamed(table, &records));
  } else {
    layout.abscissa = places[0] == 1;
    PetscCall(ReadPairs(table, records.text, records.next_line, &layout));
  }
  if (!table->count) PetscCall(RefuseEmpty(table->file, above_line));
  PetscFunctionReturn(PETSC_SUCCESS);
}
