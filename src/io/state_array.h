/* A distributed array of reals in a saved state: one word for each, with the last axis running fastest. */
#ifndef FB_IO_STATE_ARRAY_H
#define FB_IO_STATE_ARRAY_H

#include "base/box.h"
#include "base/output.h"

/* Below, `values` is an array over `box`. The caller checks the ranks' boxes with FbFileCheckTiling(). */
typedef struct {
  int64_t  position; /* of the first word in the file, in words */
  int      axes;
  PetscInt size[FB_MAX_AXES];
  FbBox    box; /* this rank's part, which may be empty */
} FbStateArray;

/* Totals over the whole array. Both are additive over the parts of a file. */
typedef struct {
  uint64_t checksum, nonfinite_count;
} FbStateSummary;

/* Collective, and needs no file. */
PetscErrorCode FbStateArraySummarize(MPI_Comm comm, const FbStateArray *array, const PetscReal values[],
                                     FbStateSummary *summary);

/* Not collective. Reading returns an errno or 0. */
void FbStateArrayPut(FbOutput output, const FbStateArray *array, const PetscReal values[]);
int  FbStateArrayRead(int descriptor, const FbStateArray *array, PetscReal values[]);

#endif
