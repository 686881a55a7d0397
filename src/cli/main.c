/* Options in, one job run, exit code out. */
#include "cli/job.h"
#include "cli/startup.h"

int main(int argc, char **argv)
{
  PetscBool      done = PETSC_FALSE, solved = PETSC_FALSE;
  PetscErrorCode error = FbStartup(argc, argv, &done);

  if (!error && !done) error = FbJobRun(PETSC_COMM_WORLD, &solved);
  return FbShutdown(error, (PetscBool)(done || solved));
}
