/* The file is an XML head, the raw arrays, each after its length in bytes, and a tail. The arrays come in the order
   fields, points, attributes, and are numbered so here. In an array over the grid, axis 0 varies fastest. */
#include "io/vts.h"

#include "base/file.h"
#include "base/output.h"
#include "io/literal.h"

/* The sampler is asked for this much at most. Wide blocks make long writes. */
enum { BLOCK_POINTS = 1 << 16, BLOCK_WIDTH = 1 << 12 };

static const char tail[] = "\n  </AppendedData>\n</VTKFile>\n";

typedef struct {
  const FbVts *grid;
  PetscMPIInt  rank;
  char        *head;
  size_t       head_size;
} Writer;

static PetscInt ArrayCount(const FbVts *grid)
{
  return grid->field_count + 1 + grid->attribute_count;
}

static const FbVtsAttribute *Attribute(const FbVts *grid, PetscInt array)
{
  return array > grid->field_count ? &grid->attributes[array - grid->field_count - 1] : NULL;
}

static PetscInt Components(const FbVts *grid, PetscInt array)
{
  return array < grid->field_count ? grid->fields[array].components : 2;
}

/* VTK's vectors and points have three components. */
static PetscInt StoredComponents(const FbVts *grid, PetscInt array)
{
  return Components(grid, array) == 1 ? 1 : 3;
}

static int64_t ArrayBytes(const FbVts *grid, PetscInt array)
{
  const FbVtsAttribute *attribute = Attribute(grid, array);
  const int64_t         count =
      attribute ? attribute->count : (int64_t)grid->size[0] * grid->size[1] * StoredComponents(grid, array);

  return count * (int64_t)sizeof(double);
}

/* From the end of the head to the array's length. */
static int64_t ArrayOffset(const FbVts *grid, PetscInt array)
{
  int64_t offset = 0;

  for (PetscInt a = 0; a < array; a++) offset += (int64_t)sizeof(uint64_t) + ArrayBytes(grid, a);
  return offset;
}

static int64_t DataOffset(const Writer *writer, PetscInt array)
{
  return (int64_t)(writer->head_size + sizeof(uint64_t)) + ArrayOffset(writer->grid, array);
}

static void PrintArray(FILE *stream, const FbVts *grid, PetscInt array, const char name[])
{
  const FbVtsAttribute *attribute = Attribute(grid, array);

  (void)fprintf(stream, "%s<DataArray type=\"Float64\" Name=", attribute ? "      " : "        ");
  FbPrintXmlString(stream, name);
  if (attribute) (void)fprintf(stream, " NumberOfTuples=\"%" PetscInt_FMT "\"", attribute->count);
  else (void)fprintf(stream, " NumberOfComponents=\"%" PetscInt_FMT "\"", StoredComponents(grid, array));
  (void)fprintf(stream, " format=\"appended\" offset=\"%lld\"/>\n", (long long)ArrayOffset(grid, array));
}

/* Names the first field with so many components as the one that a viewer shows at first. */
static void PrintDefault(FILE *stream, const FbVts *grid, PetscInt components, const char role[])
{
  for (PetscInt f = 0; f < grid->field_count; f++) {
    if (grid->fields[f].components != components) continue;
    (void)fprintf(stream, " %s=", role);
    FbPrintXmlString(stream, grid->fields[f].name);
    return;
  }
}

static void PrintHead(FILE *stream, const FbVts *grid)
{
  char extent[64];

  (void)snprintf(extent, sizeof extent, "0 %" PetscInt_FMT " 0 %" PetscInt_FMT " 0 0", grid->size[0] - 1,
                 grid->size[1] - 1);
  (void)fprintf(stream,
                "<?xml version=\"1.0\"?>\n"
                "<VTKFile type=\"StructuredGrid\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
                "  <StructuredGrid WholeExtent=\"%s\">\n    <FieldData>\n",
                PetscBinaryBigEndian() ? "BigEndian" : "LittleEndian", extent);
  for (PetscInt a = grid->field_count + 1; a < ArrayCount(grid); a++)
    PrintArray(stream, grid, a, Attribute(grid, a)->name);
  (void)fprintf(stream, "    </FieldData>\n    <Piece Extent=\"%s\">\n      <PointData", extent);
  PrintDefault(stream, grid, 1, "Scalars");
  PrintDefault(stream, grid, 2, "Vectors");
  (void)fputs(">\n", stream);
  for (PetscInt f = 0; f < grid->field_count; f++) PrintArray(stream, grid, f, grid->fields[f].name);
  (void)fputs("      </PointData>\n      <Points>\n", stream);
  PrintArray(stream, grid, grid->field_count, "Points");
  (void)fputs("      </Points>\n    </Piece>\n  </StructuredGrid>\n  <AppendedData encoding=\"raw\">\n_", stream);
}

/* Everything but the arrays over the grid. */
static void PutFrame(FbOutput output, const Writer *writer)
{
  const FbVts *grid = writer->grid;

  FbOutputPut(output, 0, writer->head, writer->head_size);
  for (PetscInt a = 0; a < ArrayCount(grid); a++) {
    const uint64_t bytes = (uint64_t)ArrayBytes(grid, a);

    FbOutputPut(output, DataOffset(writer, a) - (int64_t)sizeof bytes, &bytes, sizeof bytes);
    if (Attribute(grid, a)) FbOutputPut(output, DataOffset(writer, a), Attribute(grid, a)->values, bytes);
  }
  FbOutputPut(output, (int64_t)writer->head_size + ArrayOffset(grid, ArrayCount(grid)), tail, sizeof tail - 1);
}

static void PutBlock(FbOutput output, const Writer *writer, PetscInt array, FbBox box, const PetscReal values[],
                     double row[])
{
  const PetscInt given = Components(writer->grid, array), stored = StoredComponents(writer->grid, array);
  const int64_t  origin = DataOffset(writer, array), point_bytes = stored * (int64_t)sizeof(double);

  for (PetscInt j = 0; j < box.count[1]; j++) {
    const int64_t first = (int64_t)(box.start[1] + j) * writer->grid->size[0] + box.start[0];

    for (PetscInt i = 0; i < box.count[0]; i++)
      for (PetscInt c = 0; c < stored; c++)
        row[stored * i + c] = c < given ? values[given * (i * box.count[1] + j) + c] : 0;
    FbOutputPut(output, origin + first * point_bytes, row, (size_t)(box.count[0] * point_bytes));
  }
}

static PetscErrorCode PutPiece(FbOutput output, const Writer *writer, FbBox piece, PetscReal *const arrays[],
                               double row[])
{
  const FbVts *grid = writer->grid;

  PetscFunctionBeginUser;
  for (PetscInt i = 0; i < piece.count[0]; i += BLOCK_WIDTH) {
    const PetscInt width = PetscMin(BLOCK_WIDTH, piece.count[0] - i), height = BLOCK_POINTS / width;

    for (PetscInt j = 0; j < piece.count[1]; j += height) {
      const FbBox box = {{piece.start[0] + i, piece.start[1] + j}, {width, PetscMin(height, piece.count[1] - j)}};

      PetscCall(grid->sample(box, arrays[grid->field_count], arrays, grid->context));
      for (PetscInt a = 0; a <= grid->field_count; a++) PutBlock(output, writer, a, box, arrays[a], row);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const Writer  *writer = context;
  const FbVts   *grid   = writer->grid;
  const size_t   count = (size_t)grid->field_count + 1, capacity = (size_t)2 * BLOCK_POINTS;
  PetscReal     *storage, **arrays;
  double        *row;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  if (writer->rank == 0) PutFrame(output, writer);
  PetscCall(PetscMalloc3(count * capacity, &storage, count, &arrays, 3 * BLOCK_WIDTH, &row));
  for (size_t a = 0; a < count; a++) arrays[a] = storage + a * capacity;
  for (PetscInt p = 0; p < grid->piece_count && !error; p++)
    error = PutPiece(output, writer, grid->pieces[p], arrays, row);
  PetscCall(PetscFree3(storage, arrays, row));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVtsWrite(MPI_Comm comm, const char option[], const char path[], const FbVts *grid)
{
  Writer writer = {.grid = grid};

  PetscFunctionBeginUser;
  PetscCall(FbFileCheckTiling((FbFile){comm, option, path}, 2, grid->size, grid->piece_count, grid->pieces));
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));

  FILE *stream = open_memstream(&writer.head, &writer.head_size);
  PetscCheck(stream, PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for the head of the file");
  PrintHead(stream, grid);
  PetscCheck(!fclose(stream), PETSC_COMM_SELF, PETSC_ERR_MEM, "No memory for the head of the file");

  const int64_t        size  = (int64_t)(writer.head_size + sizeof tail - 1) + ArrayOffset(grid, ArrayCount(grid));
  const PetscErrorCode error = FbOutputFill(comm, option, path, size, Fill, &writer);
  free(writer.head);
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}
