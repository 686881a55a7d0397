/* A table of points whose header names its columns, in any order. */
#ifndef FB_IO_TABLE_COLUMNS_H
#define FB_IO_TABLE_COLUMNS_H

#include "io/table/records.h"

typedef struct {
  PetscInt   rows;
  PetscBool  present[4];
  PetscReal *values[4]; /* zeros for a column that is absent */
  int       *lines;
} FbNamedColumns;

/* Collective, and all ranks get the same. `names` has up to four letters, of which the first `needed` must be there. A
   table of just so many columns may do without its header. Other columns are passed over. */
PetscErrorCode FbColumnsRead(FbFile file, const char names[], int needed, FbNamedColumns *table);

/* Reads the first `count` known columns under a header that the caller has found. The table starts zeroed, and the
   caller destroys it whatever the outcome. */
PetscErrorCode FbColumnsParse(FbRecords *records, int count, FbNamedColumns *table);
PetscErrorCode FbColumnsDestroy(FbNamedColumns *table);

#endif
