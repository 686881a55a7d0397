/* There are only as many eigenvalues as functions on the curve, so on a coarse mesh one block holds them all. Each
   finer mesh then improves the lowest few. */
#include "analysis/spectrum.h"

#include "analysis/subspace.h"
#include "solver/sequence.h"
#include "spline/interpolate.h"

enum { MOST_SPANNED = 150 }; /* the rank up to which a mesh may start afresh when the coarser modes lead nowhere */
enum { GUARDS = 2 };         /* further modes, which may change places with the last ones wanted */

/* Leaves no spectrum if the solution does not fit on the mesh. */
static PetscErrorCode SolveOnMesh(const FbNewton *solution, const FbMethod *method, PetscInt wanted,
                                  PetscReal tolerance, FbSpectrum *spectrum)
{
  const FbPatch   *patch  = &solution->system->patch;
  const PetscReal *coarse = spectrum->values;
  PetscReal        below  = PETSC_MIN_REAL;
  FbPencil        *pencil;

  PetscFunctionBeginUser;
  if (spectrum->count)
    below = coarse[0] - 0.2 * (coarse[spectrum->count - 1] - coarse[0]) - 0.1 / patch->problem->depth;
  PetscCall(FbPencilCreate(patch, method, solution->prefix, tolerance, below, &pencil));
  if (FbPencilRank(patch->problem, method) <= MOST_SPANNED)
    pencil->most_iterations = PetscMin(pencil->most_iterations, 25);
  if (pencil->fault.kind) PetscCall(FbSpectrumDestroy(spectrum));
  else PetscCall(FbSubspaceSolve(pencil, wanted, spectrum));
  PetscCall(FbPencilDestroy(&pencil));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumCompute(const FbNewton *solution, PetscInt coarsest, PetscInt count, PetscReal tolerance,
                                 FbSpectrum *spectrum)
{
  const FbSystem *system   = solution->system;
  const PetscInt  least[2] = {PetscMax(coarsest, 2 * (count + GUARDS)), coarsest},
                 levels    = FbMethodLevels(system->method, least);

  PetscFunctionBeginUser;
  *spectrum = (FbSpectrum){0};
  for (PetscInt level = levels; level >= 0; level--) {
    const FbMethod  method = FbMethodCoarsened(system->method, least, level);
    const PetscInt  wanted = level ? count + GUARDS : count;
    const PetscBool seeded = (PetscBool)(spectrum->count > 0),
                    small  = (PetscBool)(FbPencilRank(system->patch.problem, &method) <= MOST_SPANNED);

    if (!seeded && !small && level < levels) break;
    PetscCall(SolveOnMesh(solution, &method, wanted, tolerance, spectrum));
    if (spectrum->count < wanted && (level || (seeded && small))) PetscCall(FbSpectrumDestroy(spectrum));
    if (!spectrum->count && seeded && small) PetscCall(SolveOnMesh(solution, &method, wanted, tolerance, spectrum));
    if (spectrum->count < wanted && level) PetscCall(FbSpectrumDestroy(spectrum));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumDestroy(FbSpectrum *spectrum)
{
  PetscFunctionBeginUser;
  for (PetscInt k = 0; k < spectrum->count; k++) PetscCall(VecDestroy(&spectrum->modes[k]));
  PetscCall(PetscFree(spectrum->modes));
  PetscCall(PetscFree(spectrum->values));
  PetscCall(FbSystemDestroy(&spectrum->system));
  *spectrum = (FbSpectrum){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbSpectrumGetMove(const FbSpectrum *spectrum, PetscInt mode, PetscReal s[])
{
  const PetscReal *local;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(spectrum->modes[mode], &local));
  PetscCall(FbSystemGatherTail(spectrum->system, local, s));
  PetscCall(VecRestoreArrayRead(spectrum->modes[mode], &local));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The coefficients travel with the mesh. At a fixed point the change in u is -(g - ∂n h) times the normal move. */
PetscErrorCode FbSpectrumGetTrace(const FbSpectrum *spectrum, PetscInt mode, PetscReal u[])
{
  const FbSystem  *system  = spectrum->system;
  const FbProblem *problem = system->patch.problem;
  const FbRule    *rule    = &system->dirichlet.greville[0];
  FbFault          ignored = {0};
  PetscReal       *s;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(rule->count, &s));
  PetscCall(FbSpectrumGetMove(spectrum, mode, s));
  for (PetscInt i = 0; i < rule->count; i++) {
    PetscReal move[3], g, h[2];
    FbRuling  ruling;

    PetscCall(FbPatchRulings(&system->patch, &(FbRule){.count = 1, .points = &rule->points[i]}, &ruling, &ignored));
    const FbVec2      normal = FbCurveNormal(ruling.free, FbProblemOrientation(problem));
    const FbLocations where  = {.count = 1, .x = &ruling.free.value.x, .y = &ruling.free.value.y};

    PetscCall(FbFieldEvaluate(problem->fields[FB_FLUX], &where, (PetscReal *[FB_PARTIAL_COUNT]){&g}, &ignored));
    PetscCall(FbFieldEvaluate(problem->fields[FB_FREE_VALUE], &where,
                              (PetscReal *[FB_PARTIAL_COUNT]){[FB_DX] = &h[0], [FB_DY] = &h[1]}, &ignored));
    FbAxisCombine(&system->patch.space.axis[0], rule->points[i].element, &rule->points[i].basis, s, move);
    u[i] = (FbDot((FbVec2){h[0], h[1]}, normal) - g) * move[0] *
           FbDot(FbSystemDirection(system, i, &ruling).value, normal);
  }
  PetscCall(FbInterpolateWhole(&system->patch.space.axis[0], rule, u));
  PetscCall(PetscFree(s));
  PetscFunctionReturn(PETSC_SUCCESS);
}
