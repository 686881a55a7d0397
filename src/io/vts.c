/* The file is an XML head, the raw arrays, each after its length in bytes, and a tail. The arrays come in the order
   fields, points, attributes, and are numbered so here. In an array over the grid, axis 0 varies fastest. */
#include "io/vts.h"

#include "base/file.h"
#include "base/output.h"
#include "io/literal.h"

/* The largest block to sample: half a megabyte for each component. A block of full width makes writes of 32 kB or more,
   and still has 16 points for each index on axis 0, over which the sampler spreads its set-up. */
enum { BLOCK_POINTS = 1 << 16, BLOCK_WIDTH = 1 << 12 };

/* VTK's extents, points and vectors always have three entries. */
enum { VTK_DIMENSION = 3 };

static const char tail[] = "\n  </AppendedData>\n</VTKFile>\n";

typedef struct {
  const FbVts *grid;
  PetscMPIInt  rank;
  char        *head;
  size_t       head_size;
} Writer;

/* Room for one block: its fields and then its points as sampled, and one line along axis 0 as stored. */
typedef struct {
  PetscReal **arrays;
  double     *line;
} Buffers;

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
  return array < grid->field_count ? grid->fields[array].components : grid->dimension;
}

static PetscInt StoredComponents(const FbVts *grid, PetscInt array)
{
  return Components(grid, array) == 1 ? 1 : VTK_DIMENSION;
}

static int64_t ArrayBytes(const FbVts *grid, PetscInt array)
{
  const FbVtsAttribute *attribute = Attribute(grid, array);
  int64_t               bytes     = sizeof(double);

  if (attribute) return bytes * attribute->count;
  for (int d = 0; d < grid->axes; d++) bytes *= grid->size[d];
  return bytes * StoredComponents(grid, array);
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

/* Names the first field with so many stored components as the one that a viewer shows at first. */
static void PrintDefault(FILE *stream, const FbVts *grid, PetscInt components, const char role[])
{
  for (PetscInt f = 0; f < grid->field_count; f++) {
    if (StoredComponents(grid, f) != components) continue;
    (void)fprintf(stream, " %s=", role);
    FbPrintXmlString(stream, grid->fields[f].name);
    return;
  }
}

static void PrintHead(FILE *stream, const FbVts *grid)
{
  long long last[VTK_DIMENSION] = {0};
  char      extent[VTK_DIMENSION * sizeof "0 -9223372036854775808"];

  for (int d = 0; d < grid->axes; d++) last[d] = grid->size[d] - 1;
  (void)snprintf(extent, sizeof extent, "0 %lld 0 %lld 0 %lld", last[0], last[1], last[2]);
  (void)fprintf(stream,
                "<?xml version=\"1.0\"?>\n"
                "<VTKFile type=\"StructuredGrid\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
                "  <StructuredGrid WholeExtent=\"%s\">\n    <FieldData>\n",
                PetscBinaryBigEndian() ? "BigEndian" : "LittleEndian", extent);
  for (PetscInt a = grid->field_count + 1; a < ArrayCount(grid); a++)
    PrintArray(stream, grid, a, Attribute(grid, a)->name);
  (void)fprintf(stream, "    </FieldData>\n    <Piece Extent=\"%s\">\n      <PointData", extent);
  PrintDefault(stream, grid, 1, "Scalars");
  PrintDefault(stream, grid, VTK_DIMENSION, "Vectors");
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

/* How many points come before this one in the file. */
static int64_t PointNumber(const FbVts *grid, const PetscInt index[])
{
  int64_t number = 0;

  for (int d = grid->axes - 1; d >= 0; d--) number = number * grid->size[d] + index[d];
  return number;
}

/* Axis 0 is the slowest in the sampler's array, so line l starts at place l and has the number of lines as its
   stride. */
static void PutBlock(FbOutput output, const Writer *writer, PetscInt array, FbBox block, Buffers buffers)
{
  const FbVts     *grid   = writer->grid;
  const PetscReal *values = buffers.arrays[array];
  const PetscInt   given = Components(grid, array), stored = StoredComponents(grid, array);
  const PetscInt   lines  = FbBoxSize(block, 1, grid->axes);
  const int64_t    origin = DataOffset(writer, array), point_bytes = stored * (int64_t)sizeof(double);

  for (PetscInt l = 0; l < lines; l++) {
    PetscInt first[FB_MAX_AXES];

    FbBoxIndex(block, grid->axes, l, first);
    if (grid->reversed) first[0] = grid->size[0] - block.start[0] - block.count[0];
    for (PetscInt i = 0; i < block.count[0]; i++) {
      const PetscInt place = grid->reversed ? block.count[0] - 1 - i : i;

      for (PetscInt c = 0; c < stored; c++)
        buffers.line[stored * place + c] = c < given ? values[given * (i * lines + l) + c] : 0;
    }
    FbOutputPut(output, origin + PointNumber(grid, first) * point_bytes, buffers.line,
                (size_t)(block.count[0] * point_bytes));
  }
}

/* Cuts a box into blocks, one axis at each level, with `room` points left for the axes not yet cut. Axis 0 comes first,
   for long writes, and then the others from the last down, so that the sampler gets long rows. */
static PetscErrorCode PutInBlocks(FbOutput output, const Writer *writer, FbBox box, int level, PetscInt room,
                                  Buffers buffers)
{
  const FbVts *grid = writer->grid;

  PetscFunctionBeginUser;
  if (level == grid->axes) {
    PetscCall(grid->sample(box, buffers.arrays[grid->field_count], buffers.arrays, grid->context));
    for (PetscInt a = 0; a <= grid->field_count; a++) PutBlock(output, writer, a, box, buffers);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const int      d    = level == 0 ? 0 : grid->axes - level;
  const PetscInt most = level == 0 ? BLOCK_WIDTH : room;
  FbBox          part = box;

  for (PetscInt done = 0; done < box.count[d]; done += part.count[d]) {
    part.start[d] = box.start[d] + done;
    part.count[d] = PetscMin(most, box.count[d] - done);
    PetscCall(PutInBlocks(output, writer, part, level + 1, room / part.count[d], buffers));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const Writer  *writer     = context;
  const FbVts   *grid       = writer->grid;
  size_t         components = 0;
  PetscReal     *storage;
  Buffers        buffers;
  PetscErrorCode error = PETSC_SUCCESS;

  PetscFunctionBeginUser;
  if (writer->rank == 0) PutFrame(output, writer);
  for (PetscInt a = 0; a <= grid->field_count; a++) components += (size_t)Components(grid, a);
  PetscCall(PetscMalloc3(components * BLOCK_POINTS, &storage, grid->field_count + 1, &buffers.arrays,
                         VTK_DIMENSION * BLOCK_WIDTH, &buffers.line));
  buffers.arrays[0] = storage;
  for (PetscInt f = 0; f < grid->field_count; f++)
    buffers.arrays[f + 1] = buffers.arrays[f] + Components(grid, f) * BLOCK_POINTS;
  for (PetscInt p = 0; p < grid->piece_count && !error; p++)
    error = PutInBlocks(output, writer, grid->pieces[p], 0, BLOCK_POINTS, buffers);
  PetscCall(PetscFree3(storage, buffers.arrays, buffers.line));
  PetscCall(error);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVtsWrite(MPI_Comm comm, const char option[], const char path[], const FbVts *grid)
{
  Writer writer = {.grid = grid};

  PetscFunctionBeginUser;
  PetscCheck(grid->dimension == 2 || grid->dimension == 3, comm, PETSC_ERR_ARG_OUTOFRANGE,
             "%s: a point cannot have %" PetscInt_FMT " coordinates", option, grid->dimension);
  PetscCall(FbFileCheckTiling((FbFile){comm, option, path}, grid->axes, grid->size, grid->piece_count, grid->pieces));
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
