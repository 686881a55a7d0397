/* The layers and blocks that a drawing defines, by their names, whose case does not count. */
#ifndef FB_IO_CAD_DXF_TABLES_H
#define FB_IO_CAD_DXF_TABLES_H

#include "io/cad/dxf_groups.h"

typedef struct {
  FbName     name;
  FbDxfGroup record;
} FbDxfEntry;

typedef struct {
  size_t      count;
  FbDxfEntry *entries; /* to free with PetscFree() */
} FbDxfTable;

/* The records of a type, such as "LAYER", from the start of a file up to its end or any damage. */
PetscErrorCode FbDxfTableCreate(FbDxfGroup start, const char type[], FbDxfTable *table);

/* The number of the entry, or -1. */
PetscInt FbDxfTableFind(const FbDxfTable *table, FbName name);

int FbDxfCompareNames(FbName a, FbName b);

#endif
