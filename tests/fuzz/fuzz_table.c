/* A table is either refused, or gives enough finite points in ascending order. */
#include "input_file.h"
#include "io/table.h"

#include <math.h>

static PetscErrorCode Read(const char path[])
{
  PetscFunctionBeginUser;
  for (int periodic = 0; periodic < 2; periodic++) {
    PetscInt             count;
    PetscReal           *x, *y;
    const PetscErrorCode error = FbTableRead(PETSC_COMM_SELF, "-file", path, 0, 1, (PetscBool)periodic, &count, &x, &y);

    if (error == PETSC_ERR_FILE_UNEXPECTED) continue;
    if (error || count < 2 + periodic) abort();
    for (PetscInt i = 0; i < count; i++)
      if (!isfinite(x[i]) || !isfinite(y[i]) || (i && x[i] <= x[i - 1])) abort();
    if (periodic ? x[count - 1] - x[0] > 1 : x[0] > 1e-3 || x[count - 1] < 1 - 1e-3) abort();
    PetscCall(PetscFree(x));
    PetscCall(PetscFree(y));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  ReadAsFile(data, size, Read);
  return 0;
}
