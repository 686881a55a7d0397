#include "base/interrupt.h"

#include "base/c_locale.h"

/* GMRES makes two reductions an iteration, so a poll at every eighth adds a sixteenth. */
enum { POLL_EVERY = 8 };

/* The ranks follow the highest. */
enum { GO_ON, LATE, STOP, ABORT };

static const double most_growth = 8;    /* from one mesh to the next. A larger leap starts from mere overhead */
static const double margin      = 0.05; /* seconds, for the report and for the jitter of a short job */

void FbInterruptBegin(FbInterrupt *interrupt, PetscBool keeps_stop)
{
  if (!keeps_stop) interrupt->is_stopped = interrupt->is_late = PETSC_FALSE;
  interrupt->is_aborted = interrupt->is_stopped;
  interrupt->size = interrupt->longest = interrupt->scaled = interrupt->output = 0;
  interrupt->polled                                                            = MPI_Wtime();
}

void FbInterruptExpect(FbInterrupt *interrupt, double unknowns)
{
  if (!interrupt || unknowns <= interrupt->size) return;
  const double growth = PetscMin(unknowns / PetscMax(interrupt->size, 1), most_growth);

  interrupt->scaled = interrupt->size > 0 ? growth * interrupt->longest : 0;
  interrupt->output *= growth;
  interrupt->longest = 0;
  interrupt->size    = unknowns;
}

/* There must be time to reach the next poll, for as much again to wind up the solve, and for the output. */
static PetscBool IsLate(FbInterrupt *interrupt)
{
  const double now = MPI_Wtime();

  interrupt->longest  = PetscMax(interrupt->longest, now - interrupt->polled);
  interrupt->polled   = now;
  const double needed = 2 * PetscMax(interrupt->longest, interrupt->scaled) + interrupt->output + margin;

  return (PetscBool)(now - interrupt->start + needed >= (double)interrupt->wall_time);
}

static PetscBool IsRequested(FbRequestTest request)
{
  int answer = 0;

  if (request.test) FB_IN_HOST_LOCALE(answer = request.test(request.context));
  return (PetscBool)(answer != 0);
}

static PetscErrorCode Poll(MPI_Comm comm, FbInterrupt *interrupt, PetscBool may_stop, PetscBool *aborted)
{
  PetscFunctionBeginUser;
  if (interrupt && !interrupt->is_aborted &&
      (interrupt->abort.test || (may_stop && (interrupt->stop.test || interrupt->wall_time > 0)))) {
    int verdict = GO_ON;

    if (may_stop && interrupt->wall_time > 0 && IsLate(interrupt)) verdict = LATE;
    if (may_stop && IsRequested(interrupt->stop)) verdict = STOP;
    if (IsRequested(interrupt->abort)) verdict = ABORT;
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &verdict, 1, MPI_INT, MPI_MAX, comm));
    interrupt->skipped    = 0;
    interrupt->is_aborted = (PetscBool)(verdict != GO_ON);
    interrupt->is_stopped = (PetscBool)(verdict == LATE || verdict == STOP);
    interrupt->is_late    = (PetscBool)(verdict == LATE);
  }
  *aborted = FbInterruptIsAborted(interrupt);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbInterruptPoll(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted)
{
  return Poll(comm, interrupt, PETSC_TRUE, aborted);
}

PetscErrorCode FbInterruptPollAbort(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted)
{
  return Poll(comm, interrupt, PETSC_FALSE, aborted);
}

PetscErrorCode FbInterruptPollSeldom(MPI_Comm comm, FbInterrupt *interrupt, PetscBool *aborted)
{
  PetscMPIInt ranks;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_size(comm, &ranks));
  *aborted = FbInterruptIsAborted(interrupt);
  if (interrupt && !*aborted && (ranks == 1 || ++interrupt->skipped >= POLL_EVERY))
    PetscCall(FbInterruptPoll(comm, interrupt, aborted));
  PetscFunctionReturn(PETSC_SUCCESS);
}
