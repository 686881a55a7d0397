#include "base/index.h"
#include "files.h"
#include "io/state.h"

enum { MOST = 20000 }; /* coefficients */

static PetscReal Coefficient(PetscInt i, PetscInt j)
{
  return (PetscReal)i - (PetscReal)j / 8;
}

/* This rank's slab when `axis` is split. */
static FbBox Slab(const FbStateHeader *header, int axis)
{
  FbBox box = {{0, 0}, {0, 0}};

  FbStateGetSize(header, box.count);
  box.start[axis] = FbShareStart(box.count[axis], Ranks(), Rank());
  box.count[axis] = FbShareStart(box.count[axis], Ranks(), Rank() + 1) - box.start[axis];
  return box;
}

/* Lasts until the next call. */
static FbStateHeader Sample(FbSides sides, PetscInt along, PetscInt across)
{
  static PetscReal        breakpoints[2][256], shift[256], height[256], tangent[] = {0.5, -0.25};
  static FbStateParameter parameter = {"head", 1.5};

  for (PetscInt i = 0; i < 256; i++) {
    breakpoints[0][i] = (PetscReal)i / (PetscReal)along;
    breakpoints[1][i] = (PetscReal)(i * i) / (PetscReal)(across * across);
    shift[i]          = (PetscReal)i / 16;
    height[i]         = (PetscReal)i + 1;
  }
  return (FbStateHeader){.domain          = FB_DOMAIN_STRIP,
                         .sides           = sides,
                         .degree          = 2,
                         .elements        = {along, across},
                         .length          = 3,
                         .breakpoints     = {breakpoints[0], breakpoints[1]},
                         .shift           = shift,
                         .height          = height,
                         .parameter_count = 1,
                         .tangent_count   = 2,
                         .parameters      = &parameter,
                         .tangent         = tangent};
}

static PetscErrorCode Save(const char path[], const FbStateHeader *header, int axis, PetscReal factor)
{
  static PetscReal values[MOST];
  const FbBox      box = Slab(header, axis);

  for (PetscInt k = 0; k < box.count[0] * box.count[1]; k++)
    values[k] = factor * Coefficient(box.start[0] + k / box.count[1], box.start[1] + k % box.count[1]);
  return FbStateWrite(WORLD, "-test", path, header, box, values);
}

static PetscErrorCode Restore(const char path[], int axis, FbStateHeader *header)
{
  static PetscReal values[MOST];

  PetscFunctionBeginUser;
  PetscCall(FbStateReadHeader(WORLD, "-test", path, header));
  const FbBox          box   = Slab(header, axis);
  const PetscErrorCode error = FbStateReadValues(WORLD, "-test", path, header, box, values);
  if (error) PetscCall(FbStateHeaderFree(header));
  PetscCall(error);
  for (PetscInt k = 0; k < box.count[0] * box.count[1]; k++)
    CHECK(values[k] == Coefficient(box.start[0] + k / box.count[1], box.start[1] + k % box.count[1]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundTrip(FbStateHeader saved, int axis)
{
  FbStateHeader read;
  PetscInt      size[2];

  PetscFunctionBeginUser;
  PetscCall(Save("state", &saved, axis, 1));
  PetscCall(Restore("state", 1 - axis, &read));
  CHECK(read.domain == saved.domain && read.sides == saved.sides && read.degree == 2 && read.length == 3);
  for (int a = 0; a < 2; a++) {
    CHECK(read.elements[a] == saved.elements[a]);
    for (PetscInt e = 0; e <= read.elements[a]; e++) CHECK(read.breakpoints[a][e] == saved.breakpoints[a][e]);
  }
  FbStateGetSize(&read, size);
  for (PetscInt i = 0; i < size[0]; i++) CHECK(read.shift[i] == saved.shift[i] && read.height[i] == saved.height[i]);
  CHECK(read.parameter_count == 1 && !strcmp(read.parameters[0].name, "head") && read.parameters[0].value == 1.5);
  CHECK(read.tangent_count == 2 && read.tangent[0] == 0.5 && read.tangent[1] == -0.25);
  PetscCall(FbStateHeaderFree(&read));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadsOnAnyPartition(void)
{
  PetscFunctionBeginUser;
  for (int axis = 0; axis < 2; axis++) {
    PetscCall(RoundTrip(Sample(FB_SIDES_PERIODIC, 1, 1), axis));
    PetscCall(RoundTrip(Sample(FB_SIDES_NEUMANN, 7, 5), axis));
    PetscCall(RoundTrip(Sample(FB_SIDES_DIRICHLET, 150, 120), axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stored file was packed from the table in docs/files.md, not by the writer. Whatever the ranks, the index width
   and the byte order, the writer must give those bytes. */
static PetscErrorCode KeepsToTheFormat(void)
{
  FbStateHeader header = Sample(FB_SIDES_PERIODIC, 2, 1);
  char          expected[328];

  PetscFunctionBeginUser;
  header.placed        = PETSC_TRUE;
  header.origin        = (FbVec2){0.5, -2};
  const Contents *file = Load(FB_TEST_DATA "/version2.state");
  CHECK(file->size == sizeof expected);
  memcpy(expected, file->bytes, sizeof expected);
  PetscCall(Save("state", &header, 1, 1));
  file = Load("state");
  CHECK(file->size == sizeof expected && !memcmp(file->bytes, expected, sizeof expected));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadsEveryFormat(void)
{
  FbStateHeader read;

  PetscFunctionBeginUser;
  for (int format = 1; format <= 2; format++) {
    PetscCall(Restore(format == 1 ? FB_TEST_DATA "/version1.state" : FB_TEST_DATA "/version2.state", 0, &read));
    CHECK(read.sides == FB_SIDES_PERIODIC && read.length == 3 && read.breakpoints[0][1] == 0.5 && read.height[1] == 2);
    CHECK(read.tangent[1] == -0.25 && !strcmp(read.parameters[0].name, "head") && read.parameters[0].value == 1.5);
    CHECK((int)read.placed == format - 1 && read.origin.y == (format == 1 ? 0 : -2));
    PetscCall(FbStateHeaderFree(&read));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckRefused(const char bytes[], size_t size, const char phrase[])
{
  FbStateHeader header;

  PetscFunctionBeginUser;
  ON_RANK_0(Store("bad", bytes, size));
  CHECK_RAISES(Restore("bad", 0, &header), PETSC_ERR_FILE_READ, phrase);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesDamageByName(void)
{
  FbStateHeader header = Sample(FB_SIDES_PERIODIC, 2, 1);

  PetscFunctionBeginUser;
  PetscCall(Save("state", &header, 0, 1));
  Contents *file = Load("state");
  for (size_t k = 0; k < file->size; k++) {
    const char  bit  = (char)(1 << k % 7);
    const char *flaw = k < 8 ? "'bad' is not a Freebound state" : k < 72 ? "'bad' " : "'bad' is corrupt";

    PetscCall(CheckRefused(file->bytes, k, k < 8 ? flaw : "'bad' is cut short"));
    file->bytes[k] ^= bit;
    PetscCall(CheckRefused(file->bytes, file->size, flaw));
    file->bytes[k] ^= bit;
  }
  PetscCall(CheckRefused(file->bytes, file->size + 1, "'bad' is longer"));
  file->bytes[8] = 3;
  PetscCall(CheckRefused(file->bytes, file->size, "'bad' has the format of a newer Freebound"));
  CHECK_RAISES(Restore("missing", 0, &header), PETSC_ERR_FILE_OPEN, "cannot read 'missing'");
  CHECK_RAISES(Restore(".", 0, &header), PETSC_ERR_FILE_OPEN, "name an ordinary file");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode KeepsAGoodFileFromABadState(void)
{
  FbStateHeader header = Sample(FB_SIDES_NEUMANN, 4, 4);

  PetscFunctionBeginUser;
  PetscCall(Save("state", &header, 0, 1));
  CHECK_RAISES(Save("state", &header, 0, Rank() == Ranks() - 1 ? NAN : 1), PETSC_ERR_FILE_WRITE, "not finite");
  header.breakpoints[1][2] = 0;
  CHECK_RAISES(Save("state", &header, 0, 2), PETSC_ERR_FILE_WRITE, "breakpoints");
  PetscCall(Restore("state", 0, &header));
  PetscCall(FbStateHeaderFree(&header));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(LoadsOnAnyPartition, KeepsToTheFormat, ReadsEveryFormat, RefusesDamageByName, KeepsAGoodFileFromABadState)
