#include "io/curve/aerofoil_text.h"

#include "io/curve/aerofoil.h"
#include "io/curve/reading.h"

#include <math.h>

/* Both numbers of the line that parts the elements of an MSES file. */
static const PetscReal next_element = 999;

/* A row before or after the others lies within this share of the chord from the trailing edge. */
static const PetscReal near_tail = 0.1;

/* The first element, as its plain rows of two numbers show it. */
typedef struct {
  FbRows      points; /* without repeats */
  const char *separators;
  int         first, last;    /* lines */
  int         separator_line; /* the line of the 999s, if more rows follow it */
  PetscReal   nose, tail;     /* abscissae */
} Section;

static void FindSection(const char text[], Section *section)
{
  FbRows *points         = &section->points;
  int     separator_line = 0;

  for (int line = 1; *text && !section->separator_line; line++) {
    const FbSpan span       = FbCellsNextLine(&text);
    const char  *separators = FbCellsFindSeparators(span);

    if (!separators) continue;

    const FbCells cells = FbCellsSplit(span, separators);
    const FbRow   row   = {cells.number[0].value, cells.number[1].value, 0, line};
    if (cells.count != 2) continue;
    if (separator_line) section->separator_line = separator_line;
    else if (row.abscissa == next_element && row.value == next_element) separator_line = line;
    if (separator_line) continue;
    section->last = line;
    if (!points->count) section->first = line, section->separators = separators;
    else if (row.abscissa == points->rows[points->count - 1].abscissa &&
             row.value == points->rows[points->count - 1].value)
      continue;
    points->rows[points->count++] = row;
  }
  section->nose = INFINITY;
  section->tail = -INFINITY;
  for (int i = 1; i < points->count; i++) { /* the first may be Lednicer's counts */
    section->nose = PetscMin(section->nose, points->rows[i].abscissa);
    section->tail = PetscMax(section->tail, points->rows[i].abscissa);
  }
}

/* A mistyped number has a digit, and a missing one is NaN or a spreadsheet's #N/A. */
static int IsDamagedNumber(FbSpan cell)
{
  for (const char *at = cell.start; at < cell.end; at++)
    if (*at >= '0' && *at <= '9') return 1;
  return *cell.start == '#' || FbCellIsOneOf(cell, "nan|inf");
}

/* Whether a line is meant as a row, so that skipping it would lose a point. `among` means that rows surround it. */
static int IsMeantAsRow(const Section *section, const FbCells *cells, int among)
{
  const PetscReal chord = section->tail - section->nose;
  const FbNumber  x = cells->number[0], y = cells->number[1];
  const int       is_height = y.valid && fabs(y.value) <= chord;

  if (!x.valid) return cells->count == 2 && IsDamagedNumber(cells->text[0]) && (among || (is_height && y.mark));
  return among || (fabs(x.value - section->tail) <= near_tail * chord && (cells->count <= 2 || is_height));
}

/* The part of a line that is a remark. Words above the rows stay, since they may name the columns. */
static FbSpan Remark(const Section *section, int line, FbSpan span, int beside)
{
  const FbCells cells = FbCellsSplit(span, section->separators);
  const int     among = line >= section->first && line <= section->last;
  const FbSpan  none  = {span.end, span.end};

  if ((among || beside) && IsMeantAsRow(section, &cells, among))
    return cells.count > 2 && cells.number[1].valid && !cells.number[2].valid ? (FbSpan){cells.text[2].start, span.end}
                                                                              : none;
  return line < section->first && !cells.numbers && !FbCellsFindSeparators(span) ? none : span;
}

/* Beyond the plain rows, only the lines that follow them without a break may be rows too. */
static void BlankRemarks(const Section *section, char text[])
{
  const char *rest   = text;
  int         beside = 1;

  for (int line = 1; *rest; line++) {
    const FbSpan span = FbCellsNextLine(&rest), remark = Remark(section, line, span, beside);

    if (line > section->last && remark.start == span.start) beside = 0;
    memset(text + (remark.start - text), ' ', (size_t)(remark.end - remark.start));
  }
}

PetscErrorCode FbAerofoilParse(FbRows *table, const char text[])
{
  Section section = {0};
  size_t  rows    = 1;
  char   *bare;

  PetscFunctionBeginUser;
  for (const char *at = text; *at; at++) rows += *at == '\n';
  PetscCall(PetscMalloc1(PetscMin(rows, strlen(text) / 4 + 1), &section.points.rows)); /* a row takes 4 bytes */
  FindSection(text, &section);
  const PetscBool is_aerofoil = FbAerofoilHasOrder(&section.points);
  PetscCall(PetscFree(section.points.rows));
  if (!is_aerofoil) {
    PetscCall(FbRowsParse(table, text));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (section.separator_line)
    PetscCall(
        FbRefuseLine(table->file, section.separator_line,
                     "a second element of the aerofoil starts here, and a ring has one outline; keep one element"));
  PetscCall(PetscStrallocpy(text, &bare));
  BlankRemarks(&section, bare);
  const PetscErrorCode error = FbRowsParse(table, bare);
  PetscCall(PetscFree(bare));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
