#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for fegetexcept() */
#include "base/traps.h"

/* Saving the environment costs as much as a short formula, so it is skipped where the traps are known to be off. */
void FbTrapsHold(FbTraps *traps)
{
#ifdef __GLIBC__
  traps->held = (PetscBool)(fegetexcept() > 0);
#else
  traps->held = PETSC_TRUE;
#endif
  if (traps->held) (void)feholdexcept(&traps->before);
}

void FbTrapsRestore(const FbTraps *traps)
{
  if (traps->held) (void)fesetenv(&traps->before);
}
