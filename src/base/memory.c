#include "base/memory.h"

#include <sys/resource.h>
#include <unistd.h>

/* A file that is missing, or says "max", sets no limit. */
static double ReadLimit(const char folder[], const char name[])
{
  char path[2 * PETSC_MAX_PATH_LEN], text[32] = "";

  (void)snprintf(path, sizeof path, "%s/%s", folder, name);
  FILE *file = fopen(path, "r");

  if (!file) return INFINITY;
  const double bytes = fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;

  (void)fclose(file);
  return bytes > 0 ? bytes : INFINITY;
}

/* A scheduler puts its limit on the job, and the rank in a group some levels below. */
static double LimitFromAbove(const char root[], const char hierarchy[], char group[], const char name[])
{
  double least = INFINITY;

  for (;;) {
    char folder[PETSC_MAX_PATH_LEN], *slash = strrchr(group, '/');

    if (snprintf(folder, sizeof folder, "%s%s%s", root, hierarchy, group) < (int)sizeof folder)
      least = fmin(least, ReadLimit(folder, name));
    if (!slash) return least;
    *slash = '\0';
  }
}

/* Each line is number:controllers:group. Version 2 has one hierarchy, which names no controller. */
double FbMemoryOfControlGroups(const char list[], const char root[])
{
  FILE  *file  = fopen(list, "r");
  double least = INFINITY;
  char   line[PETSC_MAX_PATH_LEN];

  if (!file) return least;
  while (fgets(line, sizeof line, file)) {
    char *controllers = strchr(line, ':'), *group = controllers ? strchr(++controllers, ':') : NULL;

    if (!group) continue;
    *group++                    = '\0';
    group[strcspn(group, "\n")] = '\0';
    if (!*controllers) least = fmin(least, LimitFromAbove(root, "", group, "memory.max"));
    else if (strstr(controllers, "memory"))
      least = fmin(least, LimitFromAbove(root, "/memory", group, "memory.limit_in_bytes"));
  }
  (void)fclose(file);
  return least;
}

static double PhysicalMemory(void)
{
#ifdef _SC_PHYS_PAGES
  if (sysconf(_SC_PHYS_PAGES) > 0) return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
#endif
  return INFINITY;
}

static double ProcessLimit(int resource)
{
  struct rlimit limit;

  return getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY ? INFINITY : (double)limit.rlim_cur;
}

/* The ranks of a node that find the same limit on their group are taken to share it. */
static PetscErrorCode CountSharers(MPI_Comm comm, double group_limit, int *on_node, int *in_group)
{
  double  *limits;
  MPI_Comm node;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, on_node));
  PetscCall(PetscMalloc1(*on_node, &limits));
  PetscCallMPI(MPI_Allgather(&group_limit, 1, MPI_DOUBLE, limits, 1, MPI_DOUBLE, node));
  *in_group = 0;
  for (int k = 0; k < *on_node; k++) *in_group += limits[k] == group_limit;
  PetscCall(PetscFree(limits));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbMemoryPerRank(MPI_Comm comm, FbMemory *memory)
{
  static const char *const names[] = {"its share of the node", "the job's memory limit (its cgroup)", "ulimit -d",
                                      "ulimit -v"};
  const double             group   = FbMemoryOfControlGroups("/proc/self/cgroup", "/sys/fs/cgroup");
  int                      on_node = 1, in_group = 1;

  PetscFunctionBeginUser;
  PetscCall(CountSharers(comm, group, &on_node, &in_group));
  double limits[] = {PhysicalMemory() / on_node, group / in_group, ProcessLimit(RLIMIT_DATA), ProcessLimit(RLIMIT_AS)};

  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, limits, 4, MPI_DOUBLE, MPI_MIN, comm));
  *memory = (FbMemory){limits[0], names[0]};
  for (int k = 1; k < 4; k++)
    if (limits[k] < memory->bytes) *memory = (FbMemory){limits[k], names[k]};
  PetscFunctionReturn(PETSC_SUCCESS);
}
