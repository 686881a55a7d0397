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
  Numbering         u, s, q;
  PetscInt          next_entry;                 /* of the faces */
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
  if (given) FbGivenReplace(given, model->own, 0, owned);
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

/* The faces' entries lie among those of the volume. */
static void AddFaces(Assembly *assembly, PetscInt row)
{
  const FbFacesJacobian *faces = &assembly->jacobian->faces;

  for (; assembly->next_entry < faces->count && faces->entries[assembly->next_entry].row <= row;
       assembly->next_entry++) {
    const FbEntry  entry = faces->entries[assembly->next_entry];
    const PetscInt column =
        entry.j < 0 ? *ColumnAt(&assembly->s, entry.i, 0) : *ColumnAt(&assembly->u, entry.i, entry.j);
    PetscInt k = 0;

    while (k < assembly->count && assembly->columns[k] != column) k++;
    if (entry.row == row && k < assembly->count) assembly->entries[k] += entry.value;
  }
}

static PetscErrorCode EndRow(Assembly *assembly, PetscInt row)
{
  const PetscInt scalars = assembly->system->scalars.count, global = assembly->start + row;

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < scalars && !assembly->trace_alone; k++)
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

/* The last function may have an equation, but no point. */
static FbRange EdgeColumns(const FbSystem *system, PetscInt i)
{
  const FbAxis *axis  = &system->patch.space.axis[0];
  FbRange       along = FbRuleColumns(&system->edge.rule, i);

  if (!axis->periodic) along.first = PetscMin(along.first, axis->elements - 1);
  return along;
}

/* Returns false if the coefficient is not given. */
static PetscBool PutGiven(Assembly *assembly, PetscInt i, PetscInt j, PetscInt row)
{
  const FbGivenFaces *faces = &assembly->system->given.u;
  PetscBool           given = (PetscBool)(*ColumnAt(&assembly->u, i, j) < 0);

  for (const FbGivenFace *face = faces->face; face < faces->face + faces->count && !given; face++) {
    given = (PetscBool)(face->moves && face->index == i);
    if (given) Put(assembly, *ColumnAt(&assembly->s, i, 0), -*FbWindowAt(&face->rates, 0, j));
  }
  if (given) Put(assembly, assembly->start + row, 1);
  return given;
}

static void PutEdge(Assembly *assembly, int equation, PetscInt i)
{
  const FbSpace  *space  = &assembly->system->patch.space;
  const FbBand   *blocks = assembly->jacobian->edge.blocks[equation];
  const PetscInt  row = i - space->own.start[0], top = space->axis[1].size - 1;
  const FbRange   along = EdgeColumns(assembly->system, i);
  const PetscBool has_q = assembly->system->layout.has_q;
  const int       move  = equation == FB_EDGE_CURVE && assembly->fill_diagonal ? FB_EDGE_SHAPE : FB_EDGE_MOVE;

  for (PetscInt k = along.first; k < along.first + along.count; k++) {
    if (has_q)
      Put(assembly, *ColumnAt(&assembly->q, k, 0),
          FbBandRow(&blocks[FB_EDGE_Q], row)[k - i] +
              (equation == FB_EDGE_VALUE && assembly->fill_diagonal ? FbBandRow(&blocks[FB_EDGE_TOP], row)[k - i] : 0));
    if (equation == FB_EDGE_FLUX || assembly->system->patch.problem->fields[FB_BALANCE])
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

      if (!PutGiven(assembly, i, j, row)) {
        if (!on_curve || !FbSystemIsCollocated(assembly->system)) PutVolume(assembly, i, j, &stencils, stencil);
        if (stencil) AddFaces(assembly, row);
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
  for (PetscInt k = 0; k < layout->q_count; k++) {
    PutEdge(assembly, FB_EDGE_VALUE, assembly->system->patch.space.own.start[0] + k);
    PetscCall(EndRow(assembly, FbEdgeRow(layout, FB_EDGE_VALUE, k)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a scalar's equation may read one of this rank's unknowns. The problem's own read u near the boundary. */
static PetscBool IsRead(const FbSystem *system, PetscInt scalar, PetscInt place)
{
  const FbSpace *space              = &system->patch.space;
  PetscInt       index[FB_MAX_AXES] = {0};

  if (place >= system->layout.u_count) return PETSC_TRUE;
  if (scalar < system->scalars.first_unknown || scalar >= system->scalars.first_gauge + system->scalars.gauge_count)
    return PETSC_FALSE;
  FbBoxIndex(space->own, 2, place, index);
  for (int d = 0; d < 2; d++)
    if (!space->axis[d].periodic && (index[d] <= space->axis[d].degree || index[d] >= space->axis[d].elements - 1))
      return PETSC_TRUE;
  return PETSC_FALSE;
}

/* PETSc keeps a row on one rank, so the last one gathers that of a scalar's equation. */
static PetscErrorCode PassOverScalar(Assembly *assembly, PetscInt scalar)
{
  const FbLayout *layout = &assembly->system->layout;
  const PetscInt  size = FbLayoutFirstScalar(layout), row = size + scalar;
  PetscMPIInt     ranks, count                            = 0, *counts, *offsets;
  PetscInt       *columns;
  PetscReal      *entries;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(layout->comm, &ranks));
  PetscCall(PetscCalloc4(size, &entries, size, &columns, ranks, &counts, ranks + 1, &offsets));
  for (PetscInt place = 0; place < size; place++) {
    columns[count] = assembly->start + place;
    entries[count] = layout->scalar_weight * assembly->jacobian->gradients[scalar * size + place];
    count += IsRead(assembly->system, scalar, place);
  }
  PetscCallMPI(MPI_Gather(&count, 1, MPI_INT, counts, 1, MPI_INT, ranks - 1, layout->comm));
  for (PetscMPIInt rank = 0; rank < ranks; rank++) offsets[rank + 1] = offsets[rank] + counts[rank];
  PetscCallMPI(
      MPI_Gatherv(columns, count, MPIU_INT, assembly->columns, counts, offsets, MPIU_INT, ranks - 1, layout->comm));
  PetscCallMPI(
      MPI_Gatherv(entries, count, MPIU_REAL, assembly->entries, counts, offsets, MPIU_REAL, ranks - 1, layout->comm));
  assembly->count = offsets[ranks];
  PetscCall(PetscFree4(entries, columns, counts, offsets));
  if (layout->scalar_count && assembly->fill_diagonal) Put(assembly, assembly->start + row, 1);
  if (layout->scalar_count) PetscCall(EndRow(assembly, row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PassOverTrace(Assembly *assembly)
{
  const FbSystem *system   = assembly->system;
  const int       equation = system->patch.problem->fields[FB_BALANCE] ? FB_EDGE_CURVE : FB_EDGE_FLUX;

  PetscFunctionBeginUser;
  for (PetscInt row = 0, i = system->patch.space.own.start[0]; row < system->layout.s_count; row++, i++) {
    const PetscReal *entries = FbBandRow(&assembly->jacobian->edge.blocks[equation][FB_EDGE_TRACE], row);
    const FbRange    along   = EdgeColumns(system, i);
    const PetscBool  seeps   = (PetscBool)(!FbAxisHas(&system->patch.space.axis[0], i ? i + 1 : -1) &&
                                        FbProblemSeeps(system->patch.problem, i > 0));

    if (*ColumnAt(&assembly->s, i, 0) < 0 || (seeps && equation == FB_EDGE_FLUX)) continue;
    for (PetscInt k = along.first; k < along.first + along.count; k++)
      Put(assembly, *ColumnAt(&assembly->s, k, 0), entries[k - i]);
    PetscCall(EndRow(assembly, FbEdgeRow(&system->layout, equation, row)));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A bound on the entries that are put into a row: those of u and the edge, or those of a scalar's equation. */
static PetscInt LongestRow(const FbSystem *system)
{
  const FbAxis  *axis  = system->patch.space.axis;
  const PetscInt width = 2 * system->method.degree + 1, boundary = (width + 3) * (axis[0].size + axis[1].size);

  return PetscMax(width * (width + 5), system->layout.scalar_count ? boundary + 1 : 0) + system->scalars.count;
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
    if (system->layout.has_q)
      PetscCall(Number(&system->patch.q, NULL, assembly->start + system->layout.u_count + system->layout.s_count,
                       &assembly->q));
    PetscCall(PassOverU(assembly));
    PetscCall(PassOverSurface(assembly));
    for (PetscInt k = 0; k < scalars; k++) PetscCall(PassOverScalar(assembly, k));
  }
  for (PetscInt k = 0; k < scalars; k++)
    PetscCall(VecRestoreArrayRead(scalar_columns[k], &assembly->scalar_columns[k]));
  PetscCall(PetscFree3(assembly->entries, assembly->scalar_columns, assembly->columns));
  PetscCall(PetscFree(assembly->u.columns));
  PetscCall(PetscFree(assembly->s.columns));
  PetscCall(PetscFree(assembly->q.columns));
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
