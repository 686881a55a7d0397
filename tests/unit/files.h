/* What the tests of the file formats share. They work in the current folder, which all ranks see. */
#ifndef FB_TESTS_FILES_H
#define FB_TESTS_FILES_H

#include "base/box.h"
#include "check.h"

#include <dirent.h>
#include <unistd.h>

#define WORLD PETSC_COMM_WORLD

static inline PetscMPIInt Rank(void)
{
  PetscMPIInt rank;

  MPI_Comm_rank(WORLD, &rank);
  return rank;
}

static inline PetscMPIInt Ranks(void)
{
  PetscMPIInt size;

  MPI_Comm_size(WORLD, &size);
  return size;
}

/* From 0 to before `end`. */
static inline PetscInt RandomBelow(uint64_t *seed, PetscInt end)
{
  return (PetscInt)(Random(seed) * (double)end);
}

/* Enough that one rank alone has boxes that are cut on every axis. */
enum { TILES_PER_RANK = 6 };

/* This rank's part of a tiling, from a seed that all ranks share. Each cut splits any earlier tile anywhere, also at
   its ends, so the tiles form no grid and some are empty. */
static inline PetscErrorCode RandomTiles(uint64_t *seed, int axes, const PetscInt size[], FbBox own[TILES_PER_RANK])
{
  const PetscInt count = TILES_PER_RANK * Ranks();
  FbBox         *tiles;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(count, &tiles));
  for (int d = 0; d < axes; d++) tiles[0].count[d] = size[d];
  for (PetscInt t = 1; t < count; t++) {
    FbBox *const   parent = &tiles[RandomBelow(seed, t)];
    const PetscInt d = RandomBelow(seed, axes), kept = RandomBelow(seed, parent->count[d] + 1);

    tiles[t] = *parent;
    tiles[t].start[d] += kept;
    tiles[t].count[d] -= kept;
    parent->count[d] = kept;
  }
  for (int t = 0; t < TILES_PER_RANK; t++) own[t] = tiles[t * Ranks() + Rank()];
  PetscCall(PetscFree(tiles));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Rank 0 checks a condition with side effects, while the others wait. */
#define ON_RANK_0(condition)                                                                                           \
  do {                                                                                                                 \
    PetscCallMPI(MPI_Barrier(WORLD));                                                                                  \
    CHECK(Rank() != 0 || (condition));                                                                                 \
    PetscCallMPI(MPI_Barrier(WORLD));                                                                                  \
  } while (0)

typedef struct {
  size_t size;
  char   bytes[1 << 24]; /* followed by a zero */
} Contents;

/* Lasts until the next call. A file that is missing is empty. */
static inline Contents *Load(const char path[])
{
  static Contents contents;
  FILE           *file = fopen(path, "rb");

  contents.size                 = file ? fread(contents.bytes, 1, sizeof contents.bytes - 1, file) : 0;
  contents.bytes[contents.size] = '\0';
  if (file) (void)fclose(file);
  return &contents;
}

static inline int Holds(const char path[], const char text[])
{
  const Contents *contents = Load(path);

  return contents->size == strlen(text) && !strcmp(contents->bytes, text);
}

static inline int Store(const char path[], const void *bytes, size_t size)
{
  FILE *file = fopen(path, "wb");

  if (!file) return 0;
  const size_t written = fwrite(bytes, 1, size, file);
  return !fclose(file) && written == size;
}

/* Removes the temporary files in the current folder, and counts them. */
static inline int SweepPartials(void)
{
  DIR *folder = opendir(".");
  int  count  = 0;

  if (!folder) return -1;
  for (const struct dirent *entry; (entry = readdir(folder));)
    if (strstr(entry->d_name, ".partial")) count += !unlink(entry->d_name);
  (void)closedir(folder);
  return count;
}

enum { MESSAGE_SIZE = 1024 };

static inline PetscErrorCode KeepMessage(MPI_Comm comm, int line, const char *function, const char *file,
                                         PetscErrorCode code, PetscErrorType type, const char *message, void *kept)
{
  (void)comm, (void)line, (void)function, (void)file;
  if (type == PETSC_ERROR_INITIAL) (void)snprintf(kept, MESSAGE_SIZE, "%s", message);
  return code;
}

/* The call must raise `code`, with a message that begins with `start` and holds `phrase`. */
#define CHECK_MESSAGE(call, code, start, phrase)                                                                       \
  do {                                                                                                                 \
    char message_[MESSAGE_SIZE] = "";                                                                                  \
    PetscCall(PetscPushErrorHandler(KeepMessage, message_));                                                           \
    const PetscErrorCode code_ = (call);                                                                               \
    PetscCall(PetscPopErrorHandler());                                                                                 \
    PetscCheck(code_ == (code) && strstr(message_, start) == message_ && strstr(message_, phrase), PETSC_COMM_SELF,    \
               PETSC_ERR_PLIB, "%s raised %d, \"%s\", and not \"%s\"", #call, (int)code_, message_, phrase);           \
  } while (0)

/* For a call that names the option "-test". */
#define CHECK_RAISES(call, code, phrase) CHECK_MESSAGE(call, code, "-test: ", phrase)

#endif
