/* A table of points whose header names its columns, in any order. */
#ifndef FB_IO_COLUMNS_H
#define FB_IO_COLUMNS_H

#include "io/cells.h"

typedef struct {
  PetscInt   rows;
  PetscBool  present[4];
  PetscReal *values[4]; /* zeros for a column that is not */
  int       *lines;
} FbNamedColumns;

/* Collective, and all ranks get the same. `names` has up to four letters, of which the first `needed` must be there. A
   table of just so many columns may do without its header. Other columns are passed over. */
PetscErrorCode FbColumnsRead(FbFile file, const char names[], int needed, FbNamedColumns *table);

/* For a caller that has found the columns itself. */
typedef struct {
  FbFile      file;
  const char *names, *separators;
  int         needed, count; /* the second of all the cells in a row */
  int         places[4];     /* of the names in a row, or -1 */
  FbMarks     marks;
} FbColumnLayout;

/* Reads the rows of a text that starts on a given line into a zeroed table, which the caller destroys whatever the
 * outcome. With no separators, the layout is still to be found. */
PetscErrorCode FbColumnsParse(const char text[], int first_line, FbColumnLayout *layout, FbNamedColumns *table);
PetscErrorCode FbColumnsDestroy(FbNamedColumns *table);

#endif
