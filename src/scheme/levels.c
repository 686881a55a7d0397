#include "scheme/levels.h"

#include "space/transfer.h"
#include "spline/two_scale.h"

enum { U, S, Q, FIELDS };
enum { LONGEST_ROW = (FB_MAX_DEGREE + 1) * (FB_MAX_DEGREE + 1) * (FB_MAX_DEGREE + 1) };

FbMethod FbLevelsCoarser(FbMethod method, const PetscInt least[FB_MAX_AXES])
{
  for (int d = 0; d < FB_MAX_AXES; d++) {
    const FbMethod halved = FbMethodHalved(method, d, 1);

    if (method.elements[d] >= 2 * least[d] && halved.elements[d] <= (3 * method.elements[d] + 1) / 4) method = halved;
  }
  return method;
}

/* A Krylov iteration on 32² or 12³ elements takes about as long as its messages would on a cluster. */
PetscErrorCode FbLevelsCreateSystem(MPI_Comm comm, const FbProblem *problem, const FbMethod *method, FbSystem **system)
{
  FbAxis         axis[FB_MAX_AXES] = {{0}};
  PetscErrorCode error             = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES && !error; d++) {
    error               = FbMethodCreateAxis(method, problem, d, &axis[d]);
    axis[d].least_share = FbMeshDimension(method->elements) == 3 ? 12 : 32;
  }
  for (int d = 0; d < FB_MAX_AXES && error; d++) PetscCall(FbAxisDestroy(&axis[d]));
  PetscCall(error);
  PetscCall(FbSystemCreate(comm, problem, method, axis, 0, system));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const FbSpace *SpaceOf(const FbSystem *system, int field)
{
  return field == U ? &system->patch.space : &system->patch.surface.space;
}

/* Where a field starts in this rank's part of a vector. */
static PetscInt OffsetOf(const FbLayout *layout, int field)
{
  return field == U ? 0 : field == S ? layout->u_count : layout->u_count + layout->s_count;
}

static PetscInt LocalSize(const FbSystem *system, PetscBool u_alone)
{
  return u_alone ? system->layout.u_count : FbLayoutLocalSize(&system->layout);
}

static PetscBool IsDirichlet(const FbSystem *system, int field, const PetscInt index[])
{
  const FbDirichletFaces *faces = field == U ? &system->dirichlet.u : &system->dirichlet.s;

  for (int k = 0; k < faces->count && field != Q; k++)
    if (index[faces->face[k].axis] == faces->face[k].index) return PETSC_TRUE;
  return PETSC_FALSE;
}

typedef struct {
  const FbSystem *coarse, *fine;
  PetscBool       u_alone, restricts;
  PetscInt (*starts)[FIELDS]; /* of each rank's coarse fields, in the whole vector */
  PetscInt first_row;
  Mat      matrix;
} Levels;

/* The product of the three axes' relations. */
static PetscErrorCode AddRow(const Levels *levels, int field, PetscInt place)
{
  const FbSpace *coarse = SpaceOf(levels->coarse, field), *fine = SpaceOf(levels->fine, field);
  const PetscInt row = levels->first_row + OffsetOf(&levels->fine->layout, field) + place;
  PetscInt       index[FB_MAX_AXES], columns[LONGEST_ROW], count = 0;
  PetscReal      weights[FB_MAX_AXES][FB_MAX_DEGREE + 1], entries[LONGEST_ROW];
  FbBox          box;

  PetscFunctionBeginUser;
  FbBoxIndex(fine->own, FB_MAX_AXES, place, index);
  const PetscBool is_dirichlet = IsDirichlet(levels->fine, field, index);

  for (int d = 0; d < FB_MAX_AXES; d++) {
    box.start[d] = FbTwoScaleWeights(&coarse->axis[d], &fine->axis[d], index[d], weights[d]);
    box.count[d] = fine->axis[d].degree + 1;
  }
  for (PetscInt k = 0; k < FbBoxSize(box, 0, FB_MAX_AXES); k++) {
    PetscReal entry = 1;

    FbBoxIndex(box, FB_MAX_AXES, k, index);
    for (int d = 0; d < FB_MAX_AXES; d++) entry *= weights[d][index[d] - box.start[d]];
    if (PetscAbsReal(entry) < 4 * PETSC_MACHINE_EPSILON) continue; /* what rounding leaves of a shared knot */
    if (levels->restricts && IsDirichlet(levels->coarse, field, index) != is_dirichlet) continue;
    const PetscSFNode owner = FbSpaceOwner(coarse, index);

    columns[count]   = levels->starts[owner.rank][field] + owner.index;
    entries[count++] = entry;
  }
  PetscCall(MatSetValues(levels->matrix, 1, &row, count, columns, entries, ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A vector holds the scalars, and their equations, times its weight. */
static PetscErrorCode AddScalars(const Levels *levels)
{
  const FbLayout *coarse = &levels->coarse->layout, *fine = &levels->fine->layout;
  const PetscReal ratio = fine->scalar_weight / coarse->scalar_weight;

  PetscFunctionBeginUser;
  for (PetscInt k = 1; k <= fine->scalar_count; k++)
    PetscCall(MatSetValue(levels->matrix, fine->size - k, coarse->size - k, levels->restricts ? 1 / ratio : ratio,
                          ADD_VALUES));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With fine rows and coarse columns. */
static PetscErrorCode Assemble(Levels levels, Mat *matrix)
{
  const FbLayout *layout = &levels.fine->layout;
  const PetscInt  rows = LocalSize(levels.fine, levels.u_alone), columns = LocalSize(levels.coarse, levels.u_alone);
  PetscInt        longest = 1, starts[FIELDS], first_column;
  PetscMPIInt     ranks;

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) longest *= levels.fine->patch.space.axis[d].degree + 1;
  PetscCall(MatCreateAIJ(layout->comm, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, PetscMin(longest, columns),
                         NULL, longest, NULL, matrix));
  PetscCall(MatGetOwnershipRange(*matrix, &levels.first_row, NULL));
  PetscCall(MatGetOwnershipRangeColumn(*matrix, &first_column, NULL));
  PetscCallMPI(MPI_Comm_size(layout->comm, &ranks));
  PetscCall(PetscMalloc1(ranks, &levels.starts));
  for (int field = U; field < FIELDS; field++) starts[field] = first_column + OffsetOf(&levels.coarse->layout, field);
  PetscCallMPI(MPI_Allgather(starts, FIELDS, MPIU_INT, levels.starts, FIELDS, MPIU_INT, layout->comm));
  levels.matrix = *matrix;
  for (int field = U; field <= (levels.u_alone ? U : layout->has_q ? Q : S); field++)
    for (PetscInt k = 0; k < FbSpaceOwnedCount(SpaceOf(levels.fine, field)); k++) PetscCall(AddRow(&levels, field, k));
  if (!levels.u_alone) PetscCall(AddScalars(&levels));
  PetscCall(PetscFree(levels.starts));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLevelsCreateInterpolation(const FbSystem *coarse, const FbSystem *fine, PetscBool u_alone, Mat *matrix)
{
  return Assemble((Levels){.coarse = coarse, .fine = fine, .u_alone = u_alone}, matrix);
}

PetscErrorCode FbLevelsCreateRestriction(const FbSystem *coarse, const FbSystem *fine, PetscBool u_alone, Mat *matrix)
{
  PetscInt   index[FB_MAX_AXES];
  PetscReal *factors;
  Mat        transpose;
  Vec        sums;

  PetscFunctionBeginUser;
  PetscCall(
      Assemble((Levels){.coarse = coarse, .fine = fine, .u_alone = u_alone, .restricts = PETSC_TRUE}, &transpose));
  PetscCall(MatTranspose(transpose, MAT_INITIAL_MATRIX, matrix));
  PetscCall(MatDestroy(&transpose));
  PetscCall(MatCreateVecs(*matrix, NULL, &sums));
  PetscCall(MatGetRowSum(*matrix, sums));
  PetscCall(VecGetArray(sums, &factors));
  for (PetscInt k = 0; k < LocalSize(coarse, u_alone); k++) {
    const int field = k < coarse->layout.u_count ? U : k < OffsetOf(&coarse->layout, Q) ? S : Q;

    if (field != Q) FbBoxIndex(SpaceOf(coarse, field)->own, FB_MAX_AXES, k - OffsetOf(&coarse->layout, field), index);
    factors[k] = IsDirichlet(coarse, field, index) ? 1 / factors[k] : 1;
  }
  PetscCall(VecRestoreArray(sums, &factors));
  PetscCall(MatDiagonalScale(*matrix, sums, NULL));
  PetscCall(VecDestroy(&sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLevelsTransfer(const FbSystem *from, Vec x, const FbSystem *to, Vec y)
{
  const FbLayout  *given = &from->layout, *layout = &to->layout;
  const PetscReal *source;
  PetscReal       *target;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(x, &source));
  PetscCall(VecGetArrayWrite(y, &target));
  PetscCall(FbTransferField(SpaceOf(from, U), source, SpaceOf(to, U), target));
  PetscCall(FbTransferSurface(SpaceOf(from, S), FbLayoutS(given, source), SpaceOf(to, S), FbLayoutS(layout, target)));
  if (layout->has_q)
    PetscCall(FbTransferSurface(SpaceOf(from, Q), FbLayoutQ(given, source), SpaceOf(to, Q), FbLayoutQ(layout, target)));
  for (PetscInt k = 0; k < layout->scalar_count; k++)
    target[FbLayoutFirstScalar(layout) + k] =
        k < given->scalar_count ? source[FbLayoutFirstScalar(given) + k] * layout->scalar_weight / given->scalar_weight
                                : 0;
  PetscCall(VecRestoreArrayWrite(y, &target));
  PetscCall(VecRestoreArrayRead(x, &source));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Inject(Mat matrix, Vec x, Vec y)
{
  const Levels *levels;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &levels));
  PetscCall(FbLevelsTransfer(levels->fine, x, levels->coarse, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DestroyInjection(Mat matrix)
{
  Levels *levels;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(matrix, &levels));
  PetscCall(PetscFree(levels));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbLevelsCreateInjection(const FbSystem *coarse, const FbSystem *fine, Mat *matrix)
{
  Levels *levels;

  PetscFunctionBeginUser;
  PetscCall(PetscNew(&levels));
  *levels = (Levels){.coarse = coarse, .fine = fine};
  PetscCall(MatCreateShell(fine->layout.comm, FbLayoutLocalSize(&coarse->layout), FbLayoutLocalSize(&fine->layout),
                           coarse->layout.size, fine->layout.size, levels, matrix));
  PetscCall(MatShellSetOperation(*matrix, MATOP_MULT, (void (*)(void))Inject));
  PetscCall(MatShellSetOperation(*matrix, MATOP_DESTROY, (void (*)(void))DestroyInjection));
  PetscFunctionReturn(PETSC_SUCCESS);
}
