#include "base/index.h"
#include "files.h"
#include "io/state.h"

enum { MOST = 20000 }; /* coefficients */

/* At a place in one of the body's arrays. */
static PetscReal Coefficient(int array, FbBox box, PetscInt place)
{
  PetscInt index[FB_MAX_AXES];

  FbBoxIndex(box, FB_MAX_AXES, place, index);
  return (PetscReal)(1000 * array + index[FB_ALONG] + 100 * index[FB_LATERAL]) - (PetscReal)index[FB_ACROSS] / 8;
}

static FbBox BoxOf(const FbStateHeader *header, int array, FbBox box)
{
  PetscInt size[FB_MAX_AXES];

  if (array == FB_STATE_U) return box;
  FbStateGetSize(header, size);
  box.count[FB_ACROSS] = FbBoxHas(box, FB_ACROSS, size[FB_ACROSS] - 1) ? 1 : 0;
  box.start[FB_ACROSS] = 0;
  return box;
}

/* This rank's slab when `axis` is split. */
static FbStateBody Slab(const FbStateHeader *header, int axis)
{
  static PetscReal values[FB_STATE_ARRAYS][MOST], secant[FB_STATE_SECANT_ARRAYS][MOST];
  FbBox            box = {0};

  FbStateGetSize(header, box.count);
  box.start[axis] = FbShareStart(box.count[axis], Ranks(), Rank());
  box.count[axis] = FbShareStart(box.count[axis], Ranks(), Rank() + 1) - box.start[axis];
  memset(values, 0, sizeof values);
  memset(secant, 0, sizeof secant);
  return (FbStateBody){.box    = box,
                       .values = {values[0], values[1], values[2], values[3]},
                       .secant = {secant[0], secant[1], secant[2], secant[3]}};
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
                         .sides           = {sides},
                         .degree          = 2,
                         .elements        = {along, 0, across},
                         .length          = 3,
                         .breakpoints     = {breakpoints[0], NULL, breakpoints[1]},
                         .shift           = shift,
                         .height          = height,
                         .parameter_count = 1,
                         .tangent_count   = 2,
                         .parameters      = &parameter,
                         .tangent         = tangent};
}

static FbStateHeader Solid(FbSides sides, PetscInt along, PetscInt lateral, PetscInt across)
{
  static PetscReal breakpoints[256];
  FbStateHeader    header = Sample(FB_SIDES_PERIODIC, along, across);

  for (PetscInt i = 0; i <= lateral; i++) breakpoints[i] = (PetscReal)i / (PetscReal)lateral;
  header.sides[FB_LATERAL]       = sides;
  header.elements[FB_LATERAL]    = lateral;
  header.breakpoints[FB_LATERAL] = breakpoints;
  header.width                   = 5;
  return header;
}

static FbStateHeader Checkpoint(FbStateHeader header)
{
  static char memo[] = "a memo of three words";

  header.memo       = memo;
  header.memo_words = 3;
  header.has_secant = PETSC_TRUE;
  return header;
}

static PetscErrorCode Save(const char path[], const FbStateHeader *header, int axis, PetscReal factor)
{
  const FbStateBody body = Slab(header, axis);

  for (int a = 0; a < FbStateArrayCount(header); a++) {
    const FbBox box = BoxOf(header, a, body.box);

    for (PetscInt k = 0; k < FbBoxSize(box, 0, FB_MAX_AXES); k++) body.values[a][k] = factor * Coefficient(a, box, k);
  }
  for (int a = 0; a < FB_STATE_SECANT_ARRAYS; a++) {
    const FbBox box = BoxOf(header, a, body.box);

    for (PetscInt k = 0; k < FbBoxSize(box, 0, FB_MAX_AXES); k++) body.secant[a][k] = -Coefficient(a, box, k);
  }
  return FbStateWrite(WORLD, "-test", path, header, &body);
}

static PetscErrorCode Restore(const char path[], int axis, FbStateHeader *header)
{
  PetscFunctionBeginUser;
  PetscCall(FbStateReadHeader(WORLD, "-test", path, header));
  const FbStateBody    body  = Slab(header, axis);
  const PetscErrorCode error = FbStateReadValues(WORLD, "-test", path, header, &body);
  if (error) PetscCall(FbStateHeaderFree(header));
  PetscCall(error);
  for (int a = 0; a < FbStateArrayCount(header); a++) {
    const FbBox box = BoxOf(header, a, body.box);

    for (PetscInt k = 0; k < FbBoxSize(box, 0, FB_MAX_AXES); k++) CHECK(body.values[a][k] == Coefficient(a, box, k));
  }
  for (int a = 0; a < FB_STATE_SECANT_ARRAYS && header->has_secant; a++) {
    const FbBox box = BoxOf(header, a, body.box);

    for (PetscInt k = 0; k < FbBoxSize(box, 0, FB_MAX_AXES); k++) CHECK(body.secant[a][k] == -Coefficient(a, box, k));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundTrip(FbStateHeader saved, int axis)
{
  FbStateHeader read;
  PetscInt      size[FB_MAX_AXES];

  PetscFunctionBeginUser;
  PetscCall(Save("state", &saved, axis, 1));
  PetscCall(Restore("state", (axis + 2) % FB_MAX_AXES, &read));
  CHECK(read.domain == saved.domain && read.sides[0] == saved.sides[0] && read.sides[1] == saved.sides[1] &&
        read.width == saved.width && read.degree == 2 && read.length == 3);
  for (int a = 0; a < FB_MAX_AXES; a++) {
    CHECK(read.elements[a] == saved.elements[a]);
    for (PetscInt e = 0; e <= read.elements[a] && read.elements[a]; e++)
      CHECK(read.breakpoints[a][e] == saved.breakpoints[a][e]);
  }
  FbStateGetSize(&read, size);
  for (PetscInt i = 0; i < size[0] && !FbStateIs3D(&read); i++)
    CHECK(read.shift[i] == saved.shift[i] && read.height[i] == saved.height[i]);
  CHECK(read.parameter_count == 1 && !strcmp(read.parameters[0].name, "head") && read.parameters[0].value == 1.5);
  CHECK(read.has_secant == saved.has_secant && (saved.memo ? !strcmp(read.memo, saved.memo) : !read.memo));
  CHECK(read.tangent_count == 2 && read.tangent[0] == 0.5 && read.tangent[1] == -0.25);
  PetscCall(FbStateHeaderFree(&read));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LoadsOnAnyPartition(void)
{
  PetscFunctionBeginUser;
  for (int axis = 0; axis < FB_MAX_AXES; axis++) {
    PetscCall(RoundTrip(Solid(FB_SIDES_PERIODIC, 1, 1, 1), axis));
    PetscCall(RoundTrip(Checkpoint(Solid(FB_SIDES_NEUMANN, 3, 2, 4)), axis));
    PetscCall(RoundTrip(Checkpoint(Sample(FB_SIDES_NEUMANN, 5, 3)), axis));
    PetscCall(RoundTrip(Solid(FB_SIDES_NEUMANN, 7, 4, 5), axis));
    PetscCall(RoundTrip(Sample(FB_SIDES_PERIODIC, 1, 1), axis));
    PetscCall(RoundTrip(Sample(FB_SIDES_NEUMANN, 7, 5), axis));
    PetscCall(RoundTrip(Sample(FB_SIDES_DIRICHLET, 150, 120), axis));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckBytes(FbStateHeader header, const char path[])
{
  char            expected[1024];
  const Contents *file = Load(path);
  const size_t    size = file->size;

  PetscFunctionBeginUser;
  header.placed = PETSC_TRUE;
  header.origin = (FbVec2){0.5, -2};
  CHECK(size <= sizeof expected);
  memcpy(expected, file->bytes, size);
  PetscCall(Save("state", &header, FB_ACROSS, 1));
  file = Load("state");
  CHECK(file->size == size && !memcmp(file->bytes, expected, size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The stored files were packed from the tables in docs/files.md, not by the writer. Whatever the ranks, the index width
   and the byte order, the writer must give those bytes. */
static PetscErrorCode KeepsToTheFormat(void)
{
  PetscFunctionBeginUser;
  PetscCall(CheckBytes(Sample(FB_SIDES_PERIODIC, 2, 1), FB_TEST_DATA "/version2.state"));
  PetscCall(CheckBytes(Solid(FB_SIDES_NEUMANN, 2, 1, 1), FB_TEST_DATA "/version3.state"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadsEveryFormat(void)
{
  FbStateHeader read;

  PetscFunctionBeginUser;
  for (int format = 1; format <= 2; format++) {
    PetscCall(Restore(format == 1 ? FB_TEST_DATA "/version1.state" : FB_TEST_DATA "/version2.state", 0, &read));
    CHECK(read.sides[0] == FB_SIDES_PERIODIC && read.length == 3 && read.breakpoints[0][1] == 0.5 &&
          read.height[1] == 2);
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

static PetscErrorCode CheckDamage(FbStateHeader header)
{

  PetscFunctionBeginUser;
  PetscCall(Save("state", &header, 0, 1));
  Contents *file = Load("state");
  for (size_t k = 0; k < file->size; k++) {
    const char  bit  = (char)(1 << k % 7);
    const char *flaw = k < 8 ? "'bad' is not a Freebound state"
                       : k < (header.memo            ? 120
                              : FbStateIs3D(&header) ? 88
                                                     : 72)
                           ? "'bad' "
                           : "'bad' is corrupt";

    PetscCall(CheckRefused(file->bytes, k, k < 8 ? flaw : "'bad' is cut short"));
    file->bytes[k] ^= bit;
    PetscCall(CheckRefused(file->bytes, file->size, flaw));
    file->bytes[k] ^= bit;
  }
  PetscCall(CheckRefused(file->bytes, file->size + 1, "'bad' is longer"));
  file->bytes[8] = 5;
  PetscCall(CheckRefused(file->bytes, file->size, "'bad' has the format of a newer Freebound"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefusesDamageByName(void)
{
  FbStateHeader header;

  PetscFunctionBeginUser;
  PetscCall(CheckDamage(Sample(FB_SIDES_PERIODIC, 2, 1)));
  PetscCall(CheckDamage(Solid(FB_SIDES_PERIODIC, 1, 1, 1)));
  PetscCall(CheckDamage(Checkpoint(Sample(FB_SIDES_PERIODIC, 2, 1))));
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
  header.breakpoints[FB_ACROSS][2] = 0;
  CHECK_RAISES(Save("state", &header, 0, 2), PETSC_ERR_FILE_WRITE, "breakpoints");
  PetscCall(Restore("state", 0, &header));
  PetscCall(FbStateHeaderFree(&header));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(LoadsOnAnyPartition, KeepsToTheFormat, ReadsEveryFormat, RefusesDamageByName, KeepsAGoodFileFromABadState)
