/* Linux marks a range that was advised to use huge pages with the flag hg. */
#include "check.h"

#include "base/pages.h"

#include <unistd.h>

enum { LARGE = 1 << 20 };

static PetscErrorCode IsAdvised(const void *address, PetscBool *advised)
{
  FILE     *ranges = fopen("/proc/self/smaps", "r");
  char      line[4096], *rest;
  PetscBool inside = PETSC_FALSE;

  PetscFunctionBeginUser;
  CHECK(ranges);
  *advised = PETSC_FALSE;
  while (fgets(line, sizeof line, ranges)) {
    const uintptr_t start = strtoull(line, &rest, 16);

    if (*rest == '-')
      inside = (PetscBool)(start <= (uintptr_t)address && (uintptr_t)address < strtoull(rest + 1, NULL, 16));
    else if (inside && !strncmp(line, "VmFlags:", 8)) *advised = (PetscBool)(strstr(line, " hg") != NULL);
  }
  CHECK(!fclose(ranges));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DuplicatesGetHugePagesAndTheHeapNone(void)
{
  const PetscReal *entries;
  PetscReal       *plain, sum;
  PetscBool        advised;
  PetscMPIInt      ranks;
  Vec              first, vector, *twins;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  PetscCall(FbPagesCreateVector(PETSC_COMM_WORLD, LARGE, LARGE * ranks, &first));
  PetscCall(VecDuplicate(first, &vector));
  PetscCall(VecDuplicateVecs(first, 2, &twins)); /* which a newer PETSc puts in one array of its own */
  PetscCall(VecDestroy(&first));
  PetscCall(VecSet(twins[0], 1));
  PetscCall(VecShift(twins[1], 2));
  PetscCall(VecDot(twins[0], twins[1], &sum));
  CHECK(sum == 2.0 * LARGE * ranks);
  PetscCall(VecGetArrayRead(vector, &entries));
  PetscCall(IsAdvised(entries + LARGE / 2, &advised));
  /* The sanitizers guard only the heap, so under them all arrays are there. */
  CHECK(advised == (PetscBool)(!FB_TEST_SANITIZED && !access("/sys/kernel/mm/transparent_hugepage", F_OK)));
  PetscCall(VecRestoreArrayRead(vector, &entries));
  PetscCall(PetscMalloc1(LARGE, &plain));
  PetscCall(IsAdvised(plain + LARGE / 2, &advised));
  CHECK(!advised);
  PetscCall(PetscFree(plain));
  PetscCall(VecDestroyVecs(2, &twins));
  PetscCall(VecDestroy(&vector));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each array is filled with its own number, so an overlap or a dirty start shows. */
static PetscErrorCode ArraysStartAtZeroAndNeverOverlap(void)
{
  enum { ARRAYS = 24, TURNS = 400, STRIDE = 61 };
  int     *arrays[ARRAYS] = {NULL}, counts[ARRAYS] = {0};
  unsigned seed = 1;

  PetscFunctionBeginUser;
  for (int turn = 0; turn < TURNS + ARRAYS; turn++) {
    const int k = turn < TURNS ? rand_r(&seed) % ARRAYS : turn - TURNS;

    for (int i = 0; i < counts[k]; i += STRIDE) CHECK(arrays[k][i] == k + 1);
    PetscCall(FbPagesFree(arrays[k]));
    CHECK(!arrays[k]);
    if (turn >= TURNS) continue;
    counts[k] = 1 + rand_r(&seed) % (LARGE >> rand_r(&seed) % 8);
    PetscCall(FbPagesCalloc(counts[k], &arrays[k]));
    for (int i = 0; i < counts[k]; i += STRIDE) CHECK(arrays[k][i] == 0);
    for (int i = 0; i < counts[k]; i++) arrays[k][i] = k + 1;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(DuplicatesGetHugePagesAndTheHeapNone, ArraysStartAtZeroAndNeverOverlap)
