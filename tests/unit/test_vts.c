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
  FbVts                grid     = {{nx, ny}, 2, 1, fields, &density, 2, pieces, Sample, &sampled};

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

TEST_MAIN(EveryPointIsInItsPlace)
