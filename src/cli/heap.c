#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for madvise() */
#include "cli/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE)
#include <malloc.h>

enum { WORTHWHILE_BYTES = 4 << 20, DEFAULT_MMAP_MAX = 65536 };

static int IsLimited(int resource)
{
  struct rlimit limit;

  return getrlimit(resource, &limit) || limit.rlim_cur != RLIM_INFINITY;
}

/* PETSc clears a vector as it allocates it, which is too late for advice. So the advice goes on a block at the top of
   the heap, which is freed but not given back, and from which malloc() then cuts all that follows. */
int FbHeapExpect(double bytes)
{
  const double room = 1.5 * bytes; /* for the holes that coarser meshes leave */

  if (room < WORTHWHILE_BYTES || room > (double)(SIZE_MAX / 2)) return 0;
  /* Under a limit on addresses, the unused part of the block would be missed by others who map memory. */
  if (IsLimited(RLIMIT_AS) || IsLimited(RLIMIT_DATA)) return 0;
  if (!mallopt(M_TRIM_THRESHOLD, -1) || !mallopt(M_MMAP_MAX, 0)) return 0;
  char *block   = malloc((size_t)room);
  int   advised = 0;

  if (block) {
    const size_t skipped = -(uintptr_t)block % (uintptr_t)sysconf(_SC_PAGESIZE);

    advised = !madvise(block + skipped, (size_t)room - skipped, MADV_HUGEPAGE);
    free(block);
  }
  (void)mallopt(M_MMAP_MAX, DEFAULT_MMAP_MAX);
  return advised;
}
#else
int FbHeapExpect(double bytes)
{
  (void)bytes;
  return 0;
}
#endif
