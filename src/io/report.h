/* The JSON report, described in docs/files.md. See base/output.h for the first three arguments. */
#ifndef FB_IO_REPORT_H
#define FB_IO_REPORT_H

#include "analysis/run.h"

/* The name has its dash. The value of a bare flag is NULL. */
typedef struct {
  const char *name, *value;
} FbReportOption;

typedef struct {
  PetscInt        option_count, run_count;
  FbReportOption *options;
  FbRun          *runs;
} FbReport;

/* One run, as a JSON object. */
void FbReportPrintRun(FILE *stream, const FbRun *run);

/* Writes rank 0's report. A byte that is not UTF-8 becomes U+FFFD. */
PetscErrorCode FbReportWrite(MPI_Comm comm, const char option[], const char path[], const FbReport *report);

/* Gives every rank the report. On failure there is nothing to free. */
PetscErrorCode FbReportRead(MPI_Comm comm, const char option[], const char path[], FbReport *report);

/* For a report that was read. To keep one of its runs, copy the struct and FbRunInitialize() the original. */
PetscErrorCode FbReportFree(FbReport *report);

#endif
