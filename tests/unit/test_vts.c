/* The bytes of the file. tests/system/test_plot.py gives one to VTK. */
#include "base/index.h"
#include "files.h"
#include "io/vts.h"

static PetscErrorCode Sample(FbBox box, PetscReal points[], PetscReal *const fields[], void *context)
{
  *(PetscInt *)context += box.count[0] * box.count[1];
  for (PetscInt k = 0; k < box.count[0] * box.count[1]; k++) {
    const PetscInt i = box.start[0] + k / box.count[1], j = box.start[1] + k % box.count[1];

    points[2 * k]        = i;
    points[2 * k + 1]    = j;
    fields[0][k]         = i + 0.125 * j;
    fields[1][2 * k]     = -j;
    fields[1][2 * k + 1] = -i;
  }
  return PETSC_SUCCESS;
}

/* The values of an array, found as a reader finds them, or NULL if there are not `count`. */
static const char *Find(const char text[], const char name[], PetscInt count)
{
  const char *tag = strstr(text, name), *offset = tag ? strstr(tag, "offset=\"") : NULL, *data = strstr(text, "\n_");
  uint64_t    bytes;

  if (!offset || !data) return NULL;
  data += 2 + strtol(offset + 8, NULL, 10);
  memcpy(&bytes, data, sizeof bytes);
  return bytes == (uint64_t)count * sizeof(double) ? data + sizeof bytes : NULL;
}

static double At(const char array[], PetscInt k)
{
  double value;

  memcpy(&value, array + (size_t)k * sizeof value, sizeof value);
  return value;
}

/* Each rank has two pieces, some of which are empty on a tiny grid. */
static PetscErrorCode CheckGrid(PetscInt nx, PetscInt ny)
{
  const FbVtsField     fields[] = {{"u", 1}, {"<\"v\"&>", 2}};
  const FbVtsAttribute density  = {"density", 2, (const PetscReal[]){4, 2}};
  const PetscInt       first = FbShareStart(nx, Ranks(), Rank()), width = FbShareStart(nx, Ranks(), Rank() + 1) - first;
  const FbBox          pieces[] = {{{first, 1}, {width, ny - 1}}, {{first, 0}, {width, 1}}};
  PetscInt             sampled  = 0;
  FbVts                grid     = {2, {nx, ny}, 2, 2, 1, fields, &density, 2, pieces, Sample, &sampled, PETSC_FALSE};

  PetscFunctionBeginUser;
  PetscCall(FbVtsWrite(WORLD, "-test", "grid.vts", &grid));
  CHECK(sampled == width * ny);
  grid.piece_count = 1;
  CHECK_RAISES(FbVtsWrite(WORLD, "-test", "grid.vts", &grid), PETSC_ERR_ARG_WRONG, "do not tile");

  const Contents *file = Load("grid.vts");
  const char *u = Find(file->bytes, "Name=\"u\"", nx * ny), *points = Find(file->bytes, "Name=\"Points\"", 3 * nx * ny);
  const char *v         = Find(file->bytes, "Name=\"&#60;&#34;v&#34;&#38;&#62;\"", 3 * nx * ny);
  const char *attribute = Find(file->bytes, "Name=\"density\"", 2);
  CHECK(u && v && points && attribute && !strcmp(file->bytes + file->size - 11, "</VTKFile>\n"));
  CHECK(At(attribute, 0) == 4 && At(attribute, 1) == 2);
  for (PetscInt k = 0; k < nx * ny; k++) {
    const PetscInt i = k % nx, j = k / nx;

    CHECK(At(points, 3 * k) == i && At(points, 3 * k + 1) == j && At(points, 3 * k + 2) == 0);
    CHECK(At(u, k) == i + 0.125 * j && At(v, 3 * k) == -j && At(v, 3 * k + 1) == -i && At(v, 3 * k + 2) == 0);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode EveryPointIsInItsPlace(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckGrid(2, 2));
  PetscCall(CheckGrid(4100, 18)); /* several blocks each way, on one rank */
  PetscCall(CheckGrid(17, 9));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The arrays of the grids below, in the order of the file. */
enum { SCALAR, SPACE_VECTOR, PLANE_VECTOR, POINTS, ARRAY_COUNT };
static const FbVtsField named_arrays[] = {{"scalar", 1}, {"space", 3}, {"plane", 2}, {"Points", 0}};

enum { MOST_SAMPLED = 1 << 16 }; /* at one call */

typedef struct {
  FbVts    grid;
  PetscInt sampled;
} Trial;

static PetscInt Components(const FbVts *grid, int array)
{
  return array == POINTS ? grid->dimension : named_arrays[array].components;
}

/* Exact, not 0, and different for every array, component and index below 2¹⁴. */
static double Label(int array, PetscInt component, const PetscInt index[FB_MAX_AXES])
{
  double label = (double)(1 + 3 * array + component);

  for (int d = 0; d < FB_MAX_AXES; d++) label = 0x1p14 * label + (double)index[d];
  return label;
}

static PetscErrorCode SampleLabels(FbBox box, PetscReal points[], PetscReal *const fields[], void *context)
{
  Trial         *trial = context;
  const PetscInt count = FbBoxSize(box, 0, trial->grid.axes);

  PetscFunctionBeginUser;
  CHECK(count > 0 && count <= MOST_SAMPLED);
  trial->sampled += count;
  for (PetscInt k = 0; k < count; k++) {
    PetscInt index[FB_MAX_AXES] = {0};

    FbBoxIndex(box, trial->grid.axes, k, index);
    for (int a = 0; a < ARRAY_COUNT; a++) {
      const PetscInt components = Components(&trial->grid, a);

      for (PetscInt c = 0; c < components; c++)
        (a == POINTS ? points : fields[a])[components * k + c] = Label(a, c, index);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckLabels(const char path[], const FbVts *grid)
{
  const char *text = Load(path)->bytes;
  PetscInt    n[FB_MAX_AXES];
  char        phrase[128];

  PetscFunctionBeginUser;
  for (int d = 0; d < FB_MAX_AXES; d++) n[d] = d < grid->axes ? grid->size[d] : 1;
  (void)snprintf(phrase, sizeof phrase, "WholeExtent=\"0 %d 0 %d 0 %d\"", (int)n[0] - 1, (int)n[1] - 1, (int)n[2] - 1);
  CHECK(strstr(text, phrase) && strstr(text, "<PointData Scalars=\"scalar\" Vectors=\"space\">"));
  for (int a = 0; a < ARRAY_COUNT; a++) {
    const PetscInt stored = a == SCALAR ? 1 : 3, count = n[0] * n[1] * n[2];

    (void)snprintf(phrase, sizeof phrase, "Name=\"%s\" NumberOfComponents=\"%d\"", named_arrays[a].name, (int)stored);
    const char *values = Find(text, phrase, stored * count);
    CHECK(values);
    for (PetscInt k = 0; k < count; k++) {
      const PetscInt index[] = {grid->reversed ? n[0] - 1 - k % n[0] : k % n[0], k / n[0] % n[1], k / n[0] / n[1]};

      for (PetscInt c = 0; c < stored; c++)
        CHECK(At(values, stored * k + c) == (c < Components(grid, a) ? Label(a, c, index) : 0));
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteAndCheck(int axes, const PetscInt size[], PetscInt dimension, PetscInt piece_count,
                                    const FbBox pieces[])
{
  Trial    trial = {.grid = {.axes        = axes,
                             .dimension   = dimension,
                             .field_count = POINTS,
                             .fields      = named_arrays,
                             .piece_count = piece_count,
                             .pieces      = pieces,
                             .sample      = SampleLabels,
                             .context     = &trial}};
  PetscInt owned = 0;

  PetscFunctionBeginUser;
  for (int d = 0; d < axes; d++) trial.grid.size[d] = size[d];
  for (PetscInt p = 0; p < piece_count; p++) owned += FbBoxSize(pieces[p], 0, axes);
  for (int reversed = 0; reversed < 2; reversed++) {
    trial.grid.reversed = (PetscBool)reversed;
    trial.sampled       = 0;
    PetscCall(FbVtsWrite(WORLD, "-test", "labels.vts", &trial.grid));
    CHECK(trial.sampled == owned);
    PetscCall(CheckLabels("labels.vts", &trial.grid));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Curves, surfaces and volumes, each with points in the plane and in space. */
static PetscErrorCode AnyTilingGivesTheSameGrid(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < 36; trial++) {
    const int axes = 1 + trial % FB_MAX_AXES;
    uint64_t  seed = (uint64_t)trial;
    PetscInt  size[FB_MAX_AXES];
    FbBox     tiles[TILES_PER_RANK];

    for (int d = 0; d < axes; d++) size[d] = 1 + RandomBelow(&seed, 12);
    PetscCall(RandomTiles(&seed, axes, size, tiles));
    PetscCall(WriteAndCheck(axes, size, 2 + trial % 2, TILES_PER_RANK, tiles));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The last rank has the whole grid. Between them the sizes need a cut on each axis. */
static PetscErrorCode LargePiecesComeInBlocks(void)
{
  const struct {
    int   axes;
    FbBox whole;
  } grids[] = {
      {1, {.count = {9000}}}, {2, {.count = {300, 230}}}, {3, {.count = {4100, 2, 17}}}, {3, {.count = {50, 37, 41}}}};

  PetscFunctionBeginUser;
  for (size_t g = 0; g < sizeof grids / sizeof *grids; g++)
    PetscCall(WriteAndCheck(grids[g].axes, grids[g].whole.count, 3, Rank() == Ranks() - 1, &grids[g].whole));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesPointsThatVtkCannotHold(void)
{
  const FbBox point = {.count = {1}};

  PetscFunctionBeginUser;
  for (PetscInt dimension = 1; dimension <= 4; dimension += 3)
    CHECK_RAISES(WriteAndCheck(1, point.count, dimension, Rank() == 0, &point), PETSC_ERR_ARG_OUTOFRANGE,
                 "coordinates");
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(EveryPointIsInItsPlace, AnyTilingGivesTheSameGrid, LargePiecesComeInBlocks, RefusesPointsThatVtkCannotHold)
