/* How much memory a rank may use. */
#ifndef FB_BASE_MEMORY_H
#define FB_BASE_MEMORY_H

#include "base/compat.h"

typedef struct {
  double      bytes; /* infinite if no limit is known */
  const char *limit; /* what sets it, to follow "under" in a message */
} FbMemory;

/* The least that any rank has: its share of its node and of its control group, or its own `ulimit -d` or `-v`. */
PetscErrorCode FbMemoryPerRank(MPI_Comm comm, FbMemory *memory);

/* The tightest limit on the control groups that a file like /proc/self/cgroup lists, and on those above them, in the
   hierarchies under `root`. */
double FbMemoryOfControlGroups(const char list[], const char root[]);

#endif
