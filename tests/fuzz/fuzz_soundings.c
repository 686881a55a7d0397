/* The bed of a layer over the unit square, with each kind of sides. Soundings that are accepted make a finite surface.
 */
#include "input_file.h"

#include "io/curve_file.h"

#include <math.h>

static PetscErrorCode Check(const FbSoundings *soundings, const PetscReal periods[2])
{
  FbTableSheet *sheet;
  PetscReal     jet[FB_JET_SIZE];

  PetscFunctionBeginUser;
  for (int d = 0; d < 2; d++) {
    if (soundings->count[d] < (periods[d] > 0 ? 3 : 2)) abort();
    for (PetscInt k = 1; k < soundings->count[d]; k++)
      if (!(soundings->coordinates[d][k] > soundings->coordinates[d][k - 1])) abort();
  }
  PetscCall(FbTableSheetCreate(soundings, periods, &sheet));
  FbTableSheetEvaluate(sheet, 0.3, 1, jet);
  if (!isfinite(jet[FB_JET_VALUE])) abort();
  PetscCall(FbTableSheetDestroy(&sheet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(const char path[])
{
  PetscFunctionBeginUser;
  for (int sides = 0; sides < 4; sides++) {
    const FbCurveRequest request = {
        .periodic = (PetscBool)(sides % 2), .span = 1, .width = 1, .periodic_laterally = (PetscBool)(sides / 2)};
    FbCurveFile          file;
    const PetscErrorCode error = FbCurveFileRead(PETSC_COMM_SELF, "-file", path, request, &file);

    if (error == PETSC_ERR_FILE_UNEXPECTED) continue;
    PetscCall(error);
    if (file.soundings.heights)
      PetscCall(Check(&file.soundings, (PetscReal[]){request.periodic, request.periodic_laterally}));
    PetscCall(FbSoundingsDestroy(&file.soundings));
    PetscCall(FbShapeDestroy(&file.shape));
    PetscCall(PetscFree(file.abscissae));
    PetscCall(PetscFree(file.values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  ReadAsFile(data, size, Read);
  return 0;
}
