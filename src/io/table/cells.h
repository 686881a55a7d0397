/* The lines, cells and numbers in the text of a table, as people write them, and the refusal of a bad line. */
#ifndef FB_IO_TABLE_CELLS_H
#define FB_IO_TABLE_CELLS_H

#include "base/file.h"

/* Squares and cubes of coordinates up to this, and of sizes down to its inverse, stay far from overflow. */
#define FB_LARGEST_COORDINATE 1e30

enum { FB_MOST_CELLS = 16 };

typedef struct {
  const char *start, *end;
} FbSpan;

typedef struct {
  PetscBool valid;
  PetscBool grouped; /* like 1,250, whose comma may separate thousands */
  char      mark;    /* the decimal mark, if there is one */
  PetscReal value, resolution;
} FbNumber;

/* The cells of a line that are not empty: how many, how many of them are numbers, and the first few. */
typedef struct {
  int      count, numbers;
  FbSpan   text[FB_MOST_CELLS];
  FbNumber number[FB_MOST_CELLS];
} FbCells;

/* Sets of characters that may part the cells, in the order in which to try them. */
extern const char *const FbSeparators[4];

/* A comment starts at a # that is neither quoted nor a spreadsheet's #N/A or #REF!, or is a line after %, ! or //. */
typedef struct {
  FbSpan    whole, data; /* with and without any comment */
  FbSpan    comment;     /* after its marks, if the line has nothing else; else NULL */
  PetscBool is_filled;   /* with more than separators */
} FbTextLine;

FbTextLine FbCellsReadLine(const char **text);

/* The next line's data, trimmed; empty if the line has only separators or a comment. */
FbSpan  FbCellsNextLine(const char **text);
FbCells FbCellsSplit(FbSpan line, const char separators[]);

/* Take the next cell off a line, if there is one. FbCellsNext() skips empty cells. */
PetscBool FbCellsTake(FbSpan *line, const char separators[], FbSpan *cell);
PetscBool FbCellsNext(FbSpan *line, const char separators[], FbSpan *cell);
FbNumber  FbCellRead(FbSpan cell);

/* The separators that make two numbers, or more, of the start of the line; NULL if there are none. */
const char *FbCellsFindSeparators(FbSpan line);

/* Whether a cell is one of the words between bars, in any case; or what programs write for a missing number. */
PetscBool FbCellIsOneOf(FbSpan cell, const char words[]);
PetscBool FbCellIsMissing(FbSpan cell);

/* How much of a span a message quotes. */
int FbSpanShown(FbSpan span);

/* Whether the text is just a number, in any spelling that a table takes and of a size that a coordinate may have. */
PetscBool FbNumberRead(const char *start, const char *end, PetscReal *value);

/* Raises PETSC_ERR_FILE_UNEXPECTED with the option, the file and the line before the message. */
PetscErrorCode FbRefuseLine(FbFile file, int line, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

static inline const char *FbPlural(PetscInt count)
{
  return count == 1 ? "" : "s";
}

/* The lines on which each kind of decimal mark was seen. It starts zeroed. */
typedef struct {
  int point, comma, sure_comma;
} FbMarks;

void FbMarksNote(FbMarks *marks, FbNumber number, int line);

/* CheckLine refuses mixed decimal marks so far, and CheckFile commas that could all separate thousands. */
PetscErrorCode FbMarksCheckLine(FbFile file, FbMarks marks, int line);
PetscErrorCode FbMarksCheckFile(FbFile file, FbMarks marks);

#endif
