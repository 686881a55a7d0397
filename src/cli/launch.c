#include "cli/launch.h"

/* The innermost launcher comes first, since mpiexec starts its own helpers with srun. A batch script has SLURM_NTASKS
   whether or not it calls srun, so there it is the step that counts. */
static const struct {
  const char *name, *size, *rank, *advice;
} launchers[] = {
    {"mpiexec", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "use the mpiexec of the MPI that PETSc was built with"},
    {"the launcher", "PMI_SIZE", "PMI_RANK",
     "use the mpiexec of the MPI that PETSc was built with, or another srun --mpi"},
    {"srun", "SLURM_STEP_NUM_TASKS", "SLURM_PROCID",
     "give srun the --mpi that suits this MPI (srun --mpi=list shows them), or use mpiexec"}};

static long Number(const char name[])
{
  const char *text = getenv(name);

  return text ? strtol(text, NULL, 10) : 0;
}

PetscErrorCode FbLaunchCheck(void)
{
  const size_t count = PETSC_STATIC_ARRAY_LENGTH(launchers);
  PetscMPIInt  ranks;
  size_t       k = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
  while (k < count && !getenv(launchers[k].size)) k++;
  if (ranks > 1 || k == count || Number(launchers[k].size) <= 1) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR,
                         "freebound: warning: %s started %ld tasks, but task %ld is a separate run on one rank; unless "
                         "that is meant, %s\n",
                         launchers[k].name, Number(launchers[k].size), Number(launchers[k].rank), launchers[k].advice));
  PetscFunctionReturn(PETSC_SUCCESS);
}
