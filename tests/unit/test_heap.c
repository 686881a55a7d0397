/* Linux marks a range that was advised to use huge pages with the flag hg. */
#include "check.h"

#include "cli/heap.h"

#include <sys/resource.h>
#include <unistd.h>

enum { BYTES = 48 << 20 };

static PetscBool HasGlibcsHeapAndHugePages(void)
{
#if defined(__GLIBC__) && !FB_TEST_SANITIZED
  return (PetscBool)!access("/sys/kernel/mm/transparent_hugepage", F_OK);
#else
  return PETSC_FALSE;
#endif
}

static PetscErrorCode NextBlockIsAdvised(PetscBool *advised)
{
  FILE     *ranges = fopen("/proc/self/smaps", "r");
  char      line[4096], *block, *rest;
  PetscBool inside = PETSC_FALSE;

  PetscFunctionBeginUser;
  CHECK(ranges);
  PetscCall(PetscMalloc1(BYTES, &block));
  const uintptr_t middle = (uintptr_t)(block + BYTES / 2);

  *advised = PETSC_FALSE;
  while (fgets(line, sizeof line, ranges)) {
    const uintptr_t start = strtoull(line, &rest, 16);

    if (*rest == '-') inside = (PetscBool)(start <= middle && middle < strtoull(rest + 1, NULL, 16));
    else if (inside && !strncmp(line, "VmFlags:", 8)) *advised = (PetscBool)(strstr(line, " hg") != NULL);
  }
  PetscCall(PetscFree(block));
  CHECK(!fclose(ranges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode AdvisesUnlessAddressesAreLimited(void)
{
  struct rlimit limit;
  PetscBool     advised;

  PetscFunctionBeginUser;
  CHECK(!getrlimit(RLIMIT_AS, &limit));
  if (!HasGlibcsHeapAndHugePages() || limit.rlim_cur != RLIM_INFINITY || getenv("GLIBC_TUNABLES")) {
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "Skipped: the heap cannot be advised here.\n"));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  CHECK(!setrlimit(RLIMIT_AS, &(struct rlimit){RLIM_INFINITY / 2, limit.rlim_max}));
  CHECK(!FbHeapExpect(BYTES));
  CHECK(!setrlimit(RLIMIT_AS, &limit));
  PetscCall(NextBlockIsAdvised(&advised));
  CHECK(!advised);

  (void)FbHeapExpect(1e30);
  CHECK(FbHeapExpect(BYTES));
  PetscCall(NextBlockIsAdvised(&advised));
  CHECK(advised);
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(AdvisesUnlessAddressesAreLimited)
