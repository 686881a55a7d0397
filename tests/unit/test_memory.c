/* The limits of control groups, on a made-up hierarchy. */
#include "check.h"

#include "base/memory.h"

#include <sys/stat.h>

static PetscErrorCode Write(const char root[], const char name[], const char text[])
{
  char path[256];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(path, sizeof path, "%s/%s", root, name));
  for (char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    (void)mkdir(path, 0700);
    *slash = '/';
  }
  FILE *file = fopen(path, "w");

  CHECK(file && fputs(text, file) >= 0 && !fclose(file));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindsTheTightestLimitAboveTheRank(void)
{
  static const struct {
    const char *list;
    double      limit;
  } cases[] = {{"0::/slurm/job/step/task\n", 2e9},
               {"0::/slurm/other\n", 8e9},
               {"0::/\n", INFINITY},
               {"3:cpu:/small\n4:cpuacct,memory:/batch/job\n", 3e9},
               {"no list at all\n", INFINITY}};
  char        root[32], list[64];
  PetscMPIInt rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(PetscSNPrintf(root, sizeof root, "groups%d", rank));
  PetscCall(PetscSNPrintf(list, sizeof list, "%s/list", root));
  PetscCall(Write(root, "slurm/memory.max", "8000000000\n"));
  PetscCall(Write(root, "slurm/job/memory.max", "2000000000\n"));
  PetscCall(Write(root, "slurm/job/step/task/memory.max", "max\n"));
  PetscCall(Write(root, "memory/small/memory.limit_in_bytes", "1\n"));
  PetscCall(Write(root, "memory/batch/job/memory.limit_in_bytes", "3000000000\n"));
  for (size_t k = 0; k < PETSC_STATIC_ARRAY_LENGTH(cases); k++) {
    PetscCall(Write(root, "list", cases[k].list));
    CHECK(FbMemoryOfControlGroups(list, root) == cases[k].limit);
  }
  CHECK(isinf(FbMemoryOfControlGroups("missing", root)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

TEST_MAIN(FindsTheTightestLimitAboveTheRank)
