/* What a table of points means: a graph for one spline, or an outline to be joined. */
#ifndef FB_IO_CURVE_TABLE_FILE_H
#define FB_IO_CURVE_TABLE_FILE_H

#include "io/curve/reading.h"
#include "io/table/rows.h"

/* Either fills the reading's chain, or leaves the rows as a graph and says so. */
PetscErrorCode FbTableInterpret(FbReading *reading, FbRows *table, PetscBool *is_graph);

#endif
