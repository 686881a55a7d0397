#include "io/table/records.h"

#include <math.h>

/* What spreadsheets and pandas' users call a row of sums. */
static const char totals[] = "total|totals|total:|subtotal|grand total|sum";

size_t FbRecordsRoom(const FbRecords *records)
{
  size_t lines = 1;

  for (const char *at = records->text; (at = strchr(at, '\n')); at++) lines++;
  return lines;
}

/* A quoted cell may run over several lines (RFC 4180). Returns how many more it takes. */
static int JoinQuotedLines(FbRecords *records, FbTextLine *line)
{
  const char *const separators = records->header.separators;
  const char       *open = NULL, *close = NULL;
  int               more = 0;

  for (const char *at = line->whole.start; (at = memchr(at, '"', (size_t)(line->whole.end - at))); at++)
    if (open && at[1] == '"') at++;
    else if (open) open = NULL;
    else if (at < line->data.end && (at == line->whole.start || strchr(separators, at[-1]))) open = at;
  if (!open) return 0;
  for (close = strchr(line->whole.end, '"'); close && close[1] == '"';) close = strchr(close + 2, '"');
  if (!close || (close[1] != '\n' && !strchr(separators, close[1]))) return 0;
  for (const char *at = open; at < close; at++) more += *at == '\n';
  line->whole.end = line->data.end = close + strcspn(close, "\n");
  records->text                    = line->whole.end + (*line->whole.end == '\n');
  return more;
}

/* Reads the numbers, and returns the first known column that lacks a valid one, or -1. */
static int ReadNumbers(FbRecords *records, const FbRecord *record)
{
  for (int k = 0; k < FB_MOST_NAMES; k++) {
    const FbSpan cell   = record->named[k];
    FbNumber    *number = &records->numbers[k];

    if (records->header.places[k] < 0) continue;
    *number = cell.start ? FbCellRead(cell) : (FbNumber){0};
    if (number->valid && (records->may_lack[k] || fabs(number->value) <= FB_LARGEST_COORDINATE)) continue;
    if (!records->may_lack[k] || records->header.places[k] >= record->count || (cell.start && !FbCellIsMissing(cell)))
      return k;
    *number = (FbNumber){.value = NAN};
  }
  return -1;
}

/* A # starts a comment only if the row is whole before it. Else it is part of a name, as in "Gauge #1". */
static PetscBool ReadWholeRow(FbRecords *records, FbTextLine line, FbRecord *record)
{
  FbSpan row = line.data;

  for (int hashes = 0; !FbRecordRead(&records->header, row, record) || ReadNumbers(records, record) >= 0; hashes++) {
    if (row.end == line.whole.end || hashes == FB_MOST_CELLS) return PETSC_FALSE;
    row.end += 1 + strcspn(row.end + 1, "#\n");
  }
  return PETSC_TRUE;
}

/* "#1,0.5,0.2" may be a point called #1, or one called 1 that is commented out. The first other row tells which. With
   no other row, any name may start with a #. */
static void DecideOnHashes(FbRecords *records)
{
  const char *text = records->text;
  FbSpan      row  = {NULL, NULL}, first;

  while (*text && row.start == row.end) row = FbCellsNextLine(&text);
  if (!FbCellsNext(&row, records->header.separators, &first)) records->hash = FB_HASH_NAMES;
  else records->hash = FbCellRead(first).valid ? FB_HASH_COMMENTS : FB_HASH_NUMBERS;
}

static PetscBool StartsWithName(const FbHeader *header, FbTextLine line, FbHash hash)
{
  const char *const mark = line.data.end;
  FbRecord          record;

  if (*mark != '#' || strchr(" \t#", mark[1])) return PETSC_FALSE;
  if (mark == line.whole.start + strspn(line.whole.start, " ") &&
      (hash == FB_HASH_COMMENTS || (hash == FB_HASH_NUMBERS && !strchr("0123456789", mark[1]))))
    return PETSC_FALSE;
  return ReadWholeRow(&(FbRecords){.header = *header}, line, &record);
}

FbHeader FbRecordsStartAt(FbTextLine heading, FbTextLine line, FbColumnNames names, int needed)
{
  const FbHeader none   = FbHeaderPlain(NULL, 0, 0),
                 header = heading.whole.start ? FbHeaderFit(heading, line, names, needed) : none;

  return header.found && (line.is_filled || StartsWithName(&header, line, FB_HASH_NAMES)) ? header : none;
}

/* A row may omit trailing remarks. A row that omits a number is refused, since its columns are ambiguous. */
static PetscErrorCode CheckLength(FbRecords *records, FbSpan row, const FbRecord *record, int flaw)
{
  const int count = records->header.count;

  PetscFunctionBeginUser;
  if (record->filled > count || (record->count < count && flaw >= 0))
    PetscCall(FbRefuseLine(records->file, records->line,
                           "'%.*s' has %d column%s, not %d; give each a name and a cell, and use semicolons between "
                           "numbers that have decimal commas",
                           FbSpanShown(row), row.start, record->count, FbPlural(record->count), count));
  if (record->count < count && !records->short_line)
    records->short_line = records->line, records->short_count = record->count;
  if (!records->ends_in_numbers && record->last.start) records->ends_in_numbers = FbCellRead(record->last).valid;
  if (records->short_line && records->ends_in_numbers)
    PetscCall(FbRefuseLine(records->file, records->short_line,
                           "the row has %d column%s, not %d; give it a cell for each", records->short_count,
                           FbPlural(records->short_count), count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Refuses a row of sums. If the first row is called "Total" already, that is an ordinary label. */
static PetscErrorCode RefuseTotal(FbRecords *records, FbSpan row, const FbRecord *record)
{
  FbSpan label = record->label, first;

  PetscFunctionBeginUser;
  if (!label.start && FbCellsNext(&row, records->header.separators, &first)) label = first;
  if (!FbCellIsOneOf(label, totals)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!records->count) records->lists_totals = PETSC_TRUE;
  if (!records->lists_totals)
    PetscCall(FbRefuseLine(records->file, records->line, "the row '%.*s' is a sum, and no point; remove it",
                           FbSpanShown(label), label.start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRow(FbRecords *records, FbTextLine line)
{
  FbRecord record;
  int      flaw = -1;

  PetscFunctionBeginUser;
  if (!ReadWholeRow(records, line, &record)) {
    (void)FbRecordRead(&records->header, line.data, &record);
    flaw = ReadNumbers(records, &record);
  }
  PetscCall(RefuseTotal(records, line.data, &record));
  PetscCall(CheckLength(records, line.data, &record, flaw));
  if (flaw >= 0 && !record.named[flaw].start)
    PetscCall(FbRefuseLine(records->file, records->line,
                           "'%.*s' has no number in column %d; fill the gap or remove the row", FbSpanShown(line.data),
                           line.data.start, records->header.places[flaw] + 1));
  if (flaw >= 0)
    PetscCall(FbRefuseLine(records->file, records->line, "'%.*s' is not a finite number; correct it, or remove the row",
                           FbSpanShown(record.named[flaw]), record.named[flaw].start));
  for (int k = 0; k < FB_MOST_NAMES; k++) FbMarksNote(&records->marks, records->numbers[k], records->line);
  PetscCall(FbMarksCheckLine(records->file, records->marks, records->line));
  records->count++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbRecordsNext(FbRecords *records)
{
  PetscFunctionBeginUser;
  if (records->hash == FB_HASH_UNSEEN) DecideOnHashes(records);
  while (*records->text) {
    FbTextLine line = FbCellsReadLine(&records->text);

    records->line = records->next_line++;
    if (!line.is_filled && !StartsWithName(&records->header, line, records->hash)) continue;
    records->next_line += JoinQuotedLines(records, &line);
    PetscCall(ReadRow(records, line));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  records->line = 0;
  PetscCall(FbMarksCheckFile(records->file, records->marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}
