#include "scheme/assemble.h"

#include "base/events.h"
#include "base/index.h"
#include "scheme/stencil.h"

/* One pass over this rank's rows counts their columns, and another one inserts their entries. */
typedef struct {
  const FbJacobian *jacobian;
  const FbSystem   *system;
  Mat               matrix;
  PetscBool         fill_diagonal, trace_alone;
  PetscInt          start, end;
  PetscInt         *u_index, *tail_index; /* over the patch's window, and of the whole tail; -1 for a given unknown */
  PetscInt         *on_diagonal, *off_diagonal; /* NULL when inserting */
  const PetscReal  *scalar_columns[FB_MAX_SCALARS];
  PetscInt          count, *columns; /* of the row in the making */
  PetscReal        *entries;
} Assembly;

static PetscErrorCode NumberUnknowns(Assembly *assembly, const PetscInt starts[])
{
  const FbSystem *system = assembly->system;
  const FbSpace  *space  = &system->patch.space;
  const FbBox     box    = system->patch.u.box;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(box.count[0] * box.count[1], &assembly->u_index, system->tail_size, &assembly->tail_index));
  for (PetscInt i = box.start[0], at = 0; i < box.start[0] + box.count[0]; i++)
    for (PetscInt j = box.start[1]; j < box.start[1] + box.count[1]; j++, at++) {
      assembly->u_index[at] = -1;
      if (!FbAxisHas(&space->axis[0], i) || !FbAxisHas(&space->axis[1], j)) continue;
      const PetscSFNode owner = FbSpaceOwner(space, (PetscInt[]){i, j});

      assembly->u_index[at] = starts[owner.rank] + owner.index;
    }
  for (PetscMPIInt rank = 0; rank < space->ranks[0] * space->ranks[1]; rank++)
    for (PetscInt k = 0; k < system->tail_counts[rank]; k++)
      assembly->tail_index[system->tail_starts[rank] + k] = starts[rank + 1] - system->tail_counts[rank] + k;
  for (PetscInt k = 0; k < system->dirichlet.window.count; k++) assembly->u_index[system->dirichlet.window.at[k]] = -1;
  for (PetscInt k = 0; k < system->dirichlet.curve.count; k++) assembly->tail_index[system->dirichlet.curve.at[k]] = -1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscInt IndexOfU(const Assembly *assembly, PetscInt i, PetscInt j)
{
  const FbWindow *window = &assembly->system->patch.u;

  return assembly->u_index[FbWindowAt(window, i, j) - window->values];
}

static PetscInt IndexOfCurve(const Assembly *assembly, PetscInt i)
{
  const FbAxis *axis = &assembly->system->patch.space.axis[0];

  return FbAxisHas(axis, i) ? assembly->tail_index[FbWrap(i, axis->size)] : -1;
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
  const FbSystem *system = assembly->system;
  const PetscInt  global = assembly->start + row;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < system->border.count; k++)
    Put(assembly, assembly->tail_index[system->patch.space.axis[0].size + k], assembly->scalar_columns[k][row]);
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

/* The stencil, whose diagonals are `stride` apart, is NULL when counting. */
static void PutVolume(Assembly *assembly, PetscInt i, PetscInt j, const PetscReal stencil[], PetscInt stride)
{
  const FbSystem *system = assembly->system;
  const FbBox     own = system->patch.space.own, window = system->patch.u.box;
  const PetscInt  p     = system->method.degree;
  const FbRange   along = FbRuleColumns(&system->along, i), across = FbRuleColumns(&system->across, j);
  const PetscInt *indices =
      assembly->u_index + (along.first - window.start[0]) * window.count[1] + (across.first - window.start[1]);
  PetscInt  *columns = assembly->columns;
  PetscReal *entries = assembly->entries;
  PetscInt   count   = 0;

  for (PetscInt k = along.first; k < along.first + along.count; k++, indices += window.count[1]) {
    const PetscInt first = ((k - i + p) * (2 * p + 1) + across.first - j + p) * stride + j - own.start[1];

    for (PetscInt l = 0; l < across.count; l++) {
      if (indices[l] < 0) continue;
      if (stencil) entries[count] = stencil[first + l * stride];
      columns[count++] = indices[l];
    }
  }
  assembly->count = count;
  for (PetscInt k = 0; k < along.count && assembly->jacobian->volume.coupling; k++)
    Put(assembly, IndexOfCurve(assembly, along.first + k),
        stencil ? FbVolumeCoupling(system, &assembly->jacobian->volume, i - own.start[0], k)[j - own.start[1]] : 0);
}

static void PutEdge(Assembly *assembly, int equation, PetscInt i)
{
  const FbSystem *system = assembly->system;
  const FbBand   *blocks = assembly->jacobian->edge.blocks[equation];
  const PetscInt  row = i - system->patch.space.own.start[0], top = system->patch.space.axis[1].size - 1;
  const FbRange   along = FbRuleColumns(&system->edge, i);
  const int       move  = equation == FB_EDGE_CURVE && assembly->fill_diagonal ? FB_EDGE_SHAPE : FB_EDGE_MOVE;

  for (PetscInt k = along.first; k < along.first + along.count; k++) {
    if (equation == FB_EDGE_FLUX)
      Put(assembly, IndexOfU(assembly, k, top - 1), FbBandRow(&blocks[FB_EDGE_BELOW], row)[k - i]);
    Put(assembly, IndexOfU(assembly, k, top), FbBandRow(&blocks[FB_EDGE_TOP], row)[k - i]);
    Put(assembly, IndexOfCurve(assembly, k), FbBandRow(&blocks[move], row)[k - i]);
  }
}

static PetscErrorCode PassOverU(Assembly *assembly)
{
  const FbSystem  *system  = assembly->system;
  const FbBox      own     = system->patch.space.own;
  const PetscReal *stencil = NULL;
  FbStencils       stencils;

  PetscFunctionBeginUser;
  PetscCall(FbStencilsCreate(system, &assembly->jacobian->volume, &stencils));
  for (PetscInt i = own.start[0], row = 0; i < own.start[0] + own.count[0]; i++) {
    if (!assembly->on_diagonal) PetscCall(FbStencilsNext(&stencils, i, &stencil));
    for (PetscInt j = own.start[1]; j < own.start[1] + own.count[1]; j++, row++) {
      const PetscBool on_curve = (PetscBool)(j == system->patch.space.axis[1].size - 1);

      if (IndexOfU(assembly, i, j) < 0) Put(assembly, assembly->start + row, 1);
      else {
        if (!on_curve || !FbSystemIsCollocated(system)) PutVolume(assembly, i, j, stencil, stencils.length);
        if (on_curve) PutEdge(assembly, FB_EDGE_FLUX, i);
      }
      PetscCall(EndRow(assembly, row));
    }
  }
  PetscCall(FbStencilsDestroy(&stencils));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassOverTail(Assembly *assembly)
{
  const FbSystem *system = assembly->system;
  const PetscInt  n      = system->patch.space.axis[0].size;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < system->curve_count + system->scalar_count; k++) {
    const PetscInt i = system->patch.space.own.start[0] + k, row = system->u_count + k;

    if (assembly->tail_index[i] < 0 || (i >= n && assembly->fill_diagonal)) Put(assembly, assembly->start + row, 1);
    else if (i < n) PutEdge(assembly, FB_EDGE_CURVE, i);
    for (PetscInt l = 0; l < system->tail_size && i >= n; l++)
      Put(assembly, assembly->tail_index[l], (l < n ? system->scalar_weight : 1) * system->border.weights[i - n][l]);
    PetscCall(EndRow(assembly, row));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassOverTrace(Assembly *assembly)
{
  const FbSystem *system = assembly->system;

  PetscFunctionBeginUser;
  for (PetscInt row = 0, i = system->patch.space.own.start[0]; row < system->curve_count; row++, i++) {
    const PetscReal *entries = FbBandRow(&assembly->jacobian->edge.blocks[FB_EDGE_FLUX][FB_EDGE_TRACE], row);
    const FbRange    along   = FbRuleColumns(&system->edge, i);

    if (IndexOfCurve(assembly, i) < 0) continue;
    for (PetscInt k = along.first; k < along.first + along.count; k++)
      Put(assembly, IndexOfCurve(assembly, k), entries[k - i]);
    PetscCall(EndRow(assembly, FbSystemTopEntry(system, row)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pass(Assembly *assembly, PetscLayout layout)
{
  const FbSystem *system = assembly->system;
  const PetscInt  width = 2 * system->method.degree + 1, most = width * (width + 4) + 2 * system->tail_size;
  const PetscInt *starts;

  PetscFunctionBeginUser;
  PetscCall(PetscLayoutGetRanges(layout, &starts));
  PetscCall(PetscLayoutGetRange(layout, &assembly->start, &assembly->end));
  PetscCall(NumberUnknowns(assembly, starts));
  PetscCall(PetscCalloc2(most, &assembly->columns, most, &assembly->entries));
  for (PetscInt k = 0; k < system->border.count; k++)
    PetscCall(VecGetArrayRead(assembly->jacobian->columns[k], &assembly->scalar_columns[k]));
  PetscCall(assembly->trace_alone ? PassOverTrace(assembly) : PassOverU(assembly));
  if (!assembly->trace_alone) PetscCall(PassOverTail(assembly));
  for (PetscInt k = 0; k < system->border.count; k++)
    PetscCall(VecRestoreArrayRead(assembly->jacobian->columns[k], &assembly->scalar_columns[k]));
  PetscCall(PetscFree2(assembly->columns, assembly->entries));
  PetscCall(PetscFree2(assembly->u_index, assembly->tail_index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Preallocate(Assembly assembly, Mat *matrix)
{
  const FbSystem *system = assembly.system;
  const PetscInt  local  = FbSystemLocalSize(system);
  PetscLayout     layout;

  PetscFunctionBeginUser;
  PetscCall(FbLogBegin(FB_LOG_ASSEMBLE));
  PetscCall(PetscLayoutCreateFromSizes(FbSystemComm(system), local, system->size, 1, &layout));
  PetscCall(PetscCalloc2(local + 1, &assembly.on_diagonal, local + 1, &assembly.off_diagonal));
  PetscCall(Pass(&assembly, layout));
  PetscCall(MatCreateAIJ(FbSystemComm(system), local, local, system->size, system->size, 0, assembly.on_diagonal, 0,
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
