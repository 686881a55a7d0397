/* Tables as CSV. Reals round-trip, and one that is not finite leaves its cell empty. See base/output.h for the first
   three arguments. */
#ifndef FB_IO_CSV_H
#define FB_IO_CSV_H

#include "analysis/run.h"

typedef struct {
  PetscInt           column_count, row_count;
  const char *const *names;
  const PetscReal   *values; /* row after row */
} FbCsv;

/* Writes rank 0's table. */
PetscErrorCode FbCsvWrite(MPI_Comm comm, const char option[], const char path[], const FbCsv *table);

/* Writes the rows of all ranks, in rank order, without gathering them. The columns are the same everywhere. */
PetscErrorCode FbCsvWriteDistributed(MPI_Comm comm, const char option[], const char path[], const FbCsv *table);

/* Writes a row for each of rank 0's runs. */
PetscErrorCode FbCsvWriteStudy(MPI_Comm comm, const char option[], const char path[], PetscInt run_count,
                               const FbRun runs[]);

#endif
