/* The rows of two numbers in the text of a table. */
#ifndef FB_IO_ROWS_H
#define FB_IO_ROWS_H

#include "io/cells.h"

typedef struct {
  PetscReal abscissa, value;
  PetscReal resolution; /* one unit of the abscissa's last digit */
  int       line;
} FbRow;

/* What the header calls them. */
typedef enum { FB_COLUMNS_UNNAMED, FB_COLUMNS_CARTESIAN, FB_COLUMNS_POLAR } FbColumns;

typedef struct {
  FbFile    file;
  FbColumns columns;
  int       count;
  FbRow    *rows;
} FbRows;

/* Finds at least one row. The caller sets `file` beforehand, and frees `rows` whatever the outcome. */
PetscErrorCode FbRowsParse(FbRows *table, const char text[]);

#endif
