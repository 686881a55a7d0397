/* The last word of the file is the checksum of all the others. It covers the header too, so coefficients are never
   paired with the header of another file, as they could be when a running job saves between our two reads. */
#include "io/state.h"

#include "base/file.h"
#include "base/output.h"
#include "io/state_array.h"

#include <unistd.h>

enum { WORD = sizeof(uint64_t), MOST_ARRAYS = FB_STATE_ARRAYS + FB_STATE_SECANT_ARRAYS + FB_MEMO_VECTORS };

/* The arrays follow the header, each with its values. */
typedef struct {
  int          count;
  FbStateArray arrays[MOST_ARRAYS];
  PetscReal   *values[MOST_ARRAYS];
} Layout;

/* Adds an array like u's, and then the others, which lie on the surface. */
static void Append(FbStateArray field, int count, PetscReal *const values[], int64_t *position, Layout *layout)
{
  FbStateArray surface = field;

  surface.size[FB_ACROSS]      = 1;
  surface.box.start[FB_ACROSS] = 0;
  surface.box.count[FB_ACROSS] = FbBoxHas(field.box, FB_ACROSS, field.size[FB_ACROSS] - 1) ? 1 : 0;
  for (int a = 0; a < count; a++) {
    FbStateArray array = a ? surface : field;

    array.position                  = *position;
    layout->arrays[layout->count]   = array;
    layout->values[layout->count++] = values[a];
    *position += (int64_t)array.size[FB_ALONG] * array.size[FB_LATERAL] * array.size[FB_ACROSS];
  }
}

static PetscErrorCode LayOut(FbFile file, const FbStateHeader *header, const FbStateBody *body, Layout *layout)
{
  FbStateArray field    = {.axes = FB_MAX_AXES, .box = body->box};
  int64_t      position = FbStateHeaderWords(header);

  PetscFunctionBeginUser;
  *layout = (Layout){0};
  FbStateGetSize(header, field.size);
  PetscCall(FbFileCheckTiling(file, field.axes, field.size, 1, &field.box));
  Append(field, FbStateArrayCount(header), body->values, &position, layout);
  if (header->has_secant) Append(field, FB_STATE_SECANT_ARRAYS, body->secant, &position, layout);
  for (int k = 0; k < FB_MEMO_VECTORS; position += header->vector_sizes[k++]) {
    if (!header->vector_sizes[k]) continue;
    layout->arrays[layout->count]   = (FbStateArray){position, 1, {header->vector_sizes[k]}, body->shares[k]};
    layout->values[layout->count++] = body->vectors[k];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int64_t ChecksumOffset(const FbStateHeader *header)
{
  return WORD * (FbStateFileWords(header) - 1);
}

/* The checksum of the whole file, and its count of values that are not finite. */
static PetscErrorCode Summarize(MPI_Comm comm, const FbStateHeader *header, const Layout *layout,
                                FbStateSummary *summary)
{
  const int64_t count = FbStateHeaderWords(header);
  uint64_t     *words;

  PetscFunctionBeginUser;
  *summary = (FbStateSummary){0};
  for (int a = 0; a < layout->count; a++) {
    FbStateSummary part;

    PetscCall(FbStateArraySummarize(comm, &layout->arrays[a], layout->values[a], &part));
    summary->checksum += part.checksum;
    summary->nonfinite_count += part.nonfinite_count;
  }
  PetscCall(PetscMalloc1(count, &words));
  FbStateEncodeHeader(header, words);
  summary->checksum += FbStateChecksum(0, count, words);
  PetscCall(PetscFree(words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char nonfinite[] = "has coefficients that are not finite";

typedef struct {
  const FbStateHeader *header;
  Layout               layout;
  FbStateSummary       summary;
  PetscMPIInt          rank;
} Writer;

static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const Writer  *writer   = context;
  const int64_t  count    = FbStateHeaderWords(writer->header);
  const uint64_t checksum = FbLittleEndian(writer->summary.checksum);
  uint64_t      *words;

  PetscFunctionBeginUser;
  for (int a = 0; a < writer->layout.count; a++)
    FbStateArrayPut(output, &writer->layout.arrays[a], writer->layout.values[a]);
  if (writer->rank != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(count, &words));
  FbStateEncodeHeader(writer->header, words);
  FbOutputPut(output, 0, words, WORD * (size_t)count);
  FbOutputPut(output, ChecksumOffset(writer->header), &checksum, WORD);
  PetscCall(PetscFree(words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStateWrite(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                            const FbStateBody *body)
{
  Writer      writer = {.header = header};
  const char *flaw   = FbStateCheckHeader(header);

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));
  if (!flaw) {
    PetscCall(LayOut((FbFile){comm, option, path}, header, body, &writer.layout));
    PetscCall(Summarize(comm, header, &writer.layout, &writer.summary));
    if (writer.summary.nonfinite_count) flaw = nonfinite;
  }
  PetscCheck(!flaw, comm, PETSC_ERR_FILE_WRITE,
             "%s: the state %s and could not be loaded again, so '%s' is left as it was", option, flaw, path);
  PetscCall(FbOutputFill(comm, option, path, WORD * FbStateFileWords(header), Fill, &writer));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Refuse(FbFile file, const char flaw[])
{
  PetscFunctionBeginUser;
  PetscCheck(!flaw, file.comm, PETSC_ERR_FILE_READ, "%s: '%s' %s; name an intact file that -fb_save wrote", file.option,
             file.path, flaw);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStateReadHeader(MPI_Comm comm, const char option[], const char path[], FbStateHeader *header)
{
  const FbFile file = {comm, option, path};
  uint64_t    *words;
  int64_t      bytes;

  PetscFunctionBeginUser;
  *header = (FbStateHeader){0};
  PetscCall(FbFileReadStart(file, (int64_t)WORD * FB_STATE_PREAMBLE_WORDS, &words, &bytes));
  const char *flaw = FbStateDecodePreamble(words, bytes, header);
  PetscCall(PetscFree(words));
  PetscCall(Refuse(file, flaw));

  const int64_t header_words = FbStateHeaderWords(header);
  PetscCall(FbFileReadStart(file, WORD * header_words, &words, &bytes));
  flaw = FbStateDecodePreamble(words, bytes, header);
  if (!flaw && FbStateHeaderWords(header) != header_words) flaw = "changed while it was read";
  if (!flaw) PetscCall(FbStateDecodeHeader(words, header, &flaw));
  PetscCall(PetscFree(words));
  if (flaw) PetscCall(FbStateHeaderFree(header));
  PetscCall(Refuse(file, flaw));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns an errno or 0. */
static int ReadBody(const char path[], const FbStateHeader *header, const Layout *layout, uint64_t *checksum)
{
  int64_t bytes;
  int     descriptor, failure = FbFileOpen(path, &descriptor, &bytes);

  if (failure) return failure;
  failure = FbFileReadAt(descriptor, ChecksumOffset(header), checksum, WORD);
  for (int a = 0; a < layout->count && !failure; a++)
    failure = FbStateArrayRead(descriptor, &layout->arrays[a], layout->values[a]);
  (void)close(descriptor);
  return failure;
}

PetscErrorCode FbStateReadValues(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                                 const FbStateBody *body)
{
  const FbFile   file = {comm, option, path};
  Layout         layout;
  FbStateSummary summary;
  uint64_t       checksum = 0;

  PetscFunctionBeginUser;
  PetscCall(LayOut(file, header, body, &layout));
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_FILE_READ, ReadBody(path, header, &layout, &checksum)));
  PetscCallMPI(MPI_Bcast(&checksum, 1, MPI_UINT64_T, 0, comm)); /* one verdict, whatever each rank saw */
  PetscCall(Summarize(comm, header, &layout, &summary));
  if (summary.checksum != FbLittleEndian(checksum)) PetscCall(Refuse(file, "is corrupt: its checksum is wrong"));
  if (summary.nonfinite_count) PetscCall(Refuse(file, nonfinite));
  PetscFunctionReturn(PETSC_SUCCESS);
}
