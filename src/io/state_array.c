#include "io/state_array.h"

#include "base/file.h"
#include "io/state_header.h"

#include <math.h>

/* A span has at most 64 kB, which fits on the stack and is long enough to hide the cost of a system call. */
enum { WORD = sizeof(uint64_t), SPAN_WORDS = 8192 };

/* Values that are consecutive both in the rank's array and in the file. */
typedef struct {
  int64_t  position;
  PetscInt count;
} Span;

static PetscInt OwnCount(const FbStateArray *array)
{
  return FbBoxSize(array->box, 0, array->axes);
}

/* A row of the box runs on into the next where the box has the whole of the later axes. */
static PetscInt RunLength(const FbStateArray *array)
{
  int d = array->axes - 1;

  while (d > 0 && array->box.count[d] == array->size[d]) d--;
  return FbBoxSize(array->box, d, array->axes);
}

static Span SpanFrom(const FbStateArray *array, PetscInt place)
{
  const PetscInt run    = RunLength(array);
  int64_t        before = 0; /* as FbBoxPlace() in the whole array, for which a PetscInt may be too small */
  PetscInt       index[FB_MAX_AXES];

  FbBoxIndex(array->box, array->axes, place, index);
  for (int d = 0; d < array->axes; d++) before = before * array->size[d] + index[d];
  return (Span){array->position + before, PetscMin(run - place % run, SPAN_WORDS)};
}

static Span EncodeSpan(const FbStateArray *array, PetscInt place, const PetscReal values[], uint64_t words[SPAN_WORDS])
{
  const Span span = SpanFrom(array, place);

  for (PetscInt n = 0; n < span.count; n++) words[n] = FbWordFromReal(values[place + n]);
  return span;
}

PetscErrorCode FbStateArraySummarize(MPI_Comm comm, const FbStateArray *array, const PetscReal values[],
                                     FbStateSummary *summary)
{
  enum { CHECKSUM, NONFINITE };
  const PetscInt count = OwnCount(array);
  uint64_t       words[SPAN_WORDS], sums[2] = {0, 0};

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < count;) {
    const Span span = EncodeSpan(array, k, values, words);

    sums[CHECKSUM] += FbStateChecksum(span.position, span.count, words);
    k += span.count;
  }
  for (PetscInt k = 0; k < count; k++) sums[NONFINITE] += !isfinite(values[k]);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_UINT64_T, MPI_SUM, comm));
  *summary = (FbStateSummary){sums[CHECKSUM], sums[NONFINITE]};
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbStateArrayPut(FbOutput output, const FbStateArray *array, const PetscReal values[])
{
  const PetscInt count = OwnCount(array);
  uint64_t       words[SPAN_WORDS];

  for (PetscInt k = 0; k < count;) {
    const Span span = EncodeSpan(array, k, values, words);

    FbOutputPut(output, WORD * span.position, words, WORD * (size_t)span.count);
    k += span.count;
  }
}

int FbStateArrayRead(int descriptor, const FbStateArray *array, PetscReal values[])
{
  const PetscInt count = OwnCount(array);
  uint64_t       words[SPAN_WORDS];

  for (PetscInt k = 0; k < count;) {
    const Span span    = SpanFrom(array, k);
    const int  failure = FbFileReadAt(descriptor, WORD * span.position, words, WORD * (size_t)span.count);

    if (failure) return failure;
    for (PetscInt n = 0; n < span.count; n++) values[k++] = FbRealFromWord(words[n]);
  }
  return 0;
}
