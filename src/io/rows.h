/* The rows of two numbers in the text of a table. */
#ifndef FB_IO_ROWS_H
#define FB_IO_ROWS_H

#include "base/file.h"

typedef struct {
  PetscReal abscissa, value;
  PetscReal resolution; /* one unit of the abscissa's last digit */
  int       line;
} FbRow;

typedef struct {
  FbFile file;
  int    count;
  FbRow *rows;
} FbRows;

/* Finds at least one row. The caller sets `file` beforehand, and frees `rows` whatever the outcome. */
PetscErrorCode FbRowsParse(FbRows *table, const char text[]);

/* Raises PETSC_ERR_FILE_UNEXPECTED with the option, the file and the line before the message. */
PetscErrorCode FbRowsRefuse(const FbRows *table, int line, const char format[], ...) PETSC_ATTRIBUTE_FORMAT(3, 4);

#endif
