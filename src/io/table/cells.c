#include "io/table/cells.h"

#include "base/spelling.h"

#include <math.h>
#include <stdarg.h>

enum { MAX_DIGITS = 400, SHOWN = 40 };

const char *const FbSeparators[4] = {";", "|", " \t", ","};

static int IsDigit(const char *at, FbSpan span)
{
  return at < span.end && *at >= '0' && *at <= '9';
}

static int IsOneOf(const char *at, FbSpan span, const char set[])
{
  return at < span.end && strchr(set, *at);
}

static FbSpan Trim(FbSpan span, const char set[])
{
  while (IsOneOf(span.start, span, set)) span.start++;
  while (span.start < span.end && strchr(set, span.end[-1])) span.end--;
  return span;
}

/* strtod() gets the digits without their mark, which may be a point or a comma. */
FbNumber FbCellRead(FbSpan span)
{
  const char *at = span.start, *first;
  char        digits[MAX_DIGITS + 16];
  int         length = 0, whole, decimals = 0, exponent = 0;
  FbNumber    number = {0};

  if (IsOneOf(at, span, "+-")) digits[length++] = *at++;
  for (first = at; IsDigit(at, span) && length < MAX_DIGITS;) digits[length++] = *at++;
  whole = (int)(at - first);
  if (IsOneOf(at, span, ".,")) number.mark = *at++;
  for (; IsDigit(at, span) && length < MAX_DIGITS; decimals++) digits[length++] = *at++;
  if (!whole && (!decimals || number.mark == ',')) return number;
  if (number.mark == ',' && !decimals) return number;
  number.grouped = (PetscBool)(whole <= 3 && *first != '0' && decimals == 3 && at == span.end);
  if (IsOneOf(at, span, "eEdD")) {
    const int sign = IsOneOf(++at, span, "+-") && *at++ == '-' ? -1 : 1;

    if (!IsDigit(at, span)) return number;
    for (; IsDigit(at, span); at++) exponent = PetscMin(10 * exponent + (*at - '0'), 99999);
    exponent *= sign;
  }
  (void)snprintf(digits + length, 16, "e%d", exponent - decimals);
  number.value      = strtod(digits, NULL);
  number.resolution = pow(10, exponent - decimals);
  number.valid      = (PetscBool)(at == span.end);
  return number;
}

PetscBool FbNumberRead(const char *start, const char *end, PetscReal *value)
{
  const FbNumber number = FbCellRead((FbSpan){start, end});

  *value = number.value;
  return (PetscBool)(number.valid && fabs(number.value) <= FB_LARGEST_COORDINATE);
}

/* Past the closing quote of a cell that starts with one. Within it a quote is doubled, or by R put after a backslash. A
   quote elsewhere, as for inches, is text. */
static const char *SkipQuoted(FbSpan line, const char separators[])
{
  const char *at = line.start;

  while (at < line.end && *at == ' ' && *separators != ' ') at++;
  if (at == line.end || *at != '"') return at;
  for (const char *close = at + 1; close < line.end; close++)
    if (IsOneOf(close + 1, line, "\"") && (*close == '"' || (*close == '\\' && *separators == ' '))) close++;
    else if (*close == '"') return close + 1;
  return at;
}

/* An exhausted line has a NULL start. */
PetscBool FbCellsTake(FbSpan *line, const char separators[], FbSpan *cell)
{
  if (!line->start) return PETSC_FALSE;

  const char *at = SkipQuoted(*line, separators);
  while (at < line->end && !strchr(separators, *at)) at++;
  *cell       = Trim((FbSpan){line->start, at}, " \t\"'");
  line->start = at < line->end ? at + 1 : NULL;
  return PETSC_TRUE;
}

PetscBool FbCellsNext(FbSpan *line, const char separators[], FbSpan *cell)
{
  while (FbCellsTake(line, separators, cell))
    if (cell->start < cell->end) return PETSC_TRUE;
  return PETSC_FALSE;
}

FbCells FbCellsSplit(FbSpan line, const char separators[])
{
  FbCells cells = {0};

  for (FbSpan cell; FbCellsNext(&line, separators, &cell); cells.count++) {
    const FbNumber number = FbCellRead(cell);

    if (cells.count < FB_MOST_CELLS) cells.text[cells.count] = cell, cells.number[cells.count] = number;
    cells.numbers += number.valid;
  }
  return cells;
}

const char *FbCellsFindSeparators(FbSpan line)
{
  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(FbSeparators); i++) {
    const FbCells cells = FbCellsSplit(line, FbSeparators[i]);

    if (cells.number[0].valid && cells.number[1].valid) return FbSeparators[i];
  }
  return NULL;
}

int FbSpanShown(FbSpan span)
{
  return (int)PetscMin(SHOWN, span.end - span.start);
}

PetscBool FbCellIsOneOf(FbSpan cell, const char words[])
{
  return (PetscBool)(cell.start && FbWordIndex(cell.start, (size_t)(cell.end - cell.start), words, '|') >= 0);
}

PetscBool FbCellIsMissing(FbSpan cell)
{
  return FbCellIsOneOf(cell, "nan|-nan|na|n/a|#n/a|null|*");
}

static const char *FindComment(FbSpan line)
{
  const char *mark = line.start + strcspn(line.start, "#\n");
  int         open = 0;

  if (mark == line.end) return mark;
  for (const char *at = line.start; at < line.end; at++) {
    if (*at == '"') open = !open && memchr(at + 1, '"', (size_t)(line.end - at - 1));
    if (*at != '#' || open) continue;

    const size_t capitals = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return capitals && IsOneOf(at + 1 + capitals, line, "/!?") ? line.end : at;
  }
  return line.end;
}

FbTextLine FbCellsReadLine(const char **text)
{
  const FbSpan whole = {*text, *text + strcspn(*text, "\n")}, bare = Trim(whole, " \t");
  const int    marked = IsOneOf(bare.start, bare, "%!") || !strncmp(bare.start, "//", 2);
  FbTextLine   line   = {.whole = whole, .data = {whole.start, marked ? bare.start : FindComment(whole)}};
  const FbSpan filled = Trim(line.data, " \t,;|\"`");

  *text          = whole.end + (*whole.end == '\n');
  line.is_filled = (PetscBool)(filled.start < filled.end);
  if (line.data.end == bare.start && bare.start < bare.end) {
    line.comment.start = bare.start + strspn(bare.start, "#%!/");
    line.comment.start += strspn(line.comment.start, " ");
    line.comment.end = whole.end;
  }
  return line;
}

FbSpan FbCellsNextLine(const char **text)
{
  const FbTextLine line = FbCellsReadLine(text);

  return line.is_filled ? Trim(line.data, " \t") : (FbSpan){line.data.end, line.data.end};
}

PetscErrorCode FbRefuseLine(FbFile file, int line, const char format[], ...)
{
  char    cause[512];
  va_list arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  SETERRQ(file.comm, PETSC_ERR_FILE_UNEXPECTED, "%s: %s:%d: %s", file.option, file.path, line, cause);
}

void FbMarksNote(FbMarks *marks, FbNumber number, int line)
{
  if (number.mark == '.' && !marks->point) marks->point = line;
  if (number.mark == ',' && !marks->comma) marks->comma = line;
  if (number.mark == ',' && !number.grouped) marks->sure_comma = line;
}

PetscErrorCode FbMarksCheckLine(FbFile file, FbMarks marks, int line)
{
  PetscFunctionBeginUser;
  if (marks.point && marks.comma)
    PetscCall(FbRefuseLine(file, line,
                           "the numbers have both points (line %d) and commas (line %d); use one decimal mark, and "
                           "no separator of thousands",
                           marks.point, marks.comma));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMarksCheckFile(FbFile file, FbMarks marks)
{
  PetscFunctionBeginUser;
  if (marks.comma && !marks.sure_comma)
    PetscCall(FbRefuseLine(file, marks.comma, "the comma could mark decimals or thousands; use a decimal point"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
