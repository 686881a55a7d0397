#include "api/export/export.h"

#include "io/csv.h"

enum { X, Y, NORMAL_X, NORMAL_Y, CURVATURE, COLUMNS, SMOOTH = 512 };
static const char *const names[] = {"x", "y", "normal_x", "normal_y", "curvature", "iteration"};

static PetscBool IsWriter(const FbPatch *patch)
{
  return (PetscBool)(patch->space.place[0] == 0 && patch->space.place[FB_ACROSS] == 0);
}

/* Adds rows, and fills their first columns. Each spline in `extra`, if there is any, gives a further column. */
static PetscErrorCode AddRows(FbSolver solver, const FbPatch *patch, PetscInt samples, const PetscReal extra[],
                              FbCurveTable *table)
{
  const FbAxis  *axis        = &patch->space.axis[0];
  const PetscInt per_element = FbSampleCount(axis, samples, SMOOTH), last = per_element * axis->elements,
                 first = solver->wave ? -last : 0;
  FbCurve curve        = {0};

  PetscFunctionBeginUser;
  PetscCall(FbCurveGather(&patch->surface, &curve));
  if (IsWriter(patch))
    PetscCall(PetscRealloc((size_t)(table->rows + last - first + 1) * (size_t)table->columns * sizeof(PetscReal),
                           &table->values));
  for (PetscInt k = first; k <= last && IsWriter(patch); k++) {
    const PetscReal position = FbSamplePosition(axis, per_element, PetscAbsInt(k)), side = k < 0 ? -1 : 1;

    if (PetscAbsInt(k) < last && FbAxisWidth(axis, PetscAbsInt(k) / per_element) == 0) continue;
    PetscReal *row = table->values + (size_t)table->rows++ * (size_t)table->columns, jet[3];
    FbRuling   ruling;

    PetscCall(FbCurveRulings(patch, &curve, 1, &position, &ruling));
    const FbVec2 normal = FbCurveNormal(ruling.free, FbProblemOrientation(patch->problem));

    row[X]         = side * ruling.free.value.x;
    row[Y]         = ruling.free.value.y;
    row[NORMAL_X]  = side * normal.x;
    row[NORMAL_Y]  = normal.y;
    row[CURVATURE] = FbCurvature(ruling.free, normal);
    for (PetscInt c = COLUMNS; c < table->columns && extra; c++) {
      FbAxisEvaluate(axis, FbAxisLocate(axis, position), extra + (c - COLUMNS) * axis->size, jet);
      row[c] = jet[0];
    }
  }
  PetscCall(FbCurveDestroy(&curve));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbExportAddIterate(FbSolver solver, const FbPatch *patch, PetscInt samples, PetscInt iteration,
                                  FbCurveTable *table)
{
  const PetscInt first = iteration ? table->rows : 0;

  PetscFunctionBeginUser;
  table->columns = COLUMNS + 1;
  table->rows    = first;
  PetscCall(AddRows(solver, patch, samples, NULL, table));
  for (PetscInt row = first; row < table->rows; row++)
    table->values[row * table->columns + COLUMNS] = (PetscReal)iteration;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbExportIterates(FbSolver solver, const char path[], const FbCurveTable *table)
{
  PetscFunctionBeginUser;
  PetscCall(
      FbCsvWrite(solver->comm, "-fb_view_iterates", path, &(FbCsv){COLUMNS + 1, table->rows, names, table->values}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbExportCurve(FbSolver solver, const char option[], const char path[], PetscInt samples,
                             const FbSpectrum *spectrum)
{
  const FbPatch *patch = &solver->newton->system->patch;
  const PetscInt modes = spectrum ? spectrum->count : 0, size = patch->space.axis[0].size;
  FbCurveTable   table = {COLUMNS + modes, 0, NULL};
  const char   **header;
  PetscReal     *traces;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  PetscCall(FbModeTitles(COLUMNS, names, modes, &header));
  PetscCall(PetscMalloc1(modes * size, &traces));
  for (PetscInt k = 0; k < modes; k++) PetscCall(FbSpectrumGetTrace(spectrum, k, traces + k * size));
  PetscCall(AddRows(solver, patch, samples, traces, &table));
  for (PetscInt k = 0; k < modes; k++) PetscCall(FbModeScale(solver->comm, &table, COLUMNS + k));
  error = FbCsvWrite(solver->comm, option, path, &(FbCsv){table.columns, table.rows, header, table.values});
  PetscCall(PetscFree(table.values));
  PetscCall(PetscFree(traces));
  PetscCall(PetscFree(header));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
