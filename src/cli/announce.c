/* An error that only some ranks have seen leaves the others waiting in some collective call, so agreeing on it must
   not block. */
#include "cli/errors.h"

#include <limits.h>
#include <time.h>

static const double grace = 2, election = 0.5, last_resort = 10; /* seconds */

/* Control characters from the user's input would be commands to the terminal. */
static void Print(const char message[])
{
  char   line[4096] = "freebound: ";
  size_t n          = strlen(line);

  for (; *message && n + 2 < sizeof line; message++)
    line[n++] = (char)((unsigned char)*message < ' ' && *message != '\n' && *message != '\t' ? '?' : *message);
  (void)fflush(stdout);
  (void)fprintf(stderr, "%s\n", line);
  (void)fflush(stderr);
}

/* Whether the request completes in time. */
static int Completes(MPI_Request *request, double seconds)
{
  const double deadline = MPI_Wtime() + seconds;
  int          done     = 0;

  while (!MPI_Test(request, &done, MPI_STATUS_IGNORE) && !done && MPI_Wtime() < deadline)
    (void)nanosleep(&(struct timespec){0, 100000}, NULL);
  return done;
}

/* Each failed rank notifies the higher ranks, so that only the lowest prints before the job is aborted. */
static void Abandon(MPI_Comm comm, int rank, int code, const char message[])
{
  MPI_Request heard, sent, never;
  int         size;

  (void)MPI_Comm_size(comm, &size);
  (void)MPI_Irecv(NULL, 0, MPI_INT, MPI_ANY_SOURCE, 0, comm, &heard);
  (void)MPI_Irecv(NULL, 0, MPI_INT, rank, 1, comm, &never);

  const int preceded = Completes(&heard, 0.01);
  for (int other = rank + 1; other < size && !preceded; other++)
    if (!MPI_Isend(NULL, 0, MPI_INT, other, 0, comm, &sent)) (void)MPI_Request_free(&sent);
  if (preceded || Completes(&heard, election)) (void)Completes(&never, last_resort);
  Print(message);
  (void)MPI_Abort(MPI_COMM_WORLD, code);
}

int FbErrorsAnnounce(MPI_Comm comm, int code, const char message[])
{
  MPI_Request request;
  int         rank, first[2]; /* the lowest rank with a message, and its code */

  (void)MPI_Comm_rank(comm, &rank);
  first[0] = message ? rank : INT_MAX;
  first[1] = message ? code : 0;
  (void)MPI_Iallreduce(MPI_IN_PLACE, first, 1, MPI_2INT, MPI_MINLOC, comm, &request);
  if (message && !Completes(&request, grace)) Abandon(comm, rank, code, message);
  (void)MPI_Wait(&request, MPI_STATUS_IGNORE);
  if (message && first[0] == rank) Print(message);
  return first[1];
}
