/* The file is a title, the number of triangles, and for each its normal and corners as little-endian floats, with two
   spare bytes. */
#include "io/stl.h"

#include "base/output.h"
#include "base/vec3.h"

#include <float.h>
#include <math.h>

enum { TITLE_BYTES = 80, HEAD_BYTES = TITLE_BYTES + 4, TRIANGLE_BYTES = 50, CELL_BYTES = 2 * TRIANGLE_BYTES };

/* Rounding may move a corner by this share of an edge, which tilts a triangle by about half a degree. */
static const PetscReal tolerated = 1e-2;

/* Three coordinates of so many digits fit in the title. */
enum { ORIGIN_DIGITS = 12 };

typedef struct {
  const FbStl       *grid;
  const FbStlOrigin *origin;
  PetscMPIInt        rank;
  int64_t            triangles;
} Writer;

static void EncodeInteger(uint32_t word, unsigned char bytes[4])
{
  for (int k = 0; k < 4; k++) bytes[k] = (unsigned char)(word >> 8 * k);
}

static void EncodeVector(FbVec3 vector, unsigned char bytes[12])
{
  const float components[3] = {(float)vector.x, (float)vector.y, (float)vector.z};
  uint32_t    words[3];

  memcpy(words, components, sizeof words);
  for (size_t c = 0; c < 3; c++) EncodeInteger(words[c], bytes + 4 * c);
}

static void EncodeTriangle(FbVec3 a, FbVec3 b, FbVec3 c, unsigned char bytes[TRIANGLE_BYTES])
{
  const FbVec3 normal     = FbCross3(FbPlus3(b, -1, a), FbPlus3(c, -1, a));
  const FbVec3 vectors[4] = {FbNorm3(normal) > 0 ? FbScaled3(1 / FbNorm3(normal), normal) : normal, a, b, c};

  for (size_t k = 0; k < 4; k++) EncodeVector(vectors[k], bytes + 12 * k);
}

static FbVec3 Point(const Writer *writer, PetscInt line, PetscInt j)
{
  const FbStl     *grid   = writer->grid;
  const PetscReal *point  = grid->points + ((size_t)line * (size_t)grid->size[1] + (size_t)j) * (size_t)grid->stride;
  const PetscReal *origin = writer->origin->at;

  return (FbVec3){point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]};
}

/* Maxima over the grid: of each coordinate, of its negative, and of the edges along each axis. */
enum { HIGH = 0, LOW = 3, EDGE = 6, MAXIMA = 8 };

static PetscErrorCode Measure(MPI_Comm comm, const Writer *writer, PetscReal maxima[MAXIMA])
{
  PetscFunctionBeginUser;
  for (int k = 0; k < MAXIMA; k++) maxima[k] = -DBL_MAX;
  for (PetscInt i = 0; i < writer->grid->count; i++)
    for (PetscInt j = 0; j < writer->grid->size[1]; j++) {
      const FbVec3    p           = Point(writer, i, j);
      const PetscReal own[MAXIMA] = {p.x,
                                     p.y,
                                     p.z,
                                     -p.x,
                                     -p.y,
                                     -p.z,
                                     FbNorm3(FbPlus3(p, -1, Point(writer, PetscMax(i - 1, 0), j))),
                                     FbNorm3(FbPlus3(p, -1, Point(writer, i, PetscMax(j - 1, 0))))};

      for (int k = 0; k < MAXIMA; k++) maxima[k] = PetscMax(maxima[k], own[k]);
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, maxima, MAXIMA, MPIU_REAL, MPI_MAX, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Shifts each coordinate whose distance from 0 makes its rounding exceed the tolerance. The shift is a multiple of the
   power of ten below the grid's extent, and is printed without a decimal mark, which depends on the locale. */
static void ChooseOrigin(const PetscReal maxima[MAXIMA], FbStlOrigin *origin)
{
  const PetscReal edge         = PetscMin(maxima[EDGE], maxima[EDGE + 1]);
  char            texts[3][20] = {"0", "0", "0"};
  int             moved        = 0;

  for (int c = 0; c < 3; c++) {
    const PetscReal middle = (maxima[HIGH + c] - maxima[LOW + c]) / 2;
    const PetscReal extent = PetscMax(maxima[HIGH + c] + maxima[LOW + c], edge);

    if (!(extent > 0 && fabs(middle) > 2 * extent && fabs(middle) * FLT_EPSILON / 2 > tolerated * edge)) continue;

    const int       power = (int)PetscMax(floor(log10(extent)), floor(log10(fabs(middle))) + 1 - ORIGIN_DIGITS);
    const PetscReal units = round(middle / pow(10, power));
    char            exact[sizeof texts[c]];
    (void)snprintf(exact, sizeof exact, "%.0fe%d", units, power);
    origin->at[c] = strtod(exact, NULL);
    if (origin->at[c] == round(origin->at[c]) && fabs(middle) < 1e15)
      (void)snprintf(texts[c], sizeof texts[c], "%.0f", origin->at[c]);
    else memcpy(texts[c], exact, sizeof exact);
    moved = 1;
  }
  if (moved) (void)snprintf(origin->text, sizeof origin->text, "%s, %s, %s", texts[0], texts[1], texts[2]);
}

static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const Writer  *writer           = context;
  const FbStl   *grid             = writer->grid;
  const PetscInt turn             = grid->reversed ? 1 : 0;
  const size_t   strip_bytes      = (size_t)(grid->size[1] - 1) * CELL_BYTES;
  unsigned char  head[HEAD_BYTES] = "Free surface, by Freebound", *strip;

  PetscFunctionBeginUser;
  if (*writer->origin->text) {
    memset(head, 0, sizeof head);
    (void)snprintf((char *)head, TITLE_BYTES, "Origin at (%s)", writer->origin->text);
  }
  EncodeInteger((uint32_t)writer->triangles, head + TITLE_BYTES);
  if (writer->rank == 0) FbOutputPut(output, 0, head, sizeof head);
  PetscCall(PetscCalloc1(strip_bytes, &strip));
  for (PetscInt i = 0; i + 1 < grid->count; i++) {
    for (PetscInt j = 0; j + 1 < grid->size[1]; j++) {
      const FbVec3   near = Point(writer, i, j), far = Point(writer, i + 1, j + 1);
      unsigned char *cell = strip + (size_t)j * CELL_BYTES;

      EncodeTriangle(near, Point(writer, i + 1 - turn, j + turn), far, cell);
      EncodeTriangle(near, far, Point(writer, i + turn, j + 1 - turn), cell + TRIANGLE_BYTES);
    }
    FbOutputPut(output, HEAD_BYTES + (int64_t)(grid->first + i) * (int64_t)strip_bytes, strip, strip_bytes);
  }
  PetscCall(PetscFree(strip));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStlWrite(MPI_Comm comm, const char option[], const char path[], const FbStl *grid, FbStlOrigin *origin)
{
  PetscReal maxima[MAXIMA];
  Writer writer = {.grid = grid, .origin = origin, .triangles = 2 * (int64_t)(grid->size[0] - 1) * (grid->size[1] - 1)};

  PetscFunctionBeginUser;
  PetscCheck(writer.triangles <= UINT32_MAX, comm, PETSC_ERR_FILE_WRITE,
             "%s: an STL file cannot hold %lld triangles; lower -fb_view_samples", option, (long long)writer.triangles);
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));
  *origin = (FbStlOrigin){0};
  PetscCall(Measure(comm, &writer, maxima));
  ChooseOrigin(maxima, origin);
  PetscCall(FbOutputFill(comm, option, path, HEAD_BYTES + TRIANGLE_BYTES * writer.triangles, Fill, &writer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
