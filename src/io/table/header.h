/* The header of a table, and the cells of a row by the names that it gives them. */
#ifndef FB_IO_TABLE_HEADER_H
#define FB_IO_TABLE_HEADER_H

#include "io/table/cells.h"

enum { FB_MOST_NAMES = 6 };

/* The columns that a reader knows, each as its names between bars, and then NULL. */
typedef const char *const FbColumnNames[FB_MOST_NAMES + 1];

typedef struct {
  const char *separators;            /* of the rows; NULL if there is no header */
  int         count, titled;         /* the cells of a row, and those that have a name, known or not */
  int         found;                 /* how many of the known columns there are */
  int         places[FB_MOST_NAMES]; /* of the known columns in a row, or -1 */
  PetscBool   twice[FB_MOST_NAMES];  /* a later cell matches the name equally well */
  int         other;                 /* the place of the last name that is not known, or -1 */
} FbHeader;

/* A row's cells. One that is empty or left out has no length. */
typedef struct {
  int    count, filled; /* all its cells, and up to the last that is not empty */
  FbSpan named[FB_MOST_NAMES];
  FbSpan label; /* the first other cell that is not a number */
  FbSpan last;  /* in the header's last column */
} FbRecord;

/* The header of so many columns, of which the first `found` are the known ones, in their order. */
FbHeader FbHeaderPlain(const char separators[], int count, int found);

/* Reads a line as a header on its own. The rows are taken to have its separators. */
FbHeader FbHeaderRead(FbTextLine line, FbColumnNames names);

/* Reads a line as the header of a row: it has as many names as the row has cells, some of them above numbers. The row
   may have other separators, and a leading label, as R writes. With `needed` numbers under known names, it may be
   short. */
FbHeader FbHeaderFit(FbTextLine line, FbTextLine row, FbColumnNames names, int needed);

/* The line of a text that fits its first row and names most columns. If none does, a comment just above the row may. */
FbHeader FbHeaderFind(const char text[], const char *first_row, FbColumnNames names, int needed);

/* Whether the row has the header's number of cells. */
PetscBool FbRecordRead(const FbHeader *header, FbSpan row, FbRecord *record);

#endif
