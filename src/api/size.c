#include "api/size.h"

#include <unistd.h>

enum { MOST_ELEMENTS = 1000000 };

static PetscErrorCode IsAssembled(FbSolver solver, PetscBool *assembled)
{
  char type[32] = "shell";

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, solver->prefix, "-pc_type", type, sizeof type, NULL));
  *assembled = (PetscBool)(strcmp(type, "shell") != 0 && strcmp(type, "none") != 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vectors of SNES and GMRES, two windows, the preconditioner's arrays, and the Jacobian's own. */
static double RealsPerUnknown(FbSolver solver, const FbMethod *method, PetscInt eigenvalues)
{
  const PetscBool collocated = (PetscBool)(method->scheme == FB_SCHEME_COLLOCATION);
  const double    p = (double)method->degree, points = collocated ? 1 : PetscSqr(p + 1);
  double          reals = 20;

  if (method->jacobian == FB_JACOBIAN_EXACT) reals += collocated ? p + 1 : 2 * p + 1;
  else reals += 10;
  if (solver->problem && solver->problem->has_reaction) reals += points;
  if (*solver->parameter) reals += 20, eigenvalues = PetscMax(eigenvalues, 4);
  return reals + (eigenvalues ? 20 + 9 * ((double)eigenvalues + 2) : 0);
}

PetscErrorCode FbSizeEstimate(FbSolver solver, const FbMethod *method, PetscInt eigenvalues, FbSize *size)
{
  const double p = (double)method->degree, width = method->scheme == FB_SCHEME_COLLOCATION ? p + 1 : 2 * p + 1;
  PetscMPIInt  ranks;
  PetscBool    assembled = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCheck(PetscMax(method->elements[0], method->elements[1]) <= MOST_ELEMENTS, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_elements: an axis may have at most %d elements", MOST_ELEMENTS);
  PetscCallMPI(MPI_Comm_size(solver->comm, &ranks));
  PetscCall(IsAssembled(solver, &assembled));
  size->unknowns = FbMethodUnknowns(method, (PetscBool)(!solver->wave && FbSpecIsPeriodic(&solver->spec)));
  if (solver->wave) size->unknowns += 2;
  if (*solver->parameter) size->unknowns++;
  const double unknowns = (double)size->unknowns, entries = assembled ? unknowns * width * (width + 1) : 0;
  const double padded = (double)(method->elements[0] + 3 * method->degree) *
                        (double)(method->elements[1] + 3 * method->degree + FB_ROW_PADDING);

  PetscCheck(padded < (double)PETSC_MAX_INT && entries / ranks < (double)PETSC_MAX_INT, solver->comm,
             PETSC_ERR_USER_INPUT,
             "-fb_elements: %" PetscInt_FMT " x %" PetscInt_FMT
             " elements give %.3g unknowns%s, too many for this PETSc's 32-bit indices; use fewer, or a PETSc built "
             "with --with-64-bit-indices",
             method->elements[0], method->elements[1], unknowns, assembled ? " and an assembled matrix" : "");
  /* Tables of the basis and of the geometry: for all of each axis, and for a rank's share of its points. */
  const double lines =
      (double)(method->elements[0] + method->elements[1]) * (400 + 1500 * (p + 1) / PetscSqrtReal(ranks));

  size->bytes_per_rank = (sizeof(PetscReal) * unknowns * RealsPerUnknown(solver, method, eigenvalues) +
                          (sizeof(PetscReal) + sizeof(PetscInt)) * entries) /
                             ranks +
                         lines;
  size->bytes = size->bytes_per_rank * ranks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSizeCheckMemory(FbSolver solver, const FbMethod *method, FbSize size)
{
  double      share = INFINITY;
  PetscMPIInt neighbours;
  MPI_Comm    node;

  PetscFunctionBeginUser;
  if (size.bytes < 1e8) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCallMPI(MPI_Comm_split_type(solver->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Comm_size(node, &neighbours));
  PetscCallMPI(MPI_Comm_free(&node));
#ifdef _SC_PHYS_PAGES
  if (sysconf(_SC_PHYS_PAGES) > 0) share = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / neighbours;
#endif
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &share, 1, MPI_DOUBLE, MPI_MIN, solver->comm));
  PetscCheck(size.bytes_per_rank <= 1.2 * share, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_elements: %" PetscInt_FMT " x %" PetscInt_FMT
             " elements need about %.3g GB on each rank, which has %.3g GB; use fewer elements or more nodes",
             method->elements[0], method->elements[1], size.bytes_per_rank / 1e9, share / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}
