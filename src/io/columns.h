/* A table of points whose header names its columns, in any order. */
#ifndef FB_IO_COLUMNS_H
#define FB_IO_COLUMNS_H

#include "io/table/records.h"

typedef struct {
  PetscInt   rows;
  PetscBool  present[4];
  PetscReal *values[4]; /* zeros for a column that is not */
  int       *lines;
} FbNamedColumns;

/* Collective, and all ranks get the same. `names` has up to four letters, of which the first `needed` must be there. A
   table of just so many columns may do without its header. Other columns are passed over. */
PetscErrorCode FbColumnsRead(FbFile file, const char names[], int needed, FbNamedColumns *table);

/* For a caller that has found the header itself: its first `count` known columns go into a zeroed table, which the
   caller destroys whatever the outcome. */
PetscErrorCode FbColumnsParse(FbRecords *records, int count, FbNamedColumns *table);
PetscErrorCode FbColumnsDestroy(FbNamedColumns *table);

#endif
