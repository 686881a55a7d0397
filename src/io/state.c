/* The last word of the file is the checksum of all the others. It covers the header too, so coefficients are never
   paired with the header of another file, as they could be when a running job saves between our two reads. */
#include "io/state.h"

#include "base/file.h"
#include "base/output.h"
#include "io/state_array.h"

#include <unistd.h>

enum { WORD = sizeof(uint64_t) };

/* The coefficients of u follow the header. */
static PetscErrorCode LayOut(FbFile file, const FbStateHeader *header, FbBox box, FbStateArray *u)
{
  PetscFunctionBeginUser;
  *u = (FbStateArray){.position = FbStateHeaderWords(header), .axes = 2, .box = box};
  FbStateGetSize(header, u->size);
  PetscCall(FbFileCheckTiling(file, u->axes, u->size, 1, &box));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int64_t ChecksumOffset(const FbStateHeader *header)
{
  return WORD * (FbStateFileWords(header) - 1);
}

/* Of the whole file. */
static PetscErrorCode Summarize(MPI_Comm comm, const FbStateHeader *header, const FbStateArray *u,
                                const PetscReal values[], FbStateSummary *summary)
{
  const int64_t count = FbStateHeaderWords(header);
  uint64_t     *words;

  PetscFunctionBeginUser;
  PetscCall(FbStateArraySummarize(comm, u, values, summary));
  PetscCall(PetscMalloc1(count, &words));
  FbStateEncodeHeader(header, words);
  summary->checksum += FbStateChecksum(0, count, words);
  PetscCall(PetscFree(words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char nonfinite[] = "has coefficients that are not finite";

typedef struct {
  const FbStateHeader *header;
  const PetscReal     *values;
  FbStateArray         u;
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
  FbStateArrayPut(output, &writer->u, writer->values);
  if (writer->rank != 0) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(count, &words));
  FbStateEncodeHeader(writer->header, words);
  FbOutputPut(output, 0, words, WORD * (size_t)count);
  FbOutputPut(output, ChecksumOffset(writer->header), &checksum, WORD);
  PetscCall(PetscFree(words));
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
    PetscCall(LayOut((FbFile){comm, option, path}, header, box, &writer.u));
    PetscCall(Summarize(comm, header, &writer.u, values, &writer.summary));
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
static int ReadBody(const char path[], const FbStateHeader *header, const FbStateArray *u, PetscReal values[],
                    uint64_t *checksum)
{
  int64_t bytes;
  int     descriptor, failure = FbFileOpen(path, &descriptor, &bytes);

  if (failure) return failure;
  failure = FbFileReadAt(descriptor, ChecksumOffset(header), checksum, WORD);
  if (!failure) failure = FbStateArrayRead(descriptor, u, values);
  (void)close(descriptor);
  return failure;
}

PetscErrorCode FbStateReadValues(MPI_Comm comm, const char option[], const char path[], const FbStateHeader *header,
                                 FbBox box, PetscReal values[])
{
  const FbFile   file = {comm, option, path};
  FbStateArray   u;
  FbStateSummary summary;
  uint64_t       checksum = 0;

  PetscFunctionBeginUser;
  PetscCall(LayOut(file, header, box, &u));
  PetscCall(FbFileAgreeOnReading(file, PETSC_ERR_FILE_READ, ReadBody(path, header, &u, values, &checksum)));
  PetscCallMPI(MPI_Bcast(&checksum, 1, MPI_UINT64_T, 0, comm)); /* one verdict, whatever each rank saw */
  PetscCall(Summarize(comm, header, &u, values, &summary));
  if (summary.checksum != FbLittleEndian(checksum)) PetscCall(Refuse(file, "is corrupt: its checksum is wrong"));
  if (summary.nonfinite_count) PetscCall(Refuse(file, nonfinite));
  PetscFunctionReturn(PETSC_SUCCESS);
}
