#include "analysis/branch/sliding.h"

#include "analysis/branch/invariance.h"
#include "scheme/closures.h"

static const PetscReal flat = 1e-8; /* the mean square of the slope, below which there is no slide */

/* On ridges along a diagonal both slides are one. All but this share of the second's square is then the first's. */
static const PetscReal parallel = 1e-3;

PetscInt FbSlidingScalars(const FbProblem *problem)
{
  return FbProblemIsPeriodic(problem, FB_ALONG) + (problem->stack.is_3d && FbProblemIsPeriodic(problem, FB_LATERAL));
}

static PetscInt FirstScalar(const FbSystem *system)
{
  return system->scalars.count - FbSlidingScalars(system->patch.problem);
}

static PetscErrorCode MeanProduct(const FbSystem *system, const PetscReal a[], const PetscReal b[], PetscReal *mean)
{
  PetscFunctionBeginUser;
  *mean = 0;
  for (PetscInt i = 0; i < system->layout.s_count; i++)
    *mean += FbSpaceWeight(&system->patch.surface.space, i) * a[i] * b[i];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, mean, 1, MPIU_REAL, MPI_SUM, system->layout.comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The derivative of s by ξ or ζ. */
static void FindSlope(const FbSystem *system, int axis, PetscReal slope[])
{
  const FbPatch *patch = &system->patch;
  PetscReal      height[FB_JET_SIZE];

  for (PetscInt i = 0; i < system->layout.s_count; i++) {
    FbSurfaceEvaluate(&patch->surface, patch->problem, &patch->surface.coordinates[FB_HEIGHT],
                      FbBaseAt(patch->space.greville, i), height);
    slope[i] =
        (axis == FB_ALONG ? height[FB_JET_XI] : height[FB_JET_Z] * patch->problem->stack.width) / patch->problem->depth;
  }
}

/* The rulings of a parametrisation turn from one ξ to the next, so nothing slides along it. */
PetscErrorCode FbSlidingFind(const FbSystem *system, PetscReal *const changes[], FbSlides *slides)
{
  const FbPatch *patch = &system->patch;
  const PetscInt count = system->layout.s_count;

  PetscFunctionBeginUser;
  *slides = (FbSlides){0};
  for (int d = patch->surface.placed ? FB_LATERAL : FB_ALONG; d <= FB_LATERAL; d++) {
    PetscReal square, shared = 0;
    PetscBool invariant = PETSC_FALSE;

    if (!patch->space.axis[d].periodic || !patch->space.axis[d].degree) continue;
    PetscReal *change = changes[slides->count];

    FindSlope(system, d, change);
    PetscCall(MeanProduct(system, change, change, &square));
    if (slides->count) PetscCall(MeanProduct(system, change, changes[0], &shared));
    const PetscReal own = square - shared * shared;

    if (own > PetscMax(flat, parallel * square)) PetscCall(FbDataAreInvariant(system, d, &invariant));
    for (PetscInt i = 0; i < count; i++)
      change[i] = invariant ? (change[i] - shared * changes[0][i]) / PetscSqrtReal(own) : 0;
    if (invariant) slides->axes[slides->count++] = d;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The loads of the scalars serve as work space for the search. */
PetscErrorCode FbSlidingFixPhase(FbSystem *system, Vec x, FbSlides *slides)
{
  const PetscInt first   = FirstScalar(system);
  FbScalar      *scalars = system->scalars.scalar;

  PetscFunctionBeginUser;
  *slides = (FbSlides){0};
  if (first == system->scalars.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(FbSystemUnpack(system, x));
  PetscCall(
      FbSlidingFind(system, (PetscReal *[]){scalars[first].load, scalars[system->scalars.count - 1].load}, slides));
  FbSlidingRelease(system);
  for (PetscInt k = 0; k < slides->count; k++)
    PetscCall(FbClosureFixPhase(&system->boundary, &system->motion, FB_NULL_SLIDE + slides->axes[k], x, first + k,
                                &system->scalars));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbSlidingRelease(FbSystem *system)
{
  for (PetscInt k = FirstScalar(system); k < system->scalars.count; k++)
    FbClosureRelease(&system->layout, k, &system->scalars);
}

PetscErrorCode FbSlidingIsForced(const FbSystem *system, FbSlides slides, PetscBool *forced)
{
  const FbPatch *patch = &system->patch;
  PetscBool      invariant;

  PetscFunctionBeginUser;
  *forced = PETSC_FALSE;
  for (PetscInt k = 0; k < slides.count && !*forced; k++) {
    const PetscReal multiplier = PetscAbsReal(system->scalars.values[FirstScalar(system) + k]);
    const PetscReal truncation = FbMethodPull(&system->method, &patch->space.axis[slides.axes[k]]);

    PetscCall(FbDataAreInvariant(system, slides.axes[k], &invariant));
    *forced = (PetscBool)(!invariant || multiplier > truncation);
    PetscCall(FbInfo("The phase condition has the multiplier %g, and the mesh explains %g%s\n", (double)multiplier,
                     (double)truncation, *forced ? "; letting go" : ""));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
