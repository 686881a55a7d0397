/* There are only as many eigenvalues as functions on the surface, so on a coarse mesh one block holds them all. Each
   finer mesh then improves the lowest few. */
#include "analysis/spectrum/spectrum.h"

#include "analysis/extremes.h"
#include "analysis/spectrum/subspace.h"
#include "base/events.h"
#include "solver/hierarchy.h"

enum { MOST_SPANNED = 150 }; /* the rank up to which a mesh may start afresh, from all its modes */
enum { PATIENCE = 25 };      /* iterations for the coarser modes, where starting afresh is cheap */

/* Further modes, which may change places with the last ones wanted. Those of a surface come in clusters of four or
   eight, and in one that the block cuts they do not converge. */
enum { GUARDS = 2, GUARDS_IN_3D = 8 };

/* A finer mesh lowers the eigenvalues, so its shift lies this share of their range below the coarser mesh's lowest. */
static const PetscReal clearance = 0.2;

/* A pair passes if its residual is within this factor of the tolerance, or of the least that rounding allows. The
   factor is for the norm of M⁻¹(J - σB), and for the errors of the linear solves. */
static const PetscReal allowance = 100, least_tolerance = 1e-11;

typedef struct {
  const FbNewton   *solution;
  FbSpectrumRequest request;
  PetscBool         plain; /* no option is read but the tolerance */

  PetscReal residual; /* the largest of the pairs on the finest mesh */
  PetscBool wrong;    /* that is too large */
} Search;

typedef struct {
  PetscInt wanted, guards;
} Aim;

static PetscBool IsSmall(const Search *search, const FbMethod *method)
{
  return (PetscBool)(FbPencilRank(search->solution->system->patch.problem, method) <= MOST_SPANNED);
}

/* Improves the modes that there are, or starts afresh. Leaves none if the solution does not fit on the mesh. */
static PetscErrorCode Improve(Search *search, const FbMethod *method, Aim aim, FbSpectrum *spectrum)
{
  const PetscReal *coarse = spectrum->values, depth = search->solution->system->patch.problem->depth;
  PetscReal        below = PETSC_MIN_REAL;
  FbPencil        *pencil;
  PetscBool        aborted;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonIsAborted(search->solution, &aborted));
  if (aborted) {
    PetscCall(FbSpectrumDestroy(spectrum));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (spectrum->count) below = coarse[0] - clearance * (coarse[spectrum->count - 1] - coarse[0]) - 0.1 / depth;
  PetscCall(FbPencilCreate(search->solution, method, search->request, below, search->plain, &pencil));
  if (IsSmall(search, method)) pencil->most_iterations = PetscMin(pencil->most_iterations, PATIENCE);
  if (pencil->fault.kind) PetscCall(FbSpectrumDestroy(spectrum));
  else PetscCall(FbSubspaceSolve(pencil, aim.wanted, aim.guards, spectrum));
  if (spectrum->count == aim.wanted && FbMeshesAgree(method->elements, search->solution->system->method.elements)) {
    PetscCall(FbPencilResidual(pencil, spectrum->count, &search->residual));
    PetscCall(FbInfo("The eigenpairs have residuals up to %g\n", (double)search->residual));
    search->wrong = (PetscBool)(search->residual > allowance * PetscMax(pencil->tolerance, least_tolerance));
    if (search->wrong) PetscCall(FbSpectrumDestroy(spectrum));
  }
  PetscCall(FbPencilDestroy(&pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small mesh starts afresh if the coarser modes lead nowhere. */
static PetscErrorCode SolveOnMesh(Search *search, const FbMethod *method, Aim aim, FbSpectrum *spectrum)
{
  const PetscBool may_retry = (PetscBool)(spectrum->count && IsSmall(search, method));

  PetscFunctionBeginUser;
  PetscCall(Improve(search, method, aim, spectrum));
  if (spectrum->count == aim.wanted || !may_retry) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbInfo("The coarser modes led nowhere on %s elements; starting afresh\n",
                   FbMeshDescribe(method->elements, " x ").text));
  PetscCall(FbSpectrumDestroy(spectrum));
  PetscCall(Improve(search, method, aim, spectrum));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two elements to a mode on a curve. On a surface the modes fill a disc of wave numbers, so each axis takes about the
   square root of their number, in proportion to its length: here nearly three elements to the shortest wave. Its
   coarsest mesh has to be coarser, for one block to hold it. */
static PetscErrorCode CreateHierarchy(const Search *search, PetscInt modes, FbHierarchy *hierarchy)
{
  const FbSystem  *system   = search->solution->system;
  const FbProblem *problem  = system->patch.problem;
  const PetscInt   coarsest = search->request.coarsest;
  PetscReal        length;

  PetscFunctionBeginUser;
  *hierarchy = (FbHierarchy){system->method, {PetscMax(coarsest, 2 * modes), 1, coarsest}};
  if (!problem->stack.is_3d) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbMeasureLength(&system->patch, &length));
  for (int d = FB_ALONG; d <= FB_LATERAL; d++) {
    const PetscReal aspect = d == FB_ALONG ? length / problem->stack.width : problem->stack.width / length;
    const PetscReal needed = PetscMin(1.5 * PetscSqrtReal((PetscReal)modes * aspect), 2 * (PetscReal)modes);

    hierarchy->least[d] = PetscMax((PetscInt)needed, (coarsest + 3) / 4);
  }
  hierarchy->least[FB_ACROSS] = (coarsest + 1) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SolveOnAllMeshes(Search *search, FbSpectrum *spectrum)
{
  const FbSpectrumRequest request    = search->request;
  const FbProblem        *problem    = search->solution->system->patch.problem;
  const PetscInt          cells      = problem->cells; /* each has a mode of a cluster */
  const Aim               on_the_way = problem->stack.is_3d ? (Aim){request.count, GUARDS_IN_3D}
                                       : cells > 1          ? (Aim){request.count, GUARDS * cells}
                                                            : (Aim){request.count + GUARDS, 0};
  FbHierarchy             hierarchy;

  PetscFunctionBeginUser;
  *spectrum = (FbSpectrum){0};
  PetscCall(CreateHierarchy(search, on_the_way.wanted + on_the_way.guards, &hierarchy));
  const PetscInt levels = FbHierarchyCoarsest(&hierarchy);

  for (PetscInt level = levels; level >= 0; level--) {
    const FbMethod method = FbHierarchyMethod(&hierarchy, level);
    const Aim      aim    = level ? on_the_way : (Aim){request.count, 0};

    if (level < levels && !spectrum->count && !IsSmall(search, &method)) break; /* nothing to start from */
    PetscCall(SolveOnMesh(search, &method, aim, spectrum));
    if (level && spectrum->count < aim.wanted) PetscCall(FbSpectrumDestroy(spectrum));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* SLEPc believes its linear solves, so the residuals of its pairs are measured. Pairs that fail are never returned. */
PetscErrorCode FbSpectrumCompute(const FbNewton *solution, FbSpectrumRequest request, FbSpectrum *spectrum)
{
  Search search = {.solution = solution, .request = request}, plain = search;

  PetscFunctionBeginUser;
  FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS, SolveOnAllMeshes(&search, spectrum));
  if (!search.wrong || spectrum->count == request.count) PetscFunctionReturn(PETSC_SUCCESS);
  plain.plain = PETSC_TRUE;
  PetscCall(FbSpectrumDestroy(spectrum));
  FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS, SolveOnAllMeshes(&plain, spectrum));
  if (spectrum->count == request.count)
    PetscCall(FbObserverWarn(&solution->observer,
                             "the eigensolver's pairs had residuals up to %.0e, so the default solver's stand in their "
                             "place; check the -eps_ and -st_ options",
                             (double)search.residual));
  PetscFunctionReturn(PETSC_SUCCESS);
}
