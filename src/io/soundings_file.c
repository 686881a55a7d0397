#include "io/soundings_file.h"

#include "io/esri.h"
#include "io/reading.h"

enum { X, Y, Z, COORDINATES };

/* What survey programs write where they have no height. */
static const PetscReal fillers[] = {-999,    -999.9, -999.99, -9999, -9999.9, -99999,
                                    -999999, -32767, -32768,  9999,  99999,   32767};

/* Such a number is a height unless it lies this many times the relief away from the other heights. */
static const PetscReal remote = 3;

static int CoordinateNamed(FbSpan cell)
{
  static const struct {
    const char *name;
    int         coordinate;
  } names[] = {{"x", X}, {"easting", X}, {"y", Y}, {"northing", Y}, {"z", Z}, {"height", Z}, {"elevation", Z}};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(names); k++)
    if (FbCellIsNamed(cell, names[k].name)) return names[k].coordinate;
  return -1;
}

/* How many of the coordinates a line names. Its separators may not be those of the rows, but its cells must be as many.
 */
static int ReadHeading(FbSpan line, int count, int places[COORDINATES], PetscBool *has_depth)
{
  static const char *const separators[] = {";", "|", ",", "\t", " \t"};

  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(separators); k++) {
    const FbCells cells = FbCellsSplit(line, separators[k]);
    int           found = 0;

    if (cells.count != count) continue;
    places[X] = places[Y] = places[Z] = -1;
    for (int c = 0; c < PetscMin(count, FB_MOST_CELLS); c++) {
      const int coordinate = CoordinateNamed(cells.text[c]);

      if (FbCellIsNamed(cells.text[c], "depth")) *has_depth = PETSC_TRUE;
      if (coordinate < 0 || places[coordinate] >= 0) continue;
      places[coordinate] = c;
      found++;
    }
    return found;
  }
  return 0;
}

/* The first separators that leave so many numbers on a line. A title may hold numbers too, but then its words are most.
 */
static const char *SeparatorsOfRow(FbSpan line, int numbers)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(FbSeparators); k++) {
    const FbCells cells = FbCellsSplit(line, FbSeparators[k]);

    if (cells.numbers >= numbers && cells.count - cells.numbers <= (*FbSeparators[k] == ' ' ? 1 : cells.numbers))
      return FbSeparators[k];
  }
  return NULL;
}

typedef struct {
  const char *text;
  int         line;
} Mark;

/* Whether a line is nothing but the names of the three coordinates. */
static PetscBool IsPlainHeader(FbSpan line)
{
  PetscBool has_depth = PETSC_FALSE;
  int       places[COORDINATES];

  return (PetscBool)(ReadHeading(line, COORDINATES, places, &has_depth) == COORDINATES);
}

/* The first row with three numbers, unless rows of two, which are a curve's, come first. One such may be a size. A
   damaged row must pass neither for a title nor for a curve's, so under a plain header the first line with two numbers
   is it. */
static Mark FindFirstRow(const char text[], FbColumnLayout *layout)
{
  Mark      gap        = {NULL, 0}; /* a row whose height is no number, or a curve's with a remark */
  PetscBool has_header = PETSC_FALSE;

  for (int line = 1, pairs = 0; *text && pairs < 2; line++) {
    const Mark    here  = {text, line};
    const FbSpan  span  = FbCellsNextLine(&text);
    const char   *pair  = FbCellsFindSeparators(span);
    const FbCells cells = FbCellsSplit(span, pair ? pair : "");

    if (pair && cells.numbers < COORDINATES && !has_header) {
      if (cells.count == COORDINATES && !gap.text) gap = here;
      pairs += !gap.text;
    } else if ((layout->separators = SeparatorsOfRow(span, has_header ? 2 : COORDINATES))) {
      layout->count = has_header ? COORDINATES : FbCellsSplit(span, layout->separators).count;
      return gap.text ? gap : here;
    } else if (IsPlainHeader(span)) {
      has_header = PETSC_TRUE;
      gap.text   = NULL;
    }
  }
  return (Mark){NULL, 0};
}

/* The line above the rows that names most of the coordinates is their header. Three columns need none. A header with x
   and y and no z above more columns is that of a curve. */
static PetscErrorCode FindColumns(const char text[], Mark first, FbColumnLayout *layout, PetscBool *are_soundings)
{
  PetscBool has_depth = PETSC_FALSE;
  int       best      = 1, places[COORDINATES];

  PetscFunctionBeginUser;
  while (text < first.text) {
    const int found = ReadHeading(FbCellsNextLine(&text), layout->count, places, &has_depth);

    if (found < PetscMax(best, 2)) continue;
    best = found;
    PetscCall(PetscArraycpy(layout->places, places, COORDINATES));
  }
  *are_soundings = (PetscBool)(best == COORDINATES || layout->count == COORDINATES);
  if (best < COORDINATES && has_depth)
    PetscCall(FbRefuseLine(layout->file, first.line,
                           "the table has depths, but z counts upward; give heights, under the header x,y,z"));
  if (best == 1 && !*are_soundings)
    PetscCall(FbRefuseLine(layout->file, first.line,
                           "the %d columns have no names that are known; put a header with x, y and z above the rows",
                           layout->count));
  for (int c = 0; c < COORDINATES; c++) /* the three places add up to 3, and the missing one counts -1 */
    if (layout->places[c] < 0) layout->places[c] = 2 - layout->places[X] - layout->places[Y] - layout->places[Z];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsFiller(PetscReal height)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(fillers); k++)
    if (height == fillers[k]) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Rows cannot declare their no-data value. */
static PetscErrorCode RefuseFillers(FbFile file, const FbNamedColumns *points)
{
  const PetscReal *z   = points->values[Z];
  PetscReal        low = PETSC_MAX_REAL, high = -PETSC_MAX_REAL;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < points->rows; k++)
    if (!IsFiller(z[k])) low = PetscMin(low, z[k]), high = PetscMax(high, z[k]);
  for (PetscInt k = 0; k < points->rows && low <= high; k++)
    if (PetscMax(low - z[k], z[k] - high) > remote * (high - low))
      PetscCall(FbRefuseNoData(file, points->lines[k], (FbVec2){points->values[X][k], points->values[Y][k]}, z[k]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(FbFile file, const char text[], FbNamedColumns *points)
{
  FbColumnLayout layout        = {.file = file, .names = "xyz", .needed = COORDINATES, .places = {X, Y, Z}};
  const Mark     first         = FindFirstRow(text, &layout);
  PetscBool      are_soundings = PETSC_FALSE;

  PetscFunctionBeginUser;
  if (first.text) PetscCall(FindColumns(text, first, &layout, &are_soundings));
  if (!are_soundings) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbColumnsParse(first.text, first.line, &layout, points));
  PetscCall(RefuseFillers(file, points));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSoundingsRead(FbFile file, const char text[], FbRectangle base, FbSoundings *soundings)
{
  FbNamedColumns points     = {0};
  PetscReal      margins[2] = {0, 0};

  PetscFunctionBeginUser;
  *soundings = (FbSoundings){0};
  PetscErrorCode error =
      FbEsriRecognise(text) ? FbEsriRead(file, text, &points, margins) : ReadRows(file, text, &points);

  if (!error && points.rows) error = FbSoundingsArrange(file, &points, base, margins, soundings);
  PetscCall(FbColumnsDestroy(&points));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
