#include "analysis/probe.h"
#include "api/export.h"
#include "io/csv.h"

/* Each rank takes a stretch of the points. */
PetscErrorCode FbExportProbes(FbSolver solver, const char path[])
{
  enum { X, Y, U, UX, UY, COLUMNS };
  static const char *const names[COLUMNS] = {"x", "y", "u", "ux", "uy"};
  const FbNamedColumns    *probes         = &solver->probes;
  PetscInt                 count = PETSC_DECIDE, total = probes->rows, end;
  PetscReal               *columns[COLUMNS], *rows;

  PetscFunctionBeginUser;
  PetscCall(PetscSplitOwnership(solver->comm, &count, &total));
  PetscCallMPI(MPI_Scan(&count, &end, 1, MPIU_INT, MPI_SUM, solver->comm));
  for (int c = X; c <= Y; c++) columns[c] = probes->values[c] + end - count;
  PetscCall(PetscMalloc4(count, &columns[U], count, &columns[UX], count, &columns[UY], COLUMNS * count, &rows));
  PetscCall(
      FbProbeSolution(&solver->newton->system->patch, &solver->curve, count, columns[X], columns[Y], columns + U));
  for (PetscInt k = 0; k < COLUMNS * count; k++) rows[k] = columns[k % COLUMNS][k / COLUMNS];
  const PetscErrorCode error =
      FbCsvWriteDistributed(solver->comm, "-fb_view_probes", path, &(FbCsv){COLUMNS, count, names, rows});

  PetscCall(PetscFree4(columns[U], columns[UX], columns[UY], rows));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
