/* There are only as many eigenvalues as functions on the curve, so on a coarse mesh one block holds them all. Each
   finer mesh then improves the lowest few. */
#include "analysis/spectrum.h"

#include "analysis/subspace.h"
#include "solver/ladder.h"
#include "solver/tuning.h"

enum { MOST_SPANNED = 150 }; /* the rank up to which a mesh may start afresh, from all its modes */
enum { PATIENCE = 25 };      /* iterations for the coarser modes, where starting afresh is cheap */
enum { GUARDS = 2 };         /* further modes, which may change places with the last ones wanted */

/* A finer mesh lowers the eigenvalues, so its shift lies this share of their range below the coarser mesh's lowest. */
static const PetscReal clearance = 0.2;

/* A change in an eigenvalue, over the tolerance times its size, that a check may not make without a warning. */
static const PetscReal notable = 100;

typedef struct {
  const FbNewton   *solution;
  FbSpectrumRequest request;
  PetscBool         plain; /* the options are not read */
} Search;

static PetscBool IsSmall(const Search *search, const FbMethod *method)
{
  return (PetscBool)(FbPencilRank(search->solution->system->patch.problem, method) <= MOST_SPANNED);
}

/* Improves the modes that there are, or starts afresh. Leaves none if the solution does not fit on the mesh. */
static PetscErrorCode Improve(const Search *search, const FbMethod *method, PetscInt wanted, FbSpectrum *spectrum)
{
  const PetscReal *coarse = spectrum->values, depth = search->solution->system->patch.problem->depth;
  PetscReal        below = PETSC_MIN_REAL;
  FbPencil        *pencil;

  PetscFunctionBeginUser;
  if (spectrum->count) below = coarse[0] - clearance * (coarse[spectrum->count - 1] - coarse[0]) - 0.1 / depth;
  PetscCall(FbPencilCreate(search->solution, method, search->request, below, search->plain, &pencil));
  if (IsSmall(search, method)) pencil->most_iterations = PetscMin(pencil->most_iterations, PATIENCE);
  if (pencil->fault.kind) PetscCall(FbSpectrumDestroy(spectrum));
  else PetscCall(FbSubspaceSolve(pencil, wanted, spectrum));
  PetscCall(FbPencilDestroy(&pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small mesh starts afresh if the coarser modes lead nowhere. */
static PetscErrorCode SolveOnMesh(const Search *search, const FbMethod *method, PetscInt wanted, FbSpectrum *spectrum)
{
  const PetscBool may_retry = (PetscBool)(spectrum->count && IsSmall(search, method));

  PetscFunctionBeginUser;
  PetscCall(Improve(search, method, wanted, spectrum));
  if (spectrum->count == wanted || !may_retry) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(
      FbInfo("The coarser modes led nowhere on %" PetscInt_FMT " elements; starting afresh\n", method->elements[0]));
  PetscCall(FbSpectrumDestroy(spectrum));
  PetscCall(Improve(search, method, wanted, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOnAllMeshes(const Search *search, FbSpectrum *spectrum)
{
  const FbSpectrumRequest request = search->request;
  const PetscInt          along = PetscMax(request.coarsest, 2 * (request.count + GUARDS)); /* two elements to a mode */
  const FbLadder          ladder = {search->solution->system->method, {along, request.coarsest}};
  const PetscInt          levels = FbLadderCoarsest(&ladder);

  PetscFunctionBeginUser;
  *spectrum = (FbSpectrum){0};
  for (PetscInt level = levels; level >= 0; level--) {
    const FbMethod method = FbLadderMethod(&ladder, level);
    const PetscInt wanted = level ? request.count + GUARDS : request.count;

    if (level < levels && !spectrum->count && !IsSmall(search, &method)) break; /* nothing to start from */
    PetscCall(SolveOnMesh(search, &method, wanted, spectrum));
    if (level && spectrum->count < wanted) PetscCall(FbSpectrumDestroy(spectrum));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The largest change from one spectrum to another, relative to its range. */
static PetscReal Discrepancy(const FbSpectrum *one, const FbSpectrum *other)
{
  const PetscReal *values  = other->values;
  PetscReal        largest = 0, size = 1 / other->system->patch.problem->depth;

  for (PetscInt k = 0; k < other->count; k++) {
    largest = PetscMax(largest, PetscAbsReal(one->values[k] - values[k]));
    size    = PetscMax(size, PetscAbsReal(values[k]));
  }
  return largest / size;
}

/* SLEPc believes its linear solves, so what it finds under the user's options is held against the default solver. */
static PetscErrorCode Check(Search search, FbSpectrum *spectrum)
{
  const FbNewton *solution = search.solution;
  FbSpectrum      plain;

  PetscFunctionBeginUser;
  if (!search.request.decides)
    PetscCall(PetscOptionsGetReal(NULL, solution->prefix, "-eps_tol", &search.request.tolerance, NULL));
  PetscCall(FbInfo("The eigensolver has options, so the default one checks its result\n"));
  search.plain = PETSC_TRUE;
  PetscCall(SolveOnAllMeshes(&search, &plain));
  if (!plain.count || plain.count < spectrum->count)
    PetscCall(FbObserverWarn(&solution->observer,
                             "the default eigensolver failed, so nothing has checked the eigenvalues "
                             "that the -eps_ and -st_ options gave"));
  else if (Discrepancy(spectrum, &plain) > notable * search.request.tolerance) {
    const FbSpectrum wrong = *spectrum;

    PetscCall(
        FbObserverWarn(&solution->observer,
                       "the eigensolver's options led to other values than the lowest eigenvalues, off by %.0e, so "
                       "the default solver's stand in their place; check the -eps_ and -st_ options",
                       (double)Discrepancy(spectrum, &plain)));
    *spectrum = plain;
    plain     = wrong;
  }
  PetscCall(FbSpectrumDestroy(&plain));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumCompute(const FbNewton *solution, FbSpectrumRequest request, FbSpectrum *spectrum)
{
  const Search search = {solution, request, PETSC_FALSE};
  PetscBool    tuned;

  PetscFunctionBeginUser;
  PetscCall(SolveOnAllMeshes(&search, spectrum));
  PetscCall(FbTuningOfEigensolver(solution->prefix, &tuned));
  if (tuned && spectrum->count == request.count) PetscCall(Check(search, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}
