/* A report is either refused, or can be written out and read again. */
#include "input_file.h"
#include "io/report.h"

static PetscErrorCode Read(const char path[])
{
  FbReport first, second;

  PetscFunctionBeginUser;
  PetscCall(FbReportRead(PETSC_COMM_SELF, "-fb_report", path, &first));
  PetscCall(FbReportWrite(PETSC_COMM_SELF, "-fb_report", path, &first));
  if (FbReportRead(PETSC_COMM_SELF, "-fb_report", path, &second)) abort();
  if (second.run_count != first.run_count || second.options.count != first.options.count) abort();
  PetscCall(FbReportFree(&first));
  PetscCall(FbReportFree(&second));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  ReadAsFile(data, size, Read);
  return 0;
}
