#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#include "base/pages.h"

#include "base/attach.h"

#include <stdint.h>
#include <sys/mman.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define WATCHED
#endif
#endif
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__) && !defined(WATCHED) /* ASan sees only the heap */
#define ADVICE MADV_HUGEPAGE
#endif

enum {
  LEAST_ARRAY = 128 << 10, /* what is smaller finds room in pages that the heap has touched already */
  HUGE_PAGE   = 2 << 20,
  LEAST_CHUNK = 16 << 20, /* untouched pages cost only address space */
  LONE_ARRAY  = 32 << 20, /* from this size on, the rest of a huge page is not worth sharing */
  SLOTS       = 128
};

/* A mapping, and the arrays in it in ascending order. */
typedef struct Chunk {
  struct Chunk *next;
  char         *mapping, *start;
  size_t        size, touched; /* what lies beyond `touched` is still zero */
  int           count;
  struct {
    size_t start, end;
  } arrays[SLOTS];
} Chunk;

static Chunk *chunks;

/* The first gap that is large enough, or NULL. */
static char *Claim(Chunk *chunk, size_t bytes)
{
  for (int k = 0; k <= chunk->count && chunk->count < SLOTS; k++) {
    const size_t start = k ? chunk->arrays[k - 1].end : 0,
                 end   = k < chunk->count ? chunk->arrays[k].start : chunk->size;

    if (end - start < bytes) continue;
    memmove(&chunk->arrays[k + 1], &chunk->arrays[k], (size_t)(chunk->count++ - k) * sizeof *chunk->arrays);
    chunk->arrays[k].start = start;
    chunk->arrays[k].end   = start + bytes;
    if (start < chunk->touched) memset(chunk->start + start, 0, PetscMin(bytes, chunk->touched - start));
    chunk->touched = PetscMax(chunk->touched, start + bytes);
    return chunk->start + start;
  }
  return NULL;
}

/* NULL where the system refuses, or has no huge pages. */
static PetscErrorCode Map(size_t size, Chunk **chunk)
{
  PetscFunctionBeginUser;
  *chunk = NULL;
#ifdef ADVICE
  char *mapping = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

  if (mapping == MAP_FAILED) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(chunk));
  **chunk = (Chunk){.mapping = mapping, .start = mapping + -(uintptr_t)mapping % HUGE_PAGE, .size = size};
  (void)madvise((*chunk)->start, size, ADVICE);
#else
  (void)size;
#endif
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPagesAllocate(size_t bytes, void *address)
{
  const size_t line = 64, rounded = (bytes + line - 1) / line * line;
  char        *array = NULL;

  PetscFunctionBeginUser;
  for (Chunk **chunk = &chunks; bytes >= LEAST_ARRAY && !array; chunk = &(*chunk)->next) {
    if (!*chunk) PetscCall(Map(rounded < LONE_ARRAY ? PetscMax(4 * rounded, LEAST_CHUNK) : rounded, chunk));
    if (!*chunk) break;
    array = Claim(*chunk, rounded);
  }
  if (!array) PetscCall(PetscCalloc1(bytes, &array));
  memcpy(address, &array, sizeof array);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPagesRelease(void *address)
{
  char *array;

  PetscFunctionBeginUser;
  memcpy(&array, address, sizeof array);
  memset(address, 0, sizeof array);
  for (Chunk **link = &chunks, *chunk; (chunk = *link); link = &chunk->next) {
    const size_t start = (uintptr_t)array - (uintptr_t)chunk->start;
    int          k     = 0;

    if (start >= chunk->size) continue;
    while (chunk->arrays[k].start != start) k++;
    memmove(&chunk->arrays[k], &chunk->arrays[k + 1], (size_t)(--chunk->count - k) * sizeof *chunk->arrays);
    if (chunk->count) PetscFunctionReturn(PETSC_SUCCESS);
    *link = chunk->next;
    (void)munmap(chunk->mapping, chunk->size + HUGE_PAGE);
    PetscCall(PetscFree(chunk));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscFree(array));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReleaseEntries(void *argument)
{
  void *entries = FbContextOf(argument);

  return FbPagesFree(entries);
}

static PetscErrorCode Duplicate(Vec vector, Vec *twin)
{
  PetscInt local, global;

  PetscFunctionBeginUser;
  PetscCall(VecGetLocalSize(vector, &local));
  PetscCall(VecGetSize(vector, &global));
  PetscCall(FbPagesCreateVector(PetscObjectComm((PetscObject)vector), local, global, twin));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbPagesCreateVector(MPI_Comm comm, PetscInt local, PetscInt global, Vec *vector)
{
  PetscReal  *entries;
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  if ((size_t)(global / ranks) * sizeof *entries < LEAST_ARRAY) {
    PetscCall(VecCreate(comm, vector));
    PetscCall(VecSetSizes(*vector, local, global));
    PetscCall(VecSetType(*vector, VECSTANDARD));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbPagesCalloc(local + 1, &entries));
  PetscCall(ranks > 1 ? VecCreateMPIWithArray(comm, 1, local, global, entries, vector)
                      : VecCreateSeqWithArray(comm, 1, local, entries, vector));
  PetscCall(VecSetOperation(*vector, VECOP_DUPLICATE, (void (*)(void))Duplicate));
  PetscCall(FbAttach(*vector, "FbPages", entries, ReleaseEntries));
  PetscFunctionReturn(PETSC_SUCCESS);
}
