#include "io/cad/nurbs_file.h"

#include "io/cad/drawing.h"
#include "io/table/rows.h"
#include "outline/nurbs.h"

#include <math.h>
#include <strings.h>

enum { SHOWN = 40 };

static const char blanks[] = " \t";

typedef struct {
  FbFile      file;
  const char *at, *end; /* what is left of the current line */
  int         line;
} Cursor;

static Cursor Begin(FbFile file, const char text[])
{
  return (Cursor){file, text, NULL, 0};
}

/* Goes to the next line that is neither empty nor a comment, and returns whether there is one. */
static int NextLine(Cursor *cursor)
{
  do {
    if (cursor->end && (!cursor->end[0] || !cursor->end[1])) return 0;
    if (cursor->end) cursor->at = cursor->end + 1;
    cursor->end = cursor->at + strcspn(cursor->at, "\n");
    cursor->at += strspn(cursor->at, blanks);
    cursor->line++;
  } while (cursor->at == cursor->end || *cursor->at == '#');
  return 1;
}

static PetscInt CountWords(Cursor cursor)
{
  PetscInt count = 0;

  for (; cursor.at < cursor.end; count++) {
    cursor.at += strcspn(cursor.at, " \t\n");
    cursor.at += strspn(cursor.at, blanks);
  }
  return count;
}

static int IsPatch(const Cursor *cursor)
{
  return !strncasecmp(cursor->at, "PATCH", strlen("PATCH"));
}

PetscBool FbNurbsFileRecognise(const char text[])
{
  static const char title[] = "# nurbs mesh";
  Cursor            cursor  = Begin((FbFile){0}, text);

  if (!strncasecmp(text + strspn(text, " \t\n"), title, strlen(title))) return PETSC_TRUE;
  return (PetscBool)(NextLine(&cursor) && cursor.at + strspn(cursor.at, "0123456789 \t") == cursor.end &&
                     NextLine(&cursor) && IsPatch(&cursor));
}

static PetscErrorCode Advance(Cursor *cursor, const char what[])
{
  PetscFunctionBeginUser;
  if (!NextLine(cursor))
    PetscCall(
        FbRefuseLine(cursor->file, cursor->line, "the file is cut short before the %s; export the curve again", what));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeNumber(Cursor *cursor, PetscReal *value)
{
  const char *start = cursor->at, *end = start + strcspn(start, " \t\n");

  PetscFunctionBeginUser;
  if (!FbNumberRead(start, end, value))
    PetscCall(FbRefuseLine(cursor->file, cursor->line,
                           "'%.*s' is not a finite number of a usable size; export the curve again",
                           (int)PetscMin(end - start, SHOWN), start));
  cursor->at = end + strspn(end, blanks);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeCount(Cursor *cursor, const char what[], int least, int most, int *count)
{
  PetscReal value = 0;

  PetscFunctionBeginUser;
  PetscCall(TakeNumber(cursor, &value));
  if (value < least || value > most || value != floor(value))
    PetscCall(FbRefuseLine(cursor->file, cursor->line, "the %s is %.10g, and must be a whole number from %d to %d",
                           what, value, least, most));
  *count = (int)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode OpenRow(Cursor *cursor, const char what[], PetscInt count)
{
  PetscFunctionBeginUser;
  PetscCall(Advance(cursor, what));

  const PetscInt found = CountWords(*cursor);
  if (found != count)
    PetscCall(FbRefuseLine(cursor->file, cursor->line,
                           "the line of the %s %s: it has %d number%s, not %d; export the curve again", what,
                           found < count ? "is cut short" : "is too long", (int)found, FbPlural(found), (int)count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadHeader(Cursor *cursor, int *coordinates, int *patches)
{
  int parameters = 0;

  PetscFunctionBeginUser;
  PetscCall(Advance(cursor, "dimensions"));

  /* Version 0.7 has four numbers, and as many coordinates as parameters. */
  const int old = CountWords(*cursor) == 4;
  PetscCall(TakeCount(cursor, "number of parameters", 1, 3, &parameters));
  if (parameters > 1)
    PetscCall(FbRefuseLine(cursor->file, cursor->line,
                           "the file holds a %s, not a curve; export the side that is meant, which nrbextract gives",
                           parameters == 2 ? "surface" : "volume"));
  if (old)
    PetscCall(FbRefuseLine(cursor->file, cursor->line, "version 0.7 leaves out a curve's y; export it in version 2.1"));
  if (CountWords(*cursor) < 1)
    PetscCall(
        FbRefuseLine(cursor->file, cursor->line, "the line of the dimensions is cut short; export the curve again"));
  PetscCall(TakeCount(cursor, "number of coordinates", 1, 3, coordinates));
  *patches = 1;
  if (CountWords(*cursor)) PetscCall(TakeCount(cursor, "number of patches", 1, FB_MAX_CURVES, patches));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The weights come last, so this reads the row of z when they are known. */
static PetscErrorCode CheckPlane(Cursor heights, const FbNurbs *nurbs, FbDrawing *drawing)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < nurbs->count; k++) {
    PetscReal z = 0;

    PetscCall(TakeNumber(&heights, &z));
    FbDrawingNoteHeight(drawing, z / nurbs->weights[k]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadArrays(Cursor *cursor, int coordinates, FbNurbs *nurbs, FbDrawing *drawing)
{
  static const char *const names[] = {"x coordinates", "y coordinates", "z coordinates"};
  Cursor                   heights = *cursor;

  PetscFunctionBeginUser;
  PetscCall(OpenRow(cursor, "knots", nurbs->count + nurbs->degree + 1));
  for (PetscInt k = 0; k <= nurbs->count + nurbs->degree; k++) PetscCall(TakeNumber(cursor, &nurbs->knots[k]));

  const int knots_line = cursor->line;
  for (int d = 0; d < 3 && d < coordinates; d++) {
    PetscCall(OpenRow(cursor, names[d], nurbs->count));
    heights = *cursor;
    for (PetscInt k = 0; d < 2 && k < nurbs->count; k++)
      PetscCall(TakeNumber(cursor, d ? &nurbs->points[k].y : &nurbs->points[k].x));
  }
  PetscCall(OpenRow(cursor, "weights", nurbs->count));
  for (PetscInt k = 0; k < nurbs->count; k++) PetscCall(TakeNumber(cursor, &nurbs->weights[k]));
  if (FbNurbsWeightFlaw(nurbs))
    PetscCall(FbRefuseLine(cursor->file, cursor->line, "%s; correct the weights", FbNurbsWeightFlaw(nurbs)));
  for (PetscInt k = 0; k < nurbs->count; k++)
    nurbs->points[k] = (FbVec2){nurbs->points[k].x / nurbs->weights[k], nurbs->points[k].y / nurbs->weights[k]};
  if (FbNurbsKnotFlaw(nurbs))
    PetscCall(FbRefuseLine(cursor->file, knots_line, "%s; correct the knots", FbNurbsKnotFlaw(nurbs)));
  if (coordinates == 3) PetscCall(CheckPlane(heights, nurbs, drawing));
  else FbDrawingNoteHeight(drawing, 0);
  PetscCall(FbChainAddNurbs(&drawing->chain, nurbs));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPatch(FbReading *reading, Cursor *cursor, int coordinates, FbDrawing *drawing)
{
  int     degree = 1, count = 2;
  FbNurbs nurbs;

  PetscFunctionBeginUser;
  PetscCall(Advance(cursor, "patch"));
  if (!IsPatch(cursor))
    PetscCall(FbRefuseLine(cursor->file, cursor->line, "the word PATCH is missing; export the curve again"));
  PetscCall(FbDrawingOpen(drawing, cursor->line, (FbName){0}));
  PetscCall(OpenRow(cursor, "degree", 1));
  PetscCall(TakeCount(cursor, "degree", 1, FB_MAX_ARC_DEGREE, &degree));
  PetscCall(OpenRow(cursor, "number of control points", 1));
  PetscCall(TakeCount(cursor, "number of control points", degree + 1, FB_MAX_ARCS, &count));
  PetscCall(FbNurbsCreate(degree, count, &nurbs));

  const PetscErrorCode error = ReadArrays(cursor, coordinates, &nurbs, drawing);
  PetscCall(FbNurbsDestroy(&nurbs));
  PetscCall(error);
  (void)snprintf(reading->description, sizeof reading->description, "a NURBS curve of degree %d with %d control points",
                 degree, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPatches(FbReading *reading, const char text[], FbDrawing *drawing)
{
  Cursor cursor      = Begin(reading->file, text);
  int    coordinates = 0, patches = 0;

  PetscFunctionBeginUser;
  PetscCall(ReadHeader(&cursor, &coordinates, &patches));
  for (int k = 0; k < patches; k++) PetscCall(ReadPatch(reading, &cursor, coordinates, drawing));
  if (NextLine(&cursor) && IsPatch(&cursor))
    PetscCall(FbRefuseLine(cursor.file, cursor.line,
                           "there are more patches than the %d that the first line counts; correct that number",
                           patches));
  if (patches > 1) (void)snprintf(reading->description, sizeof reading->description, "%d NURBS curves", patches);
  PetscCall(FbDrawingLink(drawing, reading));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbNurbsFileRead(FbReading *reading, const char text[])
{
  FbDrawing drawing = {.file = reading->file};

  PetscFunctionBeginUser;
  const PetscErrorCode error = ReadPatches(reading, text, &drawing);
  PetscCall(FbDrawingDestroy(&drawing));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
