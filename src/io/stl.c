/* The file is a title, the number of triangles, and for each its normal and corners as little-endian floats, with two
   spare bytes. */
#include "io/stl.h"

#include "base/output.h"
#include "base/vec3.h"

enum { TITLE_BYTES = 80, HEAD_BYTES = TITLE_BYTES + 4, TRIANGLE_BYTES = 50, CELL_BYTES = 2 * TRIANGLE_BYTES };

typedef struct {
  const FbStl *grid;
  PetscMPIInt  rank;
  int64_t      triangles;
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

static FbVec3 Point(const FbStl *grid, PetscInt line, PetscInt j)
{
  const PetscReal *point = grid->points + ((size_t)line * (size_t)grid->size[1] + (size_t)j) * (size_t)grid->stride;

  return (FbVec3){point[0], point[1], point[2]};
}

static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const Writer  *writer           = context;
  const FbStl   *grid             = writer->grid;
  const PetscInt turn             = grid->reversed ? 1 : 0;
  const size_t   strip_bytes      = (size_t)(grid->size[1] - 1) * CELL_BYTES;
  unsigned char  head[HEAD_BYTES] = "Free surface, by Freebound", *strip;

  PetscFunctionBeginUser;
  EncodeInteger((uint32_t)writer->triangles, head + TITLE_BYTES);
  if (writer->rank == 0) FbOutputPut(output, 0, head, sizeof head);
  PetscCall(PetscCalloc1(strip_bytes, &strip));
  for (PetscInt i = 0; i + 1 < grid->count; i++) {
    for (PetscInt j = 0; j + 1 < grid->size[1]; j++) {
      const FbVec3   near = Point(grid, i, j), far = Point(grid, i + 1, j + 1);
      unsigned char *cell = strip + (size_t)j * CELL_BYTES;

      EncodeTriangle(near, Point(grid, i + 1 - turn, j + turn), far, cell);
      EncodeTriangle(near, far, Point(grid, i + turn, j + 1 - turn), cell + TRIANGLE_BYTES);
    }
    FbOutputPut(output, HEAD_BYTES + (int64_t)(grid->first + i) * (int64_t)strip_bytes, strip, strip_bytes);
  }
  PetscCall(PetscFree(strip));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStlWrite(MPI_Comm comm, const char option[], const char path[], const FbStl *grid)
{
  Writer writer = {.grid = grid, .triangles = 2 * (int64_t)(grid->size[0] - 1) * (grid->size[1] - 1)};

  PetscFunctionBeginUser;
  PetscCheck(writer.triangles <= UINT32_MAX, comm, PETSC_ERR_FILE_WRITE,
             "%s: an STL file cannot hold %lld triangles; lower -fb_view_samples", option, (long long)writer.triangles);
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));
  PetscCall(FbOutputFill(comm, option, path, HEAD_BYTES + TRIANGLE_BYTES * writer.triangles, Fill, &writer));
  PetscFunctionReturn(PETSC_SUCCESS);
}
