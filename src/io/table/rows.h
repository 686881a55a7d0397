/* The rows of two numbers in the text of a table. */
#ifndef FB_IO_TABLE_ROWS_H
#define FB_IO_TABLE_ROWS_H

#include "base/vec2.h"
#include "io/table/cells.h"

typedef struct {
  PetscReal abscissa, value;
  PetscReal resolution; /* one unit of the abscissa's last digit */
  int       line;
} FbRow;

/* The coordinates that the header names. */
typedef enum { FB_COLUMNS_UNNAMED, FB_COLUMNS_CARTESIAN, FB_COLUMNS_POLAR } FbColumns;

typedef struct {
  FbFile    file;
  FbColumns columns;
  int       count;
  FbRow    *rows;
  FbVec2    origin; /* from which the rows count, in the file's coordinates */
} FbRows;

static inline FbVec2 FbRowsPoint(const FbRows *table, int i)
{
  return (FbVec2){table->rows[i].abscissa, table->rows[i].value};
}

void FbRowsReverse(int count, FbRow rows[]);

/* Finds at least one row. The caller sets `file` beforehand, and frees `rows` whatever the outcome. */
PetscErrorCode FbRowsParse(FbRows *table, const char text[]);

#endif
