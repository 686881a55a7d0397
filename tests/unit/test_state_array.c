/* Distributed arrays of one to three axes in a file. Each rank takes several boxes in turn. */
#include "base/file.h"
#include "files.h"
#include "io/state_array.h"
#include "io/state_header.h"

#include <errno.h>

enum { TRIALS = 60, WORD = sizeof(uint64_t), MOST = 40000 /* values */ };

typedef struct {
  FbStateArray whole; /* whose box is the whole array */
  FbBox        tiles[TILES_PER_RANK];
} Tiled;

static FbStateArray Part(const Tiled *tiled, int tile)
{
  FbStateArray part = tiled->whole;

  part.box = tiled->tiles[tile];
  return part;
}

static PetscInt Count(const FbStateArray *array)
{
  return FbBoxSize(array->box, 0, array->axes);
}

/* What the word at this place in the whole array holds. */
static PetscReal Value(PetscInt place)
{
  return (PetscReal)(place + 1) / 3;
}

/* Lasts until the next call. */
static const PetscReal *Values(const Tiled *tiled, int tile)
{
  static PetscReal   values[MOST];
  const FbStateArray part = Part(tiled, tile);

  for (PetscInt k = 0; k < Count(&part); k++) {
    PetscInt index[FB_MAX_AXES] = {0};

    FbBoxIndex(part.box, part.axes, k, index);
    values[k] = Value(FbBoxPlace(tiled->whole.box, part.axes, index));
  }
  return values;
}

static PetscErrorCode PutTiles(FbOutput output, const void *tiled)
{
  for (int t = 0; t < TILES_PER_RANK; t++) {
    const FbStateArray part = Part(tiled, t);

    FbStateArrayPut(output, &part, Values(tiled, t));
  }
  return PETSC_SUCCESS;
}

/* The file has the values in order, between zeros. Gives their checksum, taken in one go. */
static PetscErrorCode CheckWords(const FbStateArray *whole, int64_t file_words, uint64_t *checksum)
{
  const Contents *file = Load("array");
  uint64_t       *words;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(file_words, &words));
  for (PetscInt k = 0; k < Count(whole); k++) words[whole->position + k] = FbWordFromReal(Value(k));
  CHECK(file->size == WORD * (size_t)file_words && !memcmp(file->bytes, words, file->size));
  *checksum = FbStateChecksum(whole->position, Count(whole), words + whole->position);
  PetscCall(PetscFree(words));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckReading(const Tiled *tiled, uint64_t checksum)
{
  static PetscReal values[MOST];
  int64_t          bytes;
  int              descriptor;
  uint64_t         sum = 0;

  PetscFunctionBeginUser;
  CHECK(!FbFileOpen("array", &descriptor, &bytes));
  for (int t = 0; t < TILES_PER_RANK; t++) {
    const FbStateArray part     = Part(tiled, t);
    const PetscReal   *expected = Values(tiled, t);
    FbStateSummary     summary;

    PetscCall(PetscArrayzero(values, Count(&part)));
    CHECK(!FbStateArrayRead(descriptor, &part, values));
    for (PetscInt k = 0; k < Count(&part); k++) CHECK(values[k] == expected[k]);
    PetscCall(FbStateArraySummarize(WORLD, &part, values, &summary));
    CHECK(!summary.nonfinite_count);
    sum += summary.checksum;
  }
  CHECK(!close(descriptor) && sum == checksum);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RoundTrip(uint64_t *seed, int axes, const PetscInt size[])
{
  Tiled    tiled    = {.whole = {.position = RandomBelow(seed, 20), .axes = axes}};
  uint64_t checksum = 0;

  PetscFunctionBeginUser;
  for (int d = 0; d < axes; d++) tiled.whole.size[d] = tiled.whole.box.count[d] = size[d];
  const int64_t file_words = tiled.whole.position + Count(&tiled.whole) + 1;

  PetscCall(RandomTiles(seed, axes, size, tiled.tiles));
  PetscCall(FbOutputFill(WORLD, "-test", "array", WORD * file_words, PutTiles, &tiled));
  PetscCall(CheckWords(&tiled.whole, file_words, &checksum));
  PetscCall(RandomTiles(seed, axes, size, tiled.tiles));
  PetscCall(CheckReading(&tiled, checksum));

  /* Random tiles are seldom longer than one read. */
  for (int t = 0; t < TILES_PER_RANK; t++) tiled.tiles[t] = t == 0 && Rank() == 0 ? tiled.whole.box : (FbBox){0};
  PetscCall(CheckReading(&tiled, checksum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadsWithAnotherTiling(void)
{
  PetscFunctionBeginUser;
  for (int trial = 0; trial < TRIALS; trial++) {
    const int axes = 1 + trial % FB_MAX_AXES;
    uint64_t  seed = (uint64_t)trial;
    PetscInt  size[FB_MAX_AXES];

    for (int d = 0; d < axes; d++) size[d] = 1 + RandomBelow(&seed, 12);
    PetscCall(RoundTrip(&seed, axes, size));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LongRunsGoInParts(void)
{
  uint64_t seed = 1;

  PetscFunctionBeginUser;
  PetscCall(RoundTrip(&seed, 1, (const PetscInt[]){MOST}));
  PetscCall(RoundTrip(&seed, 2, (const PetscInt[]){2, MOST / 2}));
  PetscCall(RoundTrip(&seed, 3, (const PetscInt[]){3, 101, 103}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The checksum depends on a word's position, and so shows it with no file of 64 GiB. */
static PetscErrorCode PlacesWordsPast32Bits(void)
{
  const FbStateArray corner = {5, 3, {2048, 2048, 2048}, {{2047, 2047, 2047}, {1, 1, Rank() == 0}}};
  const PetscReal    value  = 1.5;
  const uint64_t     word   = FbWordFromReal(value);
  FbStateSummary     summary;

  PetscFunctionBeginUser;
  PetscCall(FbStateArraySummarize(WORLD, &corner, &value, &summary));
  CHECK(summary.checksum == FbStateChecksum(5 + (INT64_C(1) << 33) - 1, 1, &word));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CountsWhatIsNotFinite(void)
{
  const FbStateArray row = {0, 2, {Ranks(), 3}, {{Rank(), 0}, {1, 3}}};
  FbStateSummary     summary;

  PetscFunctionBeginUser;
  PetscCall(FbStateArraySummarize(WORLD, &row, (const PetscReal[]){NAN, 1, -INFINITY}, &summary));
  CHECK(summary.nonfinite_count == 2 * (uint64_t)Ranks());
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReportsAFileThatEndsEarly(void)
{
  const FbStateArray array     = {1, 1, {2}, {{0}, {2}}};
  PetscReal          values[2] = {0, 0};
  int64_t            bytes;
  int                descriptor;

  PetscFunctionBeginUser;
  ON_RANK_0(Store("short", values, sizeof values));
  CHECK(!FbFileOpen("short", &descriptor, &bytes));
  CHECK(FbStateArrayRead(descriptor, &array, values) == EIO);
  CHECK(!close(descriptor));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(ReadsWithAnotherTiling, LongRunsGoInParts, PlacesWordsPast32Bits, CountsWhatIsNotFinite,
          ReportsAFileThatEndsEarly)
