/* A coarse mesh finds the lowest modes from random ones, and each finer mesh improves them. */
#include "analysis/spectrum/spectrum.h"

#include "analysis/extremes.h"
#include "analysis/spectrum/eigensolver.h"
#include "base/events.h"
#include "solver/hierarchy.h"

/* The preconditioner's shift lies this share of the eigenvalues' range below the lowest, which may yet fall. */
static const PetscReal clearance = 0.2;

/* The first mesh is solved to about its own error, and each finer one to so much less. */
static const PetscReal first_tolerance = 1e-3, gain = 16;

/* Values that change by less than this from one mesh to the next belong to the same modes. */
static const PetscReal same_modes = 1e-2;

/* An error is at most a quarter of the change from the coarser mesh, as in a method of order 2. A sign stands if its
   value is many times that error. */
static const PetscReal least_gain = 4, sure = 10;

static const PetscReal most_leeway = 20; /* beyond which a mode would not be told from its neighbours */

/* A mesh that misses an extreme of the coefficients has a bound that is too high by over this share. */
static const PetscReal misses_data = 0.1;

static const PetscReal least_residual = 1e-13; /* which rounding allows */

typedef struct {
  const FbNewton   *solution;
  FbSpectrumRequest request;

  unsigned  passes;
  PetscReal bound;  /* of the last pass */
  PetscReal change; /* the largest relative one of a value in that pass, or infinite if it was the first */
  PetscBool corrected;
} Search;

static PetscReal Depth(const Search *search)
{
  return search->solution->system->patch.problem->depth;
}

/* The residual for a tolerance. An eigenvalue depends on its mode's part on the surface, which is one of so many layers
   in the norm. And the preconditioner may understate the residual, as it did for Newton's steps. */
static PetscReal Residual(const Search *search, const FbMethod *method, PetscReal tolerance)
{
  const PetscReal layers = (PetscReal)(method->elements[FB_ACROSS] + method->degree);

  return PetscMax(tolerance / PetscSqrtReal(layers) / PetscMax(search->solution->linear.amplification, 1),
                  least_residual);
}

static PetscReal ShiftBelow(const Search *search, const FbSpectrum *spectrum)
{
  if (!spectrum->count) return PETSC_MIN_REAL;
  return spectrum->values[0] -
         clearance * (spectrum->values[spectrum->count + spectrum->guards - 1] - spectrum->values[0]) -
         0.1 / Depth(search);
}

/* The tolerance, relative to the distance from the shift. Values that only have to settle may take it relative to their
   own size instead, which is larger where they lie close together. */
static PetscReal Tolerance(const Search *search, const FbSpectrum *spectrum)
{
  PetscReal ratio = search->request.settles && spectrum->count >= search->request.count ? PETSC_MAX_REAL : 1;

  for (PetscInt k = 0; k < spectrum->count; k++)
    ratio = PetscMin(ratio, PetscAbsReal(spectrum->values[k]) / (spectrum->values[k] - ShiftBelow(search, spectrum)));
  return search->request.tolerance * PetscClipInterval(ratio, 1, most_leeway);
}

static PetscReal Change(const Search *search, const PetscReal before[], const FbSpectrum *spectrum)
{
  PetscReal largest = 0;

  for (PetscInt k = 0; k < spectrum->count; k++)
    largest = PetscMax(largest, PetscAbsReal(spectrum->values[k] - before[k]) /
                                    (spectrum->values[k] - ShiftBelow(search, spectrum)));
  return largest;
}

/* Improves the modes that there are. It leaves too few if the solution does not fit the mesh, or the solver fails. */
static PetscErrorCode Pass(Search *search, const FbMethod *method, PetscReal tolerance, FbSpectrum *spectrum)
{
  const FbProblem     *problem = search->solution->system->patch.problem;
  const PetscInt       count = search->request.count, spare = FbPencilRank(problem, method) - count;
  const PetscBool      compares = (PetscBool)(search->passes++ && spectrum->count == count);
  const FbEigenRequest request  = {.prefix    = search->solution->prefix,
                                   .count     = count,
                                   .tolerance = tolerance,
                                   .residual  = Residual(search, method, tolerance),
                                   .shift     = ShiftBelow(search, spectrum),
                                   .guarded   = (PetscBool)(spare > 0 && search->change > same_modes),
                                   .seed      = search->passes};
  PetscReal           *before;
  FbPencil            *pencil;
  PetscBool            aborted;

  PetscFunctionBeginUser;
  PetscCall(FbNewtonIsAborted(search->solution, &aborted));
  if (aborted) {
    search->change = INFINITY;
    PetscCall(FbSpectrumDestroy(spectrum));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(count, &before));
  if (compares) PetscCall(PetscArraycpy(before, spectrum->values, count));
  PetscCall(FbPencilCreate(search->solution, method, search->request.fixes_unknowns, &pencil));
  PetscCall(FbEigensolve(pencil, request, spectrum, &search->corrected));
  search->bound  = pencil->bound;
  search->change = compares && spectrum->count == count ? Change(search, before, spectrum) : INFINITY;
  PetscCall(FbPencilDestroy(&pencil));
  PetscCall(PetscFree(before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Two elements to a mode on a curve. On a surface the modes fill a disc of wave numbers, so each axis takes about the
   square root of their number, in proportion to its length: here nearly three elements to the shortest wave. Its
 coarsest mesh is coarser than a curve's, since its products are dear. */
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

/* The bound on the solution's own mesh, from its solver's last Jacobian if there is one. */
static PetscErrorCode FindFinestBound(const FbNewton *solution, PetscReal *bound)
{
  FbJacobian *jacobian = solution->linear.operators.target.jacobian, *own = NULL;
  FbFault     fault;

  PetscFunctionBeginUser;
  if (!jacobian) {
    PetscCall(FbJacobianCreate(solution->system, FB_JACOBIAN_APPROXIMATE, &own));
    PetscCall(FbJacobianUpdate(jacobian = own, solution->x, &fault));
  }
  PetscCall(FbPencilFindBound(jacobian, bound));
  PetscCall(FbJacobianDestroy(&own));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether finer meshes would give the values of the last pass again. */
static PetscErrorCode HasSettled(const Search *search, const FbSpectrum *spectrum, PetscBool *settled)
{
  PetscReal bound;

  PetscFunctionBeginUser;
  *settled = (PetscBool)(search->request.settles && search->change <= least_gain * Tolerance(search, spectrum));
  if (!*settled) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FindFinestBound(search->solution, &bound));
  *settled = (PetscBool)(search->bound - bound < misses_data * (PetscAbsReal(bound) + 1 / Depth(search)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool HasSureSigns(const Search *search, const FbSpectrum *spectrum)
{
  const PetscReal margin = sure * Tolerance(search, spectrum), shift = ShiftBelow(search, spectrum);
  PetscInt        unsure = 0;

  for (PetscInt k = 0; k < spectrum->count; k++)
    unsure += PetscAbsReal(spectrum->values[k]) < margin * (spectrum->values[k] - shift);
  return (PetscBool)(unsure <= search->request.slides);
}

/* The modes of a solution nearby go on from the meshes on which they settled there. Others may have missed modes on the
   coarser meshes, of which each guard finds one, so the finest mesh is repeated until its values stay. */
static PetscErrorCode SolveOnAllMeshes(Search *search, FbSpectrum *spectrum)
{
  const FbSpectrumRequest request   = search->request;
  const FbProblem        *problem   = search->solution->system->patch.problem;
  const PetscBool         continues = (PetscBool)(spectrum->count > 0);
  PetscInt                settled   = request.settles ? 0 : spectrum->settled;
  PetscReal               coarse    = request.settles ? request.tolerance : first_tolerance;
  PetscBool               done      = PETSC_FALSE;
  PetscInt                level     = 0;
  FbHierarchy             hierarchy;

  PetscFunctionBeginUser;
  if (!continues || (request.settles && spectrum->settled)) {
    PetscCall(CreateHierarchy(search, (request.count + 2) * PetscMax(problem->cells, 1), &hierarchy));
    level = PetscMin(FbHierarchyCoarsest(&hierarchy), continues ? spectrum->settled + 1 : PETSC_MAX_INT);
  }
  for (search->change = INFINITY; level && !done; level--, coarse /= gain) {
    const FbMethod method = FbHierarchyMethod(&hierarchy, level);

    if (FbPencilRank(problem, &method) <= request.count) continue;
    PetscCall(Pass(search, &method, PetscMax(coarse, Tolerance(search, spectrum)), spectrum));
    PetscCall(HasSettled(search, spectrum, &done));
    if (done) settled = PetscMax(settled, level);
    done = (PetscBool)(done && HasSureSigns(search, spectrum));
  }
  for (PetscInt pass = 0; !done; pass++) {
    PetscCall(Pass(search, &search->solution->system->method, Tolerance(search, spectrum), spectrum));
    done = (PetscBool)(continues || spectrum->count < request.count || search->change <= same_modes ||
                       pass > request.count);
  }
  spectrum->settled = settled;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumCompute(const FbNewton *solution, FbSpectrumRequest request, FbSpectrum *spectrum)
{
  PetscReal tolerance = request.tolerance;

  PetscFunctionBeginUser;
  PetscCall(PetscOptionsGetReal(NULL, solution->prefix, "-eps_tol", &tolerance, NULL));
  request.tolerance = request.decides ? PetscMin(tolerance, request.tolerance) : tolerance;
  Search search     = {.solution = solution, .request = request};

  FB_CALL_IN_STAGE(FB_STAGE_ANALYSIS, SolveOnAllMeshes(&search, spectrum));
  if (search.corrected && spectrum->count == request.count)
    PetscCall(FbObserverWarn(&solution->observer,
                             "the eigensolver's pairs did not reach the tolerance, so the default solver finished "
                             "them; check the -eps_ and -st_ options"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
