#include "analysis/probe.h"
#include "api/export/export.h"
#include "io/csv.h"

enum { X, Y, Z, T, MOST_RESULTS = 8, MOST_COLUMNS = 12 };

/* The columns of the file, over this rank's share of the points. */
typedef struct {
  PetscInt         rows;
  int              count, strides[MOST_COLUMNS];
  const char      *names[MOST_COLUMNS];
  const PetscReal *values[MOST_COLUMNS];
} Columns;

static void Add(Columns *columns, const char name[], const PetscReal values[], int stride)
{
  columns->names[columns->count]     = name;
  columns->values[columns->count]    = values;
  columns->strides[columns->count++] = stride;
}

static int Dimension(FbSolver solver)
{
  return FbMeshDimension(solver->newton->system->method.elements);
}

static PetscErrorCode AddSeepage(FbSolver solver, const PetscReal *const at[], PetscReal storage[], Columns *columns)
{
  static const char *const names[] = {"vx", "vy", "vz"};

  PetscFunctionBeginUser;
  Add(columns, "pressure_head", storage, 1);
  for (int c = 0; c < Dimension(solver); c++) Add(columns, names[c], storage + columns->rows + c, Dimension(solver));
  PetscCall(FbSolverEvaluateSeepage(solver, columns->rows, at[X], at[Y], at[Z], storage, storage + columns->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddSolution(FbSolver solver, const PetscReal *const at[], PetscReal storage[], Columns *columns)
{
  static const char *const names[]    = {"u", "ux", "uy", "uz"};
  PetscReal               *results[4] = {NULL};

  PetscFunctionBeginUser;
  for (int c = 0; c <= Dimension(solver); c++) {
    results[c] = storage + (size_t)c * (size_t)columns->rows;
    Add(columns, names[c], results[c], 1);
  }
  PetscCall(
      FbProbeSolution(&solver->newton->system->patch, &solver->curve, columns->rows, at[X], at[Y], at[Z], results));
  if (solver->problem->is_seepage) PetscCall(AddSeepage(solver, at, storage + 4 * (size_t)columns->rows, columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AddWave(FbSolver solver, const PetscReal *const at[], PetscReal storage[], Columns *columns)
{
  static const char *const velocities[] = {"vx", "vy", "vz"}, *const accelerations[] = {"ax", "ay", "az"};
  const int    dimension = Dimension(solver);
  const size_t rows      = (size_t)columns->rows;
  PetscReal   *elevation = storage, *pressure = storage + rows, *velocity = storage + 2 * rows,
            *acceleration = storage + 5 * rows;

  PetscFunctionBeginUser;
  Add(columns, "elevation", elevation, 1);
  for (int c = 0; c < dimension; c++) Add(columns, velocities[c], velocity + c, dimension);
  for (int c = 0; c < dimension; c++) Add(columns, accelerations[c], acceleration + c, dimension);
  Add(columns, "pressure", pressure, 1);
  if (!at[dimension - 1]) {
    for (size_t k = 0; k < MOST_RESULTS * rows; k++) storage[k] = NAN;
    pressure = velocity = acceleration = NULL;
  }
  PetscCall(FbSolverEvaluateWave(solver, columns->rows, at[X], at[Y], at[Z], at[T], elevation, velocity, acceleration,
                                 pressure));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank takes a share of the points. */
PetscErrorCode FbExportProbes(FbSolver solver, const char path[])
{
  static const char *const names[] = {"x", "y", "z", "t"};
  PetscInt                 total   = solver->probes.rows, end;
  Columns                  columns = {.rows = PETSC_DECIDE};
  const PetscReal         *at[4]   = {NULL};
  PetscReal               *storage, *rows;

  PetscFunctionBeginUser;
  PetscCall(PetscSplitOwnership(solver->comm, &columns.rows, &total));
  PetscCallMPI(MPI_Scan(&columns.rows, &end, 1, MPIU_INT, MPI_SUM, solver->comm));
  const size_t count = (size_t)columns.rows;

  PetscCall(PetscMalloc2(MOST_RESULTS * (count + 1), &storage, MOST_COLUMNS * count, &rows));
  for (int c = X; c <= T; c++) {
    if ((c == T ? !solver->wave : c >= Dimension(solver)) || !solver->probes.present[c]) continue;
    at[c] = solver->probes.values[c] + end - columns.rows;
    Add(&columns, names[c], at[c], 1);
  }
  PetscCall((solver->wave ? AddWave : AddSolution)(solver, at, storage, &columns));
  for (int c = 0; c < columns.count; c++)
    for (size_t k = 0; k < count; k++)
      rows[(size_t)columns.count * k + (size_t)c] = columns.values[c][(size_t)columns.strides[c] * k];
  const PetscErrorCode error = FbCsvWriteDistributed(solver->comm, "-fb_view_probes", path,
                                                     &(FbCsv){columns.count, columns.rows, columns.names, rows});

  PetscCall(PetscFree2(storage, rows));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
