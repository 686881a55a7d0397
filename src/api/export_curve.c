#include "api/export.h"

#include "io/csv.h"

enum { X, Y, NORMAL_X, NORMAL_Y, CURVATURE, COLUMNS, SMOOTH = 512 };
static const char *const names[] = {"x", "y", "normal_x", "normal_y", "curvature", "iteration"};

PetscInt FbSampleCount(const FbAxis *axis, PetscInt samples, PetscInt smooth)
{
  return samples ? samples : (smooth + axis->elements - 1) / axis->elements;
}

PetscReal FbSamplePosition(const FbAxis *axis, PetscInt samples, PetscInt k)
{
  const PetscInt element = PetscMin(k / samples, axis->elements - 1);

  return FbAxisPosition(axis, (FbSite){element, (PetscReal)(k - element * samples) / (PetscReal)samples});
}

static PetscBool IsWriter(const FbPatch *patch)
{
  return (PetscBool)(patch->space.place[0] == 0 && patch->space.place[1] == 0);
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

    if (k >= 0 && k < last && FbAxisWidth(axis, k / per_element) == 0) continue;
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

/* The first of the peaks is positive. */
static void ScaleToOne(FbCurveTable *table, PetscInt column)
{
  const PetscInt end     = table->rows * table->columns;
  PetscReal      largest = 0, divisor = 0, *values = table->values;

  for (PetscInt at = column; at < end; at += table->columns) largest = PetscMax(largest, PetscAbsReal(values[at]));
  for (PetscInt at = column; at < end && divisor == 0; at += table->columns)
    if (PetscAbsReal(values[at]) > 0.99 * largest) divisor = copysign(largest, values[at]);
  for (PetscInt at = column; at < end && divisor != 0; at += table->columns) values[at] /= divisor;
}

PetscErrorCode FbExportCurve(FbSolver solver, const char option[], const char path[], PetscInt samples,
                             const FbSpectrum *spectrum)
{
  const FbPatch *patch = &solver->newton->system->patch;
  const PetscInt modes = spectrum ? spectrum->count : 0, size = patch->space.axis[0].size;
  FbCurveTable   table = {COLUMNS + modes, 0, NULL};
  const char   **header;
  char(*mode_names)[32];
  PetscReal     *traces;
  PetscErrorCode error;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(table.columns, &header, modes, &mode_names, modes * size, &traces));
  PetscCall(PetscArraycpy(header, names, COLUMNS));
  for (PetscInt k = 0; k < modes; k++) {
    PetscCall(PetscSNPrintf(mode_names[k], sizeof *mode_names, "mode_%" PetscInt_FMT, k + 1));
    header[COLUMNS + k] = mode_names[k];
    PetscCall(FbSpectrumGetTrace(spectrum, k, traces + k * size));
  }
  PetscCall(AddRows(solver, patch, samples, traces, &table));
  for (PetscInt k = 0; k < modes; k++) ScaleToOne(&table, COLUMNS + k);
  error = FbCsvWrite(solver->comm, option, path, &(FbCsv){table.columns, table.rows, header, table.values});
  PetscCall(PetscFree(table.values));
  PetscCall(PetscFree3(header, mode_names, traces));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
