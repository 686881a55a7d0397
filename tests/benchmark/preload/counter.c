/* Preloaded into each rank, this counts the persistent sends, which Open MPI 4's monitoring does not see and PetscSF
   uses for every ghosted array. It writes their number, their bytes and the flops to $FREEBOUND_COUNTS.RANK, with no
   message of its own: -log_view would send thousands. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_NEXT */
#include <dlfcn.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

/* Declared here, since PETSc's headers make macros of MPI's functions. */
int PetscGetFlops(double *flops);
int PetscFinalize(void);

enum { MOST_SENDS = 1 << 16 };

static struct {
  MPI_Request request;
  long        bytes;
} sends[MOST_SENDS];
static int  send_count;
static long messages, bytes;

static int Find(MPI_Request request)
{
  int k = 0;

  while (k < send_count && sends[k].request != request) k++;
  return k;
}

int MPI_Send_init(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
                  MPI_Request *request)
{
  const int error = PMPI_Send_init(buf, count, datatype, dest, tag, comm, request);
  int       size;

  if (send_count == MOST_SENDS) abort();
  PMPI_Type_size(datatype, &size);
  sends[send_count].request = *request;
  sends[send_count++].bytes = (long)count * size;
  return error;
}

int MPI_Request_free(MPI_Request *request)
{
  const int k = Find(*request);

  if (k < send_count) sends[k] = sends[--send_count];
  return PMPI_Request_free(request);
}

int MPI_Startall(int count, MPI_Request array_of_requests[])
{
  for (int r = 0; r < count; r++) {
    const int k = Find(array_of_requests[r]);

    if (k < send_count) messages++, bytes += sends[k].bytes;
  }
  return PMPI_Startall(count, array_of_requests);
}

int PetscFinalize(void)
{
  const char *prefix = getenv("FREEBOUND_COUNTS");
  char        path[4096];
  double      flops;
  int         rank;

  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (!prefix || PetscGetFlops(&flops)) abort();
  (void)snprintf(path, sizeof path, "%s.%d", prefix, rank);
  FILE *file = fopen(path, "w");

  if (!file || fprintf(file, "%ld %ld %.0f\n", messages, bytes, flops) < 0 || fclose(file)) abort();
  return ((int (*)(void))dlsym(RTLD_NEXT, "PetscFinalize"))();
}
