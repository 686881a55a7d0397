#include "io/survey/soundings_file.h"

#include "io/curve/origin.h"
#include "io/survey/esri.h"

enum { X, Y, Z, COORDINATES, DEPTH = COORDINATES, EAST, NORTH };

/* The names of the last two columns are ambiguous, and count only as a pair. */
static FbColumnNames names = {
    "x|easting", "y|northing", "z|height|elevation", "depth", "e|east|lon|long|longitude", "n|north|lat|latitude"};

/* The first separators that give a line three numbers. A title may hold numbers too, but has more words than those. */
static const char *SeparatorsOfRow(FbSpan line)
{
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(FbSeparators); k++) {
    const FbCells cells = FbCellsSplit(line, FbSeparators[k]);

    if (cells.numbers >= COORDINATES && cells.count - cells.numbers <= (*FbSeparators[k] == ' ' ? 1 : cells.numbers))
      return FbSeparators[k];
  }
  return NULL;
}

static PetscBool NamesAll(FbHeader header)
{
  return (PetscBool)(header.places[X] >= 0 && header.places[Y] >= 0 && header.places[Z] >= 0);
}

typedef struct {
  const char *text, *separators;
  int         line, count;
} FirstRow;

/* The first row that fits a header with x, y and z, or else the first with three numbers. There is none if two rows of
   two numbers come first, as in a curve's table; a single such row may be the grid's size. */
static FirstRow FindFirstRow(const char text[])
{
  FirstRow   gap     = {0}; /* a row whose height is no number, or a curve's with a remark */
  FbTextLine heading = {0};

  for (int number = 1, pairs = 0; *text && pairs < 2; number++) {
    const FbTextLine line   = FbCellsReadLine(&text);
    const FbHeader   fitted = FbRecordsStartAt(heading, line, names, COORDINATES);
    const char      *pair = FbCellsFindSeparators(line.data), *triple = SeparatorsOfRow(line.data);
    const FbCells    cells = FbCellsSplit(line.data, pair ? pair : "");
    const FirstRow   here  = {line.whole.start, pair, number, COORDINATES};

    if (NamesAll(fitted)) return (FirstRow){here.text, fitted.separators, number, fitted.count};
    if (pair && cells.numbers < COORDINATES) {
      /* Under just x, y and z, a damaged row must not pass for a curve's. */
      if (heading.is_filled && FbHeaderRead(heading, names).count == COORDINATES) return here;
      if (cells.count == COORDINATES && !gap.text) gap = here;
      pairs += !gap.text;
    } else if (triple) {
      const FirstRow first = gap.text ? gap : here;

      return (FirstRow){first.text, triple, first.line, FbCellsSplit(line.data, triple).count};
    } else if ((line.is_filled || !heading.is_filled) && NamesAll(FbHeaderRead(line, names))) {
      heading  = line;
      gap.text = NULL;
    }
  }
  return (FirstRow){0};
}

/* Of three columns, the header need name only two, or none. A header with x and y and no z above more columns is that
   of a curve, and leaves the records without separators. */
static PetscErrorCode FindColumns(const char text[], FirstRow first, FbRecords *records)
{
  FbHeader header = FbHeaderFind(text, first.text, names, COORDINATES);
  int     *places = header.places;

  PetscFunctionBeginUser;
  if (places[X] < 0 && places[Y] < 0 && places[EAST] >= 0 && places[NORTH] >= 0)
    places[X] = places[EAST], places[Y] = places[NORTH];
  if (!NamesAll(header) && places[DEPTH] >= 0)
    PetscCall(FbRefuseLine(records->file, first.line,
                           "the table has depths, but z counts upward; give heights, under the header x,y,z"));

  const int named = (places[X] >= 0) + (places[Y] >= 0) + (places[Z] >= 0);
  if (named < 2 && first.count != COORDINATES)
    PetscCall(FbRefuseLine(records->file, first.line,
                           "the %d columns have no names that are known; put a header with x, y and z above the rows",
                           first.count));
  if (named < 2) header = FbHeaderPlain(first.separators, COORDINATES, COORDINATES);
  if (named == 2 && header.titled != COORDINATES) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < FB_MOST_NAMES; k++)
    if (k >= COORDINATES) places[k] = -1;
    else if (places[k] < 0) /* the three names are the last cells, and the missing place counts -1 in their sum */
      places[k] = 3 * (header.count - 2) - (places[X] + places[Y] + places[Z] + 1);
  records->header = header;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(FbFile file, const char text[], const PetscReal origin[2], FbNamedColumns *points)
{
  const FirstRow first   = FindFirstRow(text);
  FbRecords      records = {.file = file, .text = first.text, .next_line = first.line, .may_lack[Z] = PETSC_TRUE};

  PetscFunctionBeginUser;
  if (first.text) PetscCall(FindColumns(text, first, &records));
  if (!records.header.separators) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbColumnsParse(&records, COORDINATES, points));
  for (int d = 0; d < 2; d++)
    for (PetscInt k = 0; k < points->rows; k++) points->values[d][k] = FbFromOrigin(points->values[d][k], origin[d]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSoundingsRead(FbFile file, const char text[], FbRectangle base, FbSoundings *soundings)
{
  FbGridPoints points = {.no_data = NAN};

  PetscFunctionBeginUser;
  *soundings           = (FbSoundings){0};
  PetscErrorCode error = FbEsriRecognise(text) ? FbEsriRead(file, text, base.origin, &points)
                                               : ReadRows(file, text, base.origin, &points.table);

  if (!error && points.table.rows) error = FbSoundingsArrange(file, &points, base, soundings);
  PetscCall(FbColumnsDestroy(&points.table));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
