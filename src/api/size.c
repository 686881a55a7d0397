#include "api/size.h"

#include "base/memory.h"
#include "solver/tuning.h"

enum { MOST_ELEMENTS = 1000000 };

static const double uncertainty = 1.2; /* of the estimate: a mesh is refused only if it is over the limit by more */
static const double negligible  = 1e7; /* bytes, less than PETSc and MPI take to start */

static PetscErrorCode IsAssembled(FbSolver solver, PetscBool *assembled)
{
  char type[32] = PCFREEBOUND;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetString(NULL, solver->prefix, "-pc_type", type, sizeof type, NULL));
  *assembled = (PetscBool)(strcmp(type, PCFREEBOUND) != 0 && strcmp(type, "shell") != 0 && strcmp(type, "none") != 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The vectors of SNES and GMRES, two windows, the preconditioner's arrays, and the Jacobian's own. */
static double RealsPerUnknown(FbSolver solver, const FbMethod *method, PetscBool checked)
{
  const PetscBool collocated = (PetscBool)(method->scheme == FB_SCHEME_COLLOCATION);
  const double    p = (double)method->degree, points = collocated ? 1 : PetscSqr(p + 1);
  double          reals       = 20;
  PetscInt        eigenvalues = solver->eigenvalues;

  if (method->jacobian == FB_JACOBIAN_EXACT) reals += collocated ? p + 1 : 2 * p + 1;
  else reals += 10;
  if (checked) reals += 12 + 2 * p + 1; /* another Jacobian, and a few Krylov vectors */
  if (solver->problem && solver->problem->has_reaction) reals += points;
  if (solver->problem && FbProblemHasMedium(solver->problem))
    reals += (FbProblemReads(solver->problem, FB_COEFFICIENT, FB_VAR_BIT(FB_VAR_U)) ? 3 : 1) * points;
  if (solver->problem) reals += 2 * (double)FbScalarsCount(solver->problem, 0);
  if (*solver->parameter) reals += 20, eigenvalues = PetscMax(eigenvalues, 4);
  return reals + (eigenvalues ? 20 + 9 * ((double)eigenvalues + 2) : 0);
}

PetscErrorCode FbSizeEstimate(FbSolver solver, const FbMethod *method, FbSize *size)
{
  const double p = (double)method->degree;
  PetscMPIInt  ranks;
  PetscBool    assembled = PETSC_FALSE, tuned;

  PetscFunctionBeginUser;
  PetscCheck(PetscMax(method->elements[0], method->elements[1]) <= MOST_ELEMENTS, solver->comm, PETSC_ERR_USER_INPUT,
             "-fb_elements: an axis may have at most %d elements", MOST_ELEMENTS);
  PetscCheck(!solver->problem || solver->eigenvalues <= FbPencilRank(solver->problem, method), solver->comm,
             PETSC_ERR_USER_INPUT,
             "-fb_spectrum: %" PetscInt_FMT " elements along the curve have only %" PetscInt_FMT " eigenvalues",
             method->elements[0], FbPencilRank(solver->problem, method));
  PetscCallMPI(MPI_Comm_size(solver->comm, &ranks));
  PetscCall(IsAssembled(solver, &assembled));
  PetscCall(FbTuningOfSolver(solver->prefix, &tuned));
  size->unknowns = FbMethodUnknowns(method, (PetscBool)(!solver->wave && FbSpecIsPeriodic(&solver->spec)));
  if (solver->wave) size->unknowns += 2;
  if (*solver->parameter) size->unknowns++;
  if (solver->problem) size->unknowns += solver->problem->constraints.count;
  if (solver->problem && FbMethodSeeksFlux(method, solver->problem))
    size->unknowns += FbMethodSize(method, 0, FbProblemIsPeriodic(solver->problem, 0));
  const double unknowns = (double)size->unknowns, entries = assembled ? unknowns * FbMethodRowEntries(method) : 0;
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

  size->bytes_per_rank = (sizeof(PetscReal) * unknowns * RealsPerUnknown(solver, method, tuned) +
                          (sizeof(PetscReal) + sizeof(PetscInt)) * entries) /
                             ranks +
                         lines;
  size->bytes = size->bytes_per_rank * ranks;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSizeCheckMemory(FbSolver solver, const FbMethod *method, FbSize size)
{
  FbMemory memory;

  PetscFunctionBeginUser;
  if (size.bytes_per_rank < negligible) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbMemoryPerRank(solver->comm, &memory));
  PetscCall(FbInfo("A rank needs about %.3g bytes, and has %.3g under %s\n", size.bytes_per_rank, memory.bytes,
                   memory.limit));
  PetscCheck(
      size.bytes_per_rank <= uncertainty * memory.bytes, solver->comm, PETSC_ERR_USER_INPUT,
      "-fb_elements: %" PetscInt_FMT " x %" PetscInt_FMT
      " elements need about %.3g GB of memory on each rank, which has %.3g GB under %s; use fewer elements, more "
      "memory or more nodes",
      method->elements[0], method->elements[1], size.bytes_per_rank / 1e9, memory.bytes / 1e9, memory.limit);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSizeFindObstacle(FbSolver solver, const FbMethod *method, char obstacle[], size_t length)
{
  const PetscInt64 unknowns = FbMethodUnknowns(method, FbProblemIsPeriodic(solver->problem, 0));
  FbMemory         memory;
  FbSize           size;

  PetscFunctionBeginUser;
  *obstacle = '\0';
  if (unknowns > solver->max_unknowns || PetscMax(method->elements[0], method->elements[1]) > MOST_ELEMENTS) {
    (void)snprintf(obstacle, length,
                   "the next mesh would have %.0f unknowns; allow more with -fb_max_unknowns, or a larger error",
                   (double)unknowns);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(FbSizeEstimate(solver, method, &size));
  PetscCall(FbMemoryPerRank(solver->comm, &memory));
  if (size.bytes_per_rank > memory.bytes)
    (void)snprintf(obstacle, length, "the next mesh would need %.3g GB on each rank, which has %.3g GB",
                   size.bytes_per_rank / 1e9, memory.bytes / 1e9);
  PetscFunctionReturn(PETSC_SUCCESS);
}
