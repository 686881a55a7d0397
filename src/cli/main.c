/* Options in, one job run, exit code out. */
#include "cli/job.h"
#include "cli/startup.h"

int main(int argc, char **argv)
{
  PetscBool      done  = PETSC_FALSE;
  FbExitCode     code  = FB_EXIT_SOLVED;
  PetscErrorCode error = FbStartup(argc, argv, &done);

  if (!error && !done) error = FbJobRun(PETSC_COMM_WORLD, &code);
  return FbShutdown(error, code);
}
