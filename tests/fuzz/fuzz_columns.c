/* Tables with named columns, as the probes are. */
#include "input_file.h"

#include "io/table/columns.h"

#include <math.h>

static PetscErrorCode Read(const char path[])
{
  FbNamedColumns       table = {0};
  const PetscErrorCode error = FbColumnsRead((FbFile){PETSC_COMM_SELF, "-file", path}, "xyt", 2, &table);

  PetscFunctionBeginUser;
  if (error == PETSC_ERR_FILE_UNEXPECTED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(error);
  if (!table.present[0] || !table.present[1]) abort();
  for (PetscInt k = 0; k < 3 * table.rows; k++)
    if (!isfinite(table.values[k % 3][k / 3])) abort();
  PetscCall(FbColumnsDestroy(&table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  ReadAsFile(data, size, Read);
  return 0;
}
