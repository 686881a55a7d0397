/* The JSON report, described in docs/files.md. See base/output.h for the first three arguments. */
#ifndef FB_IO_REPORT_H
#define FB_IO_REPORT_H

#include "analysis/run.h"
#include "base/file.h"
#include "io/report_list.h"

typedef struct {
  FbReportList options;
  FbReportList inputs;       /* the digests of the files that the problem was read from */
  PetscBool    lacks_inputs; /* as a report of 1.1.0 or before does */
  PetscInt     run_count;
  FbRun       *runs;
} FbReport;

/* One run, as a JSON object. */
void FbReportPrintRun(FILE *stream, const FbRun *run);

/* Writes rank 0's report. A byte that is not UTF-8 becomes U+FFFD. */
PetscErrorCode FbReportWrite(MPI_Comm comm, const char option[], const char path[], const FbReport *report);

/* Gives every rank the report. On failure there is nothing to free. */
PetscErrorCode FbReportRead(MPI_Comm comm, const char option[], const char path[], FbReport *report);

/* The same two for a text, which the caller frees. They send no message. `file` is where the text was found. */
PetscErrorCode FbReportPrint(const FbReport *report, char *text[]);
PetscErrorCode FbReportParse(FbFile file, const char text[], int64_t size, FbReport *report);

/* For a report that was read. To keep one of its runs, copy the struct and FbRunInitialize() the original. */
PetscErrorCode FbReportFree(FbReport *report);

#endif
