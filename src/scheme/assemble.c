#include "scheme/assemble.h"

#include "base/events.h"
#include "space/stencil.h"

/* The columns of the unknowns that a window holds. */
typedef struct {
  FbBox     box;
  PetscInt *columns; /* -1 for an unknown that is given, or does not exist */
} Numbering;

/* One pass over this rank's rows counts their columns, and another one inserts their entries. */
typedef struct {
  const FbJacobian *jacobian;
  const FbSystem   *system;
  Mat               matrix;
  PetscBool         fill_diagonal, trace_alone;
  PetscInt          start, end;
  Numbering         u, s;
  PetscInt         *on_diagonal, *off_diagonal; /* NULL when inserting */
  const PetscReal **scalar_columns;

  PetscInt   count, *columns; /* of the row in the making */
  PetscReal *entries;
} Assembly;

/* Sends the columns through a window like `model`, each plus one, so that what the window leaves zero becomes -1. */
static PetscErrorCode Number(const FbWindow *model, const FbGivenFaces *given, PetscInt first, Numbering *numbering)
{
  const PetscInt count = FbBoxSize(model->own, 0, model->axes), size = FbWindowSize(model);
  PetscReal     *owned;
  FbWindow       window;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count, &owned));
  for (PetscInt k = 0; k < count; k++) owned[k] = (PetscReal)(first + k + 1);
  FbGivenCombine(given, model->own, NULL, 0, owned);
  PetscCall(FbWindowDuplicate(model, &window));
  PetscCall(FbWindowFill(&window, owned));
  PetscCall(PetscFree(owned));
  numbering->box = window.box;
  PetscCall(PetscMalloc1(size, &numbering->columns));
  for (PetscInt k = 0; k < size; k++) numbering->columns[k] = (PetscInt)window.values[k] - 1;
  PetscCall(FbWindowDestroy(&window));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscInt *ColumnAt(const Numbering *numbering, PetscInt i, PetscInt j)
{
  return numbering->columns + FbBoxPlace(numbering->box, 2, (PetscInt[]){i, j});
}

static void Put(Assembly *assembly, PetscInt column, PetscReal entry)
{
  if (column < 0) return;
  assembly->columns[assembly->count]   = column;
  assembly->entries[assembly->count++] = entry;
}

/* Sorts the row, and adds up the entries of a column that was put more than once. */
static PetscErrorCode Merge(Assembly *assembly)
{
  PetscInt  *columns = assembly->columns, count = 1, disorder = 0;
  PetscReal *entries = assembly->entries;

  PetscFunctionBeginUser;
  for (PetscInt k = 1; k < assembly->count; k++) disorder |= columns[k] <= columns[k - 1];
  if (!disorder) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscSortIntWithScalarArray(assembly->count, columns, entries));
  for (PetscInt k = 1; k < assembly->count; k++)
    if (columns[k] == columns[count - 1]) entries[count - 1] += entries[k];
    else columns[count] = columns[k], entries[count++] = entries[k];
  assembly->count = count;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EndRow(Assembly *assembly, PetscInt row)
{
  const PetscInt scalars = assembly->system->scalars.count, global = assembly->start + row;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < scalars; k++)
    Put(assembly, assembly->system->layout.size - scalars + k, assembly->scalar_columns[k][row]);
  PetscCall(Merge(assembly));
  if (assembly->on_diagonal) {
    PetscInt own = 0;

    for (PetscInt k = 0; k < assembly->count; k++)
      own += (assembly->columns[k] >= assembly->start) & (assembly->columns[k] < assembly->end);
    assembly->on_diagonal[row]  = own;
    assembly->off_diagonal[row] = assembly->count - own;
  } else
    PetscCall(MatSetValues(assembly->matrix, 1, &global, assembly->count, assembly->columns, assembly->entries,
                           INSERT_VALUES));
  assembly->count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stencils' entries for the index i are NULL when counting. */
static void PutVolume(Assembly *assembly, PetscInt i, PetscInt j, const FbStencils *stencils, const PetscReal stencil[])
{
  const FbVolumeJacobian *volume = &assembly->jacobian->volume;
  const FbBox             own    = stencils->own;
  const PetscInt         *stride = stencils->column_stride;
  const FbRange along = FbRuleColumns(&volume->grid->rule[0], i), across = FbRuleColumns(&volume->grid->rule[1], j);
  PetscInt     *columns = assembly->columns, count = 0;
  PetscReal    *entries = assembly->entries;

  for (PetscInt k = along.first; k < along.first + along.count; k++) {
    const PetscInt *indices = ColumnAt(&assembly->u, k, across.first);
    const PetscInt  first = j - own.start[1] + (k - i) * stride[0] + (across.first - j) * stride[1], step = stride[1];

    for (PetscInt l = 0; l < across.count; l++) {
      if (indices[l] < 0) continue;
      if (stencil) entries[count] = stencil[first + l * step];
      columns[count++] = indices[l];
    }
  }
  assembly->count = count;
  for (PetscInt k = 0; k < along.count && volume->coupling; k++)
    Put(assembly, *ColumnAt(&assembly->s, along.first + k, 0),
        stencil ? FbVolumeCoupling(volume, i - own.start[0], k)[j - own.start[1]] : 0);
}

static void PutEdge(Assembly *assembly, int equation, PetscInt i)
{
  const FbSpace *space  = &assembly->system->patch.space;
  const FbBand  *blocks = assembly->jacobian->edge.blocks[equation];
  const PetscInt row = i - space->own.start[0], top = space->axis[1].size - 1;
  const FbRange  along = FbRuleColumns(&assembly->system->edge.rule, i);
  const int      move  = equation == FB_EDGE_CURVE && assembly->fill_diagonal ? FB_EDGE_SHAPE : FB_EDGE_MOVE;

  for (PetscInt k = along.first; k < along.first + along.count; k++) {
    if (equation == FB_EDGE_FLUX)
      Put(assembly, *ColumnAt(&assembly->u, k, top - 1), FbBandRow(&blocks[FB_EDGE_BELOW], row)[k - i]);
    Put(assembly, *ColumnAt(&assembly->u, k, top), FbBandRow(&blocks[FB_EDGE_TOP], row)[k - i]);
    Put(assembly, *ColumnAt(&assembly->s, k, 0), FbBandRow(&blocks[move], row)[k - i]);
  }
}

static PetscErrorCode PassOverU(Assembly *assembly)
{
  const FbSpace   *space   = &assembly->system->patch.space;
  const FbBox      own     = space->own;
  const FbSweep    sweep   = FbVolumeLinearSweep(&assembly->jacobian->volume);
  const PetscReal *stencil = NULL;
  FbStencils       stencils;

  PetscFunctionBeginUser;
  PetscCall(FbStencilsCreate(&sweep, own, &stencils));
  for (PetscInt i = own.start[0], row = 0; i < own.start[0] + own.count[0]; i++) {
    if (!assembly->on_diagonal) PetscCall(FbStencilsNext(&stencils, i, &stencil));
    for (PetscInt j = own.start[1]; j < own.start[1] + own.count[1]; j++, row++) {
      const PetscBool on_curve = (PetscBool)(j == space->axis[1].size - 1);

      if (*ColumnAt(&assembly->u, i, j) < 0) Put(assembly, assembly->start + row, 1);
      else {
        if (!on_curve || !FbSystemIsCollocated(assembly->system)) PutVolume(assembly, i, j, &stencils, stencil);
        if (on_curve) PutEdge(assembly, FB_EDGE_FLUX, i);
      }
      PetscCall(EndRow(assembly, row));
    }
  }
  PetscCall(FbStencilsDestroy(&stencils));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassOverSurface(Assembly *assembly)
{
  const FbLayout *layout = &assembly->system->layout;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < layout->s_count; k++) {
    const PetscInt i = assembly->system->patch.space.own.start[0] + k, row = layout->u_count + k;

    if (*ColumnAt(&assembly->s, i, 0) < 0) Put(assembly, assembly->start + row, 1);
    else PutEdge(assembly, FB_EDGE_CURVE, i);
    PetscCall(EndRow(assembly, row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The row of a scalar's equation may read the whole surface, and PETSc keeps a row on one rank. */
static PetscErrorCode PassOverScalars(Assembly *assembly)
{
  const FbSystem *system  = assembly->system;
  const FbLayout *layout  = &system->layout;
  const FbSpace  *surface = &system->patch.surface.space;
  const FbBox     box     = layout->scalar_count ? FbSpaceWhole(surface) : (FbBox){0};
  FbWindow        gradient;
  Numbering       all;

  PetscFunctionBeginUser;
  if (!system->scalars.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbWindowCreate(surface, box, box, &gradient));
  PetscCall(Number(&gradient, &system->given.s, assembly->start + layout->u_count, &all));
  for (PetscInt k = 0; k < system->scalars.count; k++) {
    const PetscInt row = FbLayoutFirstScalar(layout) + k;

    PetscCall(FbWindowFill(&gradient, assembly->jacobian->gradients + k * layout->s_count));
    if (!layout->scalar_count) continue;
    for (PetscInt l = 0; l < FbWindowSize(&gradient); l++)
      Put(assembly, all.columns[l], layout->scalar_weight * gradient.values[l]);
    if (assembly->fill_diagonal) Put(assembly, assembly->start + row, 1);
    PetscCall(EndRow(assembly, row));
  }
  PetscCall(PetscFree(all.columns));
  PetscCall(FbWindowDestroy(&gradient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassOverTrace(Assembly *assembly)
{
  const FbSystem *system = assembly->system;

  PetscFunctionBeginUser;
  for (PetscInt row = 0, i = system->patch.space.own.start[0]; row < system->layout.s_count; row++, i++) {
    const PetscReal *entries = FbBandRow(&assembly->jacobian->edge.blocks[FB_EDGE_FLUX][FB_EDGE_TRACE], row);
    const FbRange    along   = FbRuleColumns(&system->edge.rule, i);

    if (*ColumnAt(&assembly->s, i, 0) < 0) continue;
    for (PetscInt k = along.first; k < along.first + along.count; k++)
      Put(assembly, *ColumnAt(&assembly->s, k, 0), entries[k - i]);
    PetscCall(EndRow(assembly, FbLayoutTop(&system->layout, row)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A bound on the entries that are put into a row: those of u and the edge, or those of a scalar's equation. */
static PetscInt LongestRow(const FbSystem *system)
{
  const FbSpace *surface = &system->patch.surface.space;
  const PetscInt width = 2 * system->method.degree + 1, whole = FbBoxSize(FbSpaceWhole(surface), 0, surface->axes);

  return PetscMax(width * (width + 4), system->layout.scalar_count ? whole + 1 : 0) + system->scalars.count;
}

static PetscErrorCode Pass(Assembly *assembly, PetscLayout rows)
{
  const FbSystem *system         = assembly->system;
  const Vec      *scalar_columns = assembly->jacobian->columns;
  const PetscInt  scalars = system->scalars.count, most = LongestRow(system);

  PetscFunctionBeginUser;
  PetscCall(PetscLayoutGetRange(rows, &assembly->start, &assembly->end));
  PetscCall(Number(&system->motion.s, &system->given.s, assembly->start + system->layout.u_count, &assembly->s));
  PetscCall(PetscCalloc3(most, &assembly->entries, scalars, &assembly->scalar_columns, most, &assembly->columns));
  for (PetscInt k = 0; k < scalars; k++) PetscCall(VecGetArrayRead(scalar_columns[k], &assembly->scalar_columns[k]));
  if (assembly->trace_alone) PetscCall(PassOverTrace(assembly));
  else {
    PetscCall(Number(&system->patch.u, &system->given.u, assembly->start, &assembly->u));
    PetscCall(PassOverU(assembly));
    PetscCall(PassOverSurface(assembly));
    PetscCall(PassOverScalars(assembly));
  }
  for (PetscInt k = 0; k < scalars; k++)
    PetscCall(VecRestoreArrayRead(scalar_columns[k], &assembly->scalar_columns[k]));
  PetscCall(PetscFree3(assembly->entries, assembly->scalar_columns, assembly->columns));
  PetscCall(PetscFree(assembly->u.columns));
  PetscCall(PetscFree(assembly->s.columns));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Preallocate(Assembly assembly, Mat *matrix)
{
  const FbLayout *sizes = &assembly.system->layout;
  const PetscInt  local = FbLayoutLocalSize(sizes);
  PetscLayout     layout;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_ASSEMBLE));
  PetscCall(PetscLayoutCreateFromSizes(sizes->comm, local, sizes->size, 1, &layout));
  PetscCall(PetscCalloc2(local + 1, &assembly.on_diagonal, local + 1, &assembly.off_diagonal));
  PetscCall(Pass(&assembly, layout));
  PetscCall(MatCreateAIJ(sizes->comm, local, local, sizes->size, sizes->size, 0, assembly.on_diagonal, 0,
                         assembly.off_diagonal, matrix));
  PetscCall(MatSetOption(*matrix, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
  PetscCall(PetscFree2(assembly.on_diagonal, assembly.off_diagonal));
  PetscCall(PetscLayoutDestroy(&layout));
  PetscCall(FbLogEnd(FB_LOG_ASSEMBLE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(Assembly assembly, Mat matrix)
{
  PetscLayout layout;
  PetscBool   assembled;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_ASSEMBLE));
  PetscCall(MatAssembled(matrix, &assembled));
  if (assembled) PetscCall(MatZeroEntries(matrix));
  PetscCall(MatGetLayouts(matrix, &layout, NULL));
  assembly.matrix = matrix;
  /* Whole sorted rows are just copied into a new matrix. */
  PetscCall(MatSetOption(matrix, MAT_SORTED_FULL, (PetscBool)!assembled));
  PetscCall(Pass(&assembly, layout));
  PetscCall(MatSetOption(matrix, MAT_SORTED_FULL, PETSC_FALSE));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(FbLogEnd(FB_LOG_ASSEMBLE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianCreateMatrix(const FbJacobian *jacobian, Mat *matrix)
{
  PetscFunctionBeginUser;
  PetscCall(Preallocate((Assembly){.jacobian = jacobian, .system = jacobian->system}, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianAssemble(const FbJacobian *jacobian, PetscBool fill_diagonal, Mat matrix)
{
  PetscFunctionBeginUser;
  PetscCall(Fill((Assembly){.jacobian = jacobian, .system = jacobian->system, .fill_diagonal = fill_diagonal}, matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbJacobianCreateTrace(const FbJacobian *jacobian, Mat *matrix)
{
  const Assembly assembly = {.jacobian = jacobian, .system = jacobian->system, .trace_alone = PETSC_TRUE};

  PetscFunctionBeginUser;
  PetscCall(Preallocate(assembly, matrix));
  PetscCall(Fill(assembly, *matrix));
  PetscFunctionReturn(PETSC_SUCCESS);
}
