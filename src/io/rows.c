#include "io/rows.h"

#include <math.h>
#include <stdarg.h>

enum { MAX_ROWS = 1000000, MAX_DIGITS = 400, SHOWN = 40 };

typedef struct {
  const char *start, *end;
} Span;

typedef struct {
  PetscBool valid;
  PetscBool grouped; /* like 1,250, whose comma may separate thousands */
  char      mark;    /* the decimal mark, if there is one */
  PetscReal value, resolution;
} Number;

/* The cells of a line that are not empty: how many, and the first two. */
typedef struct {
  int    count;
  Span   text[2];
  Number number[2];
} Cells;

/* The lines on which each kind of decimal mark was first seen. */
typedef struct {
  int point, comma, sure_comma;
} Marks;

PetscErrorCode FbRowsRefuse(const FbRows *table, int line, const char format[], ...)
{
  char    cause[512];
  va_list arguments;

  PetscFunctionBeginUser;
  va_start(arguments, format);
  (void)vsnprintf(cause, sizeof cause, format, arguments);
  va_end(arguments);
  SETERRQ(table->file.comm, PETSC_ERR_FILE_UNEXPECTED, "%s: %s:%d: %s", table->file.option, table->file.path, line,
          cause);
}

static int IsDigit(const char *at, Span span)
{
  return at < span.end && *at >= '0' && *at <= '9';
}

static int IsOneOf(const char *at, Span span, const char set[])
{
  return at < span.end && strchr(set, *at);
}

static Span Trim(Span span, const char set[])
{
  while (IsOneOf(span.start, span, set)) span.start++;
  while (span.start < span.end && strchr(set, span.end[-1])) span.end--;
  return span;
}

/* strtod() gets the digits without their mark, so the locale does not matter. */
static Number ReadNumber(Span span)
{
  const char *at = span.start, *first;
  char        digits[MAX_DIGITS + 16];
  int         length = 0, whole, decimals = 0, exponent = 0;
  Number      number = {0};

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

static Cells Split(Span line, const char separators[])
{
  Cells cells = {0};

  for (const char *at = line.start; at < line.end; at += at < line.end) {
    Span cell = {at, at};

    for (int quoted = 0; at < line.end && (quoted || !strchr(separators, *at)); at++) quoted ^= *at == '"';
    cell.end = at;
    cell     = Trim(cell, " \t\"'");
    if (cell.start < cell.end && cells.count++ < 2) {
      cells.text[cells.count - 1]   = cell;
      cells.number[cells.count - 1] = ReadNumber(cell);
    }
  }
  return cells;
}

/* The separators that make two numbers, or more, of the start of the line; NULL if there are none. */
static const char *FindSeparators(Span line)
{
  static const char *const choices[] = {";", "|", " \t", ","};

  for (size_t i = 0; i < PETSC_STATIC_ARRAY_LENGTH(choices); i++) {
    const Cells cells = Split(line, choices[i]);

    if (cells.number[0].valid && cells.number[1].valid) return choices[i];
  }
  return NULL;
}

static int Shown(Span span)
{
  return (int)PetscMin(SHOWN, span.end - span.start);
}

static PetscErrorCode AddRow(FbRows *table, int line, Span text, const char separators[], Marks *marks)
{
  const Cells cells = Split(text, separators);

  PetscFunctionBeginUser;
  if (cells.count == 1 && cells.number[0].valid)
    PetscCall(FbRowsRefuse(table, line, "a number is missing; fill the gap or remove the row"));
  for (int k = 0; k < PetscMin(cells.count, 2); k++) {
    const Number number = cells.number[k];

    if (!number.valid || !isfinite(number.value))
      PetscCall(FbRowsRefuse(table, line,
                             "'%.*s' is not a finite number; write two plain numbers, separated as in the other rows, "
                             "or start the line with #",
                             Shown(cells.text[k]), cells.text[k].start));
    if (number.mark == '.' && !marks->point) marks->point = line;
    if (number.mark == ',' && !marks->comma) marks->comma = line;
    if (number.mark == ',' && !number.grouped) marks->sure_comma = line;
  }
  if (cells.count != 2)
    PetscCall(FbRowsRefuse(table, line,
                           "'%.*s' has %d columns, not 2; remove the others, or use semicolons between numbers that "
                           "have decimal commas",
                           Shown(text), text.start, cells.count));
  if (marks->point && marks->comma)
    PetscCall(FbRowsRefuse(table, line,
                           "the numbers have both points (line %d) and commas (line %d); use one decimal mark, and "
                           "no separator of thousands",
                           marks->point, marks->comma));
  if (table->count == MAX_ROWS)
    PetscCall(FbRowsRefuse(table, line, "a table can have at most %d points; thin it out", MAX_ROWS));
  table->rows[table->count++] = (FbRow){cells.number[0].value, cells.number[1].value, cells.number[0].resolution, line};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next line without its comment. It is empty if it holds only separators. */
static Span NextLine(const char **text)
{
  const Span line   = Trim((Span){*text, *text + strcspn(*text, "#\n")}, " \t");
  const Span filled = Trim(line, " \t,;|\"");

  *text += strcspn(*text, "\n");
  if (**text) ++*text;
  if (filled.start == filled.end || IsOneOf(line.start, line, "%!") || !strncmp(line.start, "//", 2))
    return (Span){line.end, line.end};
  return line;
}

PetscErrorCode FbRowsParse(FbRows *table, const char text[])
{
  const char *separators = NULL;
  Marks       marks      = {0};
  Span        heading    = {text, text};
  int         lines = 1, heading_line = 0;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) lines += *at == '\n';
  PetscCall(PetscMalloc1(PetscMin(lines, MAX_ROWS), &table->rows));
  for (int line = 1; *text; line++) {
    const Span span = NextLine(&text);

    if (span.start == span.end) continue;
    if (!separators) separators = FindSeparators(span);
    if (!separators) {
      heading      = span;
      heading_line = line;
      continue;
    }
    /* A damaged first row must not pass for a header. */
    if (!table->count && Split(heading, separators).number[0].valid)
      PetscCall(AddRow(table, heading_line, heading, separators, &marks));
    PetscCall(AddRow(table, line, span, separators, &marks));
  }
  if (!table->count)
    PetscCall(FbRowsRefuse(table, PetscMax(heading_line, 1),
                           "the file ends without a row of two numbers; separate them with commas, semicolons, tabs "
                           "or spaces"));
  if (marks.comma && !marks.sure_comma)
    PetscCall(FbRowsRefuse(table, marks.comma, "the comma could mark decimals or thousands; use a decimal point"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
