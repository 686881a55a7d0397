#include "io/table/columns.h"

#include "base/text.h"
#include "base/traps.h"

enum { MAX_MEGABYTES = 512 };

static const char units[] = "-|m|mm|cm|km|ft|in|s|ms|min|h|unit|units";

typedef struct {
  const char *letters;
  int         needed;
  const char *names[FB_MOST_NAMES + 1];
} Wanted;

/* A name that stands twice is left out. */
static PetscBool HasNeeded(FbHeader *header, const Wanted *wanted)
{
  for (int k = 0; wanted->names[k]; k++) {
    if (header->twice[k]) header->places[k] = -1;
    if (k < wanted->needed && header->places[k] < 0) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

/* A line of units, or the rule of a Markdown table, may stand under the header. */
static PetscBool ContinuesHeader(const FbHeader *header, FbSpan row)
{
  for (FbSpan cell; FbCellsNext(&row, header->separators, &cell);) {
    const PetscBool rule = (PetscBool)(cell.start + strspn(cell.start, "-=: ") >= cell.end);

    if (!rule && !strchr("[(", *cell.start) && !FbCellIsOneOf(cell, units)) return PETSC_FALSE;
  }
  return PETSC_TRUE;
}

static PetscErrorCode DoWithoutHeader(FbSpan row, PetscBool has_title, const Wanted *wanted, FbRecords *records)
{
  char header[16] = "";

  PetscFunctionBeginUser;
  for (int k = 0; k < wanted->needed; k++)
    (void)snprintf(header + strlen(header), 3, "%s%c", k ? "," : "", wanted->letters[k]);
  records->header = FbHeaderPlain(FbCellsFindSeparators(row), wanted->needed, wanted->needed);
  if (has_title || FbCellsSplit(row, records->header.separators).count != wanted->needed)
    PetscCall(FbRefuseLine(records->file, records->next_line,
                           "the columns have no names that are known; put a header with %s, each once, above the rows",
                           header));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Advances the records to their first row, or to the end. Every line under a header counts as a row, so that a damaged
   row is refused. A comment counts as a header only if the row fits it. */
static PetscErrorCode FindFirstRow(const Wanted *wanted, FbRecords *records)
{
  FbTextLine heading   = {0};
  FbHeader   alone     = {0}; /* of a heading that is no comment */
  PetscBool  has_title = PETSC_FALSE;

  PetscFunctionBeginUser;
  for (const char *next = records->text; *next; records->text = next, records->next_line++) {
    const FbTextLine line  = FbCellsReadLine(&next);
    FbHeader         names = FbHeaderRead(line, wanted->names);

    records->header = FbRecordsStartAt(heading, line, wanted->names, wanted->needed);
    if (HasNeeded(&records->header, wanted)) break;
    records->header.separators = NULL;
    if (HasNeeded(&names, wanted) && (line.is_filled || !alone.found)) {
      heading = line;
      if (line.is_filled) alone = names;
      continue;
    }
    if (!line.is_filled || (alone.found && ContinuesHeader(&alone, line.data))) continue;
    if (alone.found) records->header = alone;
    else if (FbCellsFindSeparators(line.data)) PetscCall(DoWithoutHeader(line.data, has_title, wanted, records));
    if (records->header.separators) break;
    heading   = (FbTextLine){0};
    has_title = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbColumnsParse(FbRecords *records, int count, FbNamedColumns *table)
{
  const size_t room = FbRecordsRoom(records);

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(room, &table->lines));
  for (int k = 0; k < count; k++) {
    table->present[k] = (PetscBool)(records->header.places[k] >= 0);
    PetscCall(PetscCalloc1(room, &table->values[k]));
  }
  PetscCall(FbRecordsNext(records));
  while (records->line) {
    for (int k = 0; k < count; k++) table->values[k][table->rows] = records->numbers[k].value;
    table->lines[table->rows++] = records->line;
    PetscCall(FbRecordsNext(records));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Parse(FbRecords *records, const char letters[], int needed, FbNamedColumns *table)
{
  Wanted wanted = {letters, needed, {NULL}};

  PetscFunctionBeginUser;
  for (int k = 0; letters[k]; k++)
    wanted.names[k] = letters[k] == 'x' ? "x" : letters[k] == 'y' ? "y" : letters[k] == 'z' ? "z" : "t|time";
  PetscCall(FindFirstRow(&wanted, records));
  if (*records->text) PetscCall(FbColumnsParse(records, (int)strlen(letters), table));
  if (!table->rows)
    PetscCall(
        FbRefuseLine(records->file, 1, "the file has no row of numbers; list a point on each line, under a header"));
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
  const PetscErrorCode error = Parse(&(FbRecords){.file = file, .text = text, .next_line = 1}, names, needed, table);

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
