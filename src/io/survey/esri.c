#include "io/survey/esri.h"

#include "io/curve/origin.h"

#include <strings.h>

/* Each key for x comes just before that for y. */
enum { COUNT, CORNER = 2, CENTRE = 4, STEP = 6, CELL_SIZE = 8, NO_DATA, KEYS };
static const char *const keys[KEYS] = {"ncols",     "nrows", "xllcorner", "yllcorner", "xllcenter",
                                       "yllcenter", "dx",    "dy",        "cellsize",  "nodata_value"};

static const char after_key[] = " \t,;|=:\"";

/* The format's own, for a header without nodata_value. */
static const PetscReal default_no_data = -9999;

typedef struct {
  FbFile           file;
  const char      *text; /* that is still to be read */
  int              line; /* on which it starts */
  FbNumber         values[KEYS];
  int              lines[KEYS]; /* zero for a key that is not there */
  FbMarks          marks;
  PetscInt         count[2];
  const PetscReal *origin;
  PetscReal        first[2], step[2]; /* of the centres, from the origin */
} Raster;

/* The key that starts a line, or KEYS. */
static int KeyOf(FbSpan line, FbSpan *value)
{
  if (line.start < line.end && *line.start == '"') line.start++;
  for (int key = 0; key < KEYS; key++) {
    const size_t length = strlen(keys[key]);

    if ((size_t)(line.end - line.start) <= length || strncasecmp(line.start, keys[key], length) != 0 ||
        !strchr(after_key, line.start[length]))
      continue;
    *value = (FbSpan){line.start + length, line.end};
    while (value->start < value->end && strchr(after_key, *value->start)) value->start++;
    while (value->start < value->end && strchr(after_key, value->end[-1])) value->end--;
    return key;
  }
  return KEYS;
}

PetscBool FbEsriRecognise(const char text[])
{
  while (*text) {
    const FbSpan line = FbCellsNextLine(&text);
    FbSpan       value;

    if (KeyOf(line, &value) < CORNER) return PETSC_TRUE;
    if (FbCellsFindSeparators(line)) break;
  }
  return PETSC_FALSE;
}

static PetscErrorCode SetKey(Raster *raster, int key, FbSpan value)
{
  const FbNumber number = FbCellRead(value);

  PetscFunctionBeginUser;
  if (raster->lines[key])
    PetscCall(FbRefuseLine(raster->file, raster->line, "%s is given on line %d already; remove one", keys[key],
                           raster->lines[key]));
  if (key == NO_DATA ? !number.valid && value.start < value.end && !FbCellIsMissing(value)
                     : !(number.valid && fabs(number.value) <= FB_LARGEST_COORDINATE))
    PetscCall(FbRefuseLine(raster->file, raster->line, "%s is '%.*s', which is not a finite number; correct it",
                           keys[key], FbSpanShown(value), value.start));
  raster->values[key] = number;
  raster->lines[key]  = raster->line;
  FbMarksNote(&raster->marks, number, raster->line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Titles may come before the keys. The heights start on the first other line after ncols or nrows. */
static PetscErrorCode ReadKeys(Raster *raster)
{
  PetscFunctionBeginUser;
  for (const char *next = raster->text; *next; raster->text = next, raster->line++) {
    const FbSpan line = FbCellsNextLine(&next);
    FbSpan       value;
    const int    key = KeyOf(line, &value);

    if (key < KEYS) PetscCall(SetKey(raster, key, value));
    else if (line.start < line.end && (raster->lines[COUNT] || raster->lines[COUNT + 1])) break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetAxis(Raster *raster, int d)
{
  const int step           = raster->lines[STEP + d] ? STEP + d : CELL_SIZE,
            anchor         = (raster->lines[CENTRE + d] ? CENTRE : CORNER) + d;
  const int       needed[] = {COUNT + d, anchor, step};
  const PetscReal count    = raster->values[COUNT + d].value;

  PetscFunctionBeginUser;
  for (int k = 0; k < 3; k++)
    if (!raster->lines[needed[k]])
      PetscCall(FbRefuseLine(raster->file, raster->line, "the grid's header ends without %s; add it", keys[needed[k]]));
  if (count < 1 || count != floor(count) || count > INT32_MAX)
    PetscCall(FbRefuseLine(raster->file, raster->lines[COUNT + d], "%s is %.10g; give a positive whole number",
                           keys[COUNT + d], count));
  if (raster->values[step].value <= 0)
    PetscCall(FbRefuseLine(raster->file, raster->lines[step], "%s is not positive; correct it", keys[step]));
  raster->count[d] = (PetscInt)count;
  raster->step[d]  = raster->values[step].value;
  raster->first[d] =
      FbFromOrigin(raster->values[anchor].value, raster->origin[d]) + (anchor < CENTRE ? raster->step[d] / 2 : 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int64_t Size(const Raster *raster)
{
  return (int64_t)raster->count[0] * raster->count[1];
}

static FbVec2 Centre(const Raster *raster, PetscInt k)
{
  const PetscInt column = k % raster->count[0], row = raster->count[1] - 1 - k / raster->count[0];

  return (FbVec2){raster->first[0] + (PetscReal)column * raster->step[0],
                  raster->first[1] + (PetscReal)row * raster->step[1]};
}

static PetscErrorCode AddHeight(Raster *raster, FbSpan cell, FbNamedColumns *points)
{
  const FbNumber height = FbCellRead(cell);
  const FbVec2   centre = Centre(raster, points->rows);

  PetscFunctionBeginUser;
  if (points->rows == Size(raster))
    PetscCall(FbRefuseLine(raster->file, raster->line,
                           "the grid has more than its %" PetscInt_FMT " x %" PetscInt_FMT
                           " heights; check ncols and nrows",
                           raster->count[0], raster->count[1]));
  if (!height.valid && !FbCellIsMissing(cell))
    PetscCall(FbRefuseLine(raster->file, raster->line,
                           "the height '%.*s' at (x, y) = (%.12g, %.12g) is not a finite number; correct it",
                           FbSpanShown(cell), cell.start, raster->origin[0] + centre.x, raster->origin[1] + centre.y));
  FbMarksNote(&raster->marks, height, raster->line);
  points->values[0][points->rows] = centre.x;
  points->values[1][points->rows] = centre.y;
  points->values[2][points->rows] = height.valid ? height.value : NAN;
  points->lines[points->rows++]   = raster->line;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A row of the grid may run over several lines. */
static PetscErrorCode ReadHeights(Raster *raster, FbNamedColumns *points)
{
  const int64_t room       = PetscMin(Size(raster), (int64_t)strlen(raster->text) / 2 + 1);
  const char   *separators = NULL;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(room, &points->lines));
  for (int c = 0; c < 3; c++) PetscCall(PetscMalloc1(room, &points->values[c]));
  for (; *raster->text; raster->line++) {
    FbSpan line = FbCellsNextLine(&raster->text), cell;

    if (!separators) separators = FbCellsFindSeparators(line);
    while (FbCellsNext(&line, separators ? separators : " \t;|", &cell)) PetscCall(AddHeight(raster, cell, points));
    PetscCall(FbMarksCheckLine(raster->file, raster->marks, raster->line));
  }
  if (points->rows < Size(raster))
    PetscCall(FbRefuseLine(raster->file, raster->line - 1,
                           "the grid ends after %" PetscInt_FMT " of its %" PetscInt_FMT " x %" PetscInt_FMT
                           " heights; restore the rest, or check ncols and nrows",
                           points->rows, raster->count[0], raster->count[1]));
  PetscCall(FbMarksCheckFile(raster->file, raster->marks));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbEsriRead(FbFile file, const char text[], const PetscReal origin[2], FbGridPoints *points)
{
  Raster raster = {.file = file, .text = text, .line = 1, .origin = origin};

  PetscFunctionBeginUser;
  PetscCall(ReadKeys(&raster));
  for (int d = 0; d < 2; d++) {
    PetscCall(SetAxis(&raster, d));
    points->margins[d] = raster.step[d] / 2;
  }
  if (!raster.lines[NO_DATA]) points->no_data = default_no_data;
  else if (raster.values[NO_DATA].valid) points->no_data = raster.values[NO_DATA].value;
  PetscCall(ReadHeights(&raster, &points->table));
  PetscFunctionReturn(PETSC_SUCCESS);
}
