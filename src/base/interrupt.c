#include "base/interrupt.h"

#include "base/c_locale.h"

PetscErrorCode FbInterruptPoll(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted)
{
  PetscFunctionBeginUser;
  if (interrupt && interrupt->test && !interrupt->is_aborted) {
    int requested;

    FB_IN_HOST_LOCALE(requested = interrupt->test(interrupt->context) != 0);
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &requested, 1, MPI_INT, MPI_LOR, comm));
    interrupt->is_aborted = (PetscBool)(requested != 0);
  }
  *aborted = (PetscBool)(interrupt && interrupt->is_aborted);
  PetscFunctionReturn(PETSC_SUCCESS);
}
