/* The last word of the file is the checksum of all the others. It covers the header too, so coefficients are never
   paired with the header of another file, as they could be when a running job saves between our two reads. */
#include "io/state.h"

#include "base/file.h"
#include "base/output.h"

#include <math.h>
#include <unistd.h>

enum { WORD = sizeof(uint64_t), SPAN_WORDS = 8192 };

/* Where one rank's coefficients lie in the file. */
typedef struct {
  FbBox   box;
  int64_t count, row_words, header_words, last_word;
} Layout;

/* Coefficients that are consecutive both in the rank's array and in the file. */
typedef struct {
  int64_t position, count;
} Span;

static PetscErrorCode LayOut(FbFile file, const FbStateHeader *header, FbBox box, Layout *layout)
{
  PetscInt size[2];

  PetscFunctionBeginUser;
  FbStateGetSize(header, size);
  *layout = (Layout){box, (int64_t)box.count[0] * box.count[1], size[1], FbStateHeaderWords(header),
                     FbStateFileWords(header) - 1};
  PetscCall(FbFileCheckTiling(file, 2, size, 1, &box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Span SpanFrom(const Layout *layout, int64_t k)
{
  const FbBox   box = layout->box;
  const int64_t i = k / box.count[1], j = k % box.count[1];
  const int64_t consecutive = box.count[1] == layout->row_words ? layout->count - k : box.count[1] - j;

  return (Span){layout->header_words + (box.start[0] + i) * layout->row_words + box.start[1] + j,
                PetscMin(consecutive, SPAN_WORDS)};
}

static Span EncodeSpan(const Layout *layout, int64_t k, const PetscReal values[], uint64_t words[SPAN_WORDS])
{
  const Span span = SpanFrom(layout, k);

  for (int64_t n = 0; n < span.count; n++) words[n] = FbWordFromReal(values[k + n]);
  return span;
}

/* What all ranks know about the contents of the whole file. */
typedef struct {
  uint64_t checksum, nonfinite_count;
} Summary;

static PetscErrorCode Summarize(MPI_Comm comm, const FbStateHeader *header, const Layout *layout,
                                const PetscReal values[], Summary *summary)
{
  uint64_t words[SPAN_WORDS], sums[2] = {0, 0}, *header_words;

  PetscFunctionBeginUser;
  for (int64_t k = 0; k < layout->count;) {
    const Span span = EncodeSpan(layout, k, values, words);

    sums[0] += FbStateChecksum(span.position, span.count, words);
    k += span.count;
  }
  for (int64_t k = 0; k < layout->count; k++) sums[1] += !isfinite(values[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_UINT64_T, MPI_SUM, comm));
  PetscCall(PetscMalloc1(layout->header_words, &header_words));
  FbStateEncodeHeader(header, header_words);
  *summary = (Summary){FbLittleEndian(sums[0] + FbStateChecksum(0, layout->header_words, header_words)), sums[1]};
  PetscCall(PetscFree(header_words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char nonfinite[] = "has coefficients that are not finite";

typedef struct {
  const FbStateHeader *header;
  const PetscReal     *values;
  Layout               layout;
  Summary              summary;
  PetscMPIInt          rank;
} Writer;

static PetscErrorCode Fill(FbOutput output, const void *context)
{
  const Writer *writer = context;
  const Layout *layout = &writer->layout;
  uint64_t      words[SPAN_WORDS], *header_words;

  PetscFunctionBeginUser;
  for (int64_t k = 0; k < layout->count;) {
    const Span span = EncodeSpan(layout, k, writer->values, words);

    FbOutputPut(output, WORD * span.position, words, WORD * (size_t)span.count);
    k += span.count;
  }
  if (writer->rank != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(layout->header_words, &header_words));
  FbStateEncodeHeader(writer->header, header_words);
  FbOutputPut(output, 0, header_words, WORD * (size_t)layout->header_words);
  FbOutputPut(output, WORD * layout->last_word, &writer->summary.checksum, WORD);
  PetscCall(PetscFree(header_words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStateWrite(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                            FbBox box, const PetscReal values[])
{
  Writer      writer = {.header = header, .values = values};
  const char *flaw   = FbStateCheckHeader(header);

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &writer.rank));
  if (!flaw) {
    PetscCall(LayOut((FbFile){comm, option, path}, header, box, &writer.layout));
    PetscCall(Summarize(comm, header, &writer.layout, values, &writer.summary));
    if (writer.summary.nonfinite_count) flaw = nonfinite;
  }
  PetscCheck(!flaw, comm, PETSC_ERR_FILE_WRITE,
             "%s: the state %s and could not be loaded again, so '%s' is left as it was", option, flaw, path);
  PetscCall(FbOutputFill(comm, option, path, WORD * (writer.layout.last_word + 1), Fill, &writer));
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
static int ReadBody(const char path[], const Layout *layout, PetscReal values[], uint64_t *checksum)
{
  uint64_t words[SPAN_WORDS];
  int64_t  bytes;
  int      descriptor, failure = FbFileOpen(path, &descriptor, &bytes);

  if (failure) return failure;
  failure = FbFileReadAt(descriptor, WORD * layout->last_word, checksum, WORD);
  for (int64_t k = 0; k < layout->count && !failure;) {
    const Span span = SpanFrom(layout, k);

    failure = FbFileReadAt(descriptor, WORD * span.position, words, WORD * (size_t)span.count);
    for (int64_t n = 0; n < span.count && !failure; n++) values[k++] = FbRealFromWord(words[n]);
  }
  (void)close(descriptor);
  return failure;
}

PetscErrorCode FbStateReadValues(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                                 FbBox box, PetscReal values[])
{
  const FbFile file = {comm, option, path};
  Layout       layout;
  Summary      summary;
  uint64_t     checksum = 0;

  PetscFunctionBeginUser;
  PetscCall(LayOut(file, header, box, &layout));
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_FILE_READ, ReadBody(path, &layout, values, &checksum)));
  PetscCallMPI(MPI_Bcast(&checksum, 1, MPI_UINT64_T, 0, comm)); /* one verdict, whatever each rank saw */
  PetscCall(Summarize(comm, header, &layout, values, &summary));
  if (summary.checksum != checksum) PetscCall(Refuse(file, "is corrupt: its checksum is wrong"));
  if (summary.nonfinite_count) PetscCall(Refuse(file, nonfinite));
  PetscFunctionReturn(PETSC_SUCCESS);
}
