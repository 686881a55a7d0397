#include "io/rows.h"

#include "io/reading.h"

#include <math.h>
#include <strings.h>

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

/* The cells of a line that are not empty: how many, how many of them are numbers, and the first few. */
typedef struct {
  int    count, numbers;
  Span   text[3];
  Number number[2];
} Cells;

typedef struct {
  const char *separators;
  int         abscissa;                 /* its column */
  int         columns;                  /* 2, unless the header names more */
  int         point, comma, sure_comma; /* lines on which each kind of decimal mark was seen */
} Layout;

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

PetscBool FbNumberRead(const char *start, const char *end, PetscReal *value)
{
  const Number number = ReadNumber((Span){start, end});

  *value = number.value;
  return (PetscBool)(number.valid && fabs(number.value) <= FB_LARGEST_COORDINATE);
}

static Cells Split(Span line, const char separators[])
{
  Cells cells = {0};

  for (const char *at = line.start; at < line.end; at += at < line.end) {
    Span cell = {at, at};

    for (int quoted = 0; at < line.end && (quoted || !strchr(separators, *at)); at++) quoted ^= *at == '"';
    cell.end = at;
    cell     = Trim(cell, " \t\"'");
    if (cell.start == cell.end) continue;

    const Number number = ReadNumber(cell);
    if (cells.count < 3) cells.text[cells.count] = cell;
    if (cells.count < 2) cells.number[cells.count] = number;
    cells.count++;
    cells.numbers += number.valid;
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

static PetscErrorCode AddRow(FbRows *table, int line, Span text, Layout *layout)
{
  const Cells  cells    = Split(text, layout->separators);
  const Number abscissa = cells.number[layout->abscissa], value = cells.number[1 - layout->abscissa];
  const int    remarks = *layout->separators == ' ' ? 0 : cells.count - cells.numbers;

  PetscFunctionBeginUser;
  if (cells.count == 1 && cells.number[0].valid)
    PetscCall(FbRefuseLine(table->file, line, "a number is missing; fill the gap or remove the row"));
  for (int k = 0; k < PetscMin(cells.count, 2); k++) {
    const Number number = cells.number[k];

    if (!number.valid || !isfinite(number.value))
      PetscCall(FbRefuseLine(table->file, line,
                             "'%.*s' is not a finite number; write two plain numbers, separated as in the other rows, "
                             "or start the line with #",
                             Shown(cells.text[k]), cells.text[k].start));
    if (number.mark == '.' && !layout->point) layout->point = line;
    if (number.mark == ',' && !layout->comma) layout->comma = line;
    if (number.mark == ',' && !number.grouped) layout->sure_comma = line;
  }
  if (cells.count != layout->columns && cells.count - remarks != layout->columns)
    PetscCall(FbRefuseLine(table->file, line,
                           "'%.*s' has %d columns, not %d; make them agree, or use semicolons between numbers that "
                           "have decimal commas",
                           Shown(text), text.start, cells.count, layout->columns));
  if (layout->point && layout->comma)
    PetscCall(FbRefuseLine(table->file, line,
                           "the numbers have both points (line %d) and commas (line %d); use one decimal mark, and "
                           "no separator of thousands",
                           layout->point, layout->comma));
  if (table->count == MAX_ROWS)
    PetscCall(FbRefuseLine(table->file, line, "a table can have at most %d points; thin it out", MAX_ROWS));
  table->rows[table->count++] = (FbRow){abscissa.value, value.value, abscissa.resolution, line};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a header's cell is the name, alone or with a unit. */
static int IsNamed(Span cell, const char name[])
{
  const size_t length = strlen(name);

  return cell.start && (size_t)(cell.end - cell.start) >= length && !strncasecmp(cell.start, name, length) &&
         (cell.start + length == cell.end || strchr(" [(/_", cell.start[length]));
}

static int NamesAngle(Span cell)
{
  return IsNamed(cell, "theta") || IsNamed(cell, "θ") || IsNamed(cell, "phi") || IsNamed(cell, "angle");
}

static int NamesAbscissa(Span cell)
{
  return IsNamed(cell, "x") || NamesAngle(cell);
}

static FbColumns NamedColumns(Span abscissa, Span value)
{
  if (NamesAngle(abscissa) || IsNamed(value, "r") || IsNamed(value, "radius")) return FB_COLUMNS_POLAR;
  return IsNamed(abscissa, "x") ? FB_COLUMNS_CARTESIAN : FB_COLUMNS_UNNAMED;
}

/* The line above the first row may name the columns, or be a damaged row, which must not pass for a header. */
static PetscErrorCode ReadHeading(FbRows *table, int line, Span text, Span first_row, Layout *layout)
{
  const Cells cells = Split(text, layout->separators);

  PetscFunctionBeginUser;
  if (cells.number[0].valid ||
      (cells.count == 2 && cells.number[1].valid && (cells.number[1].mark || *layout->separators != ' ')))
    PetscCall(AddRow(table, line, text, layout));
  if (cells.count != Split(first_row, layout->separators).count) PetscFunctionReturn(PETSC_SUCCESS);
  layout->abscissa = NamesAbscissa(cells.text[1]) && !NamesAbscissa(cells.text[0]);
  table->columns   = NamedColumns(cells.text[layout->abscissa], cells.text[1 - layout->abscissa]);
  if (IsNamed(cells.text[0], "x") && IsNamed(cells.text[1], "y") && !IsNamed(cells.text[2], "z"))
    layout->columns = cells.count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next line without its comment, which a spreadsheet's #N/A or #REF! is not. Only separators count as nothing. */
static Span NextLine(const char **text)
{
  const char *start = *text, *end = start + strcspn(start, "#\n");

  *text = end + strcspn(end, "\n");
  if (*end == '#') {
    const size_t capitals = strspn(end + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");

    if (capitals && IsOneOf(end + 1 + capitals, (Span){end, *text}, "/!?")) end = *text;
  }
  if (**text) ++*text;

  const Span line = Trim((Span){start, end}, " \t"), filled = Trim(line, " \t,;|\"`");
  if (filled.start == filled.end || IsOneOf(line.start, line, "%!") || !strncmp(line.start, "//", 2))
    return (Span){end, end};
  return line;
}

PetscErrorCode FbRowsParse(FbRows *table, const char text[])
{
  Layout layout  = {.columns = 2};
  Span   heading = {text, text};
  int    lines = 1, heading_line = 1;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) lines += *at == '\n';
  PetscCall(PetscMalloc1(PetscMin(lines, MAX_ROWS), &table->rows));
  for (int line = 1; *text; line++) {
    const Span span = NextLine(&text);

    if (span.start == span.end) continue;
    if (!layout.separators) layout.separators = FindSeparators(span);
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
  if (layout.comma && !layout.sure_comma)
    PetscCall(
        FbRefuseLine(table->file, layout.comma, "the comma could mark decimals or thousands; use a decimal point"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
