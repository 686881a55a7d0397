#include "scheme/start.h"

#include "space/transfer.h"
#include "spline/interpolate.h"

/* u along one ruling, in the unknowns' units. */
typedef struct {
  PetscReal bottom, top, slope; /* the slope is by η, at the top */
} Profile;

static PetscReal Parabola(Profile profile, PetscReal eta)
{
  const PetscReal rise = profile.top - profile.bottom;

  return profile.bottom + eta * rise + eta * (eta - 1) * (profile.slope - rise);
}

/* Faults are left for the residual to find. */
static PetscErrorCode FindProfiles(const FbSystem *system, Profile profiles[])
{
  const FbProblem *problem = system->patch.problem;
  const FbRule    *rule    = &system->dirichlet.greville[0];
  const PetscInt   n       = rule->count;
  FbFault          ignored = {0};
  FbRuling        *rulings;
  PetscReal       *x, *y, *g, *h;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc5(n, &rulings, n, &x, n, &y, n, &g, n, &h));
  PetscCall(FbPatchRulings(&system->patch, rule, rulings, &ignored));
  for (PetscInt i = 0; i < n; i++) x[i] = rulings[i].free.value.x, y[i] = rulings[i].free.value.y;
  PetscCall(FbProblemValues(problem, FB_FLUX, n, x, y, g, &ignored));
  PetscCall(FbProblemValues(problem, FB_FREE_VALUE, n, x, y, h, &ignored));
  for (PetscInt i = 0; i < n; i++) {
    const PetscReal depth = FbDot(rulings[i].span.value, FbCurveNormal(rulings[i].free, FbProblemOrientation(problem)));

    profiles[i] = (Profile){system->dirichlet.bed[i], h[i] / problem->value_scale, g[i] * depth / problem->value_scale};
  }
  PetscCall(PetscFree5(rulings, x, y, g, h));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStartFromData(FbSystem *system, Vec x)
{
  FbPatch       *patch    = &system->patch;
  const FbRule  *greville = system->dirichlet.greville;
  const FbBox    own      = patch->space.own;
  const PetscInt n        = greville[0].count;
  FbFault        ignored  = {0};
  Profile       *profiles;
  PetscReal     *u;

  PetscFunctionBeginUser;
  PetscCall(FbProblemTrace(patch->problem, FB_INITIAL_CURVE, &greville[0], patch->shift, patch->height, &ignored));
  PetscCall(PetscArrayzero(patch->shift, n));
  PetscCall(FbInterpolateWhole(&patch->space.axis[0], &greville[0], patch->height));
  PetscCall(FbDirichletUpdate(patch, &system->dirichlet));
  PetscCall(PetscMalloc1(n, &profiles));
  PetscCall(FindProfiles(system, profiles));
  PetscCall(VecGetArrayWrite(x, &u));
  for (PetscInt i = own.start[0], at = 0; i < own.start[0] + own.count[0]; i++)
    for (PetscInt j = own.start[1]; j < own.start[1] + own.count[1]; j++, at++) {
      const PetscReal xi = greville[0].points[i].position, eta = greville[1].points[j].position;

      u[at] = Parabola(profiles[i], eta);
      if (!FbPatchIsPinned(patch)) continue;
      u[at] += (1 - xi) * (system->dirichlet.side[0][j] - Parabola(profiles[0], eta));
      u[at] += xi * (system->dirichlet.side[1][j] - Parabola(profiles[n - 1], eta));
    }
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(PetscFree(profiles));
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbStartFromPatch(FbSystem *system, const FbPatch *from, Vec x)
{
  FbPatch   *patch = &system->patch;
  PetscReal *source, *u;

  PetscFunctionBeginUser;
  PetscCall(FbTransferCurve(&from->space.axis[0], from->shift, &patch->space.axis[0], patch->shift));
  PetscCall(FbTransferCurve(&from->space.axis[0], from->height, &patch->space.axis[0], patch->height));
  PetscCall(PetscMalloc1(FbSpaceOwnedCount(&from->space), &source));
  PetscCall(FbPatchGetOwned(from, source));
  for (PetscInt k = 0; k < FbSpaceOwnedCount(&from->space); k++) source[k] /= patch->problem->value_scale;
  PetscCall(VecGetArrayWrite(x, &u));
  PetscCall(FbTransferField(&from->space, source, &patch->space, u));
  PetscCall(VecRestoreArrayWrite(x, &u));
  PetscCall(PetscFree(source));
  PetscCall(FbSystemPack(system, x));
  PetscFunctionReturn(PETSC_SUCCESS);
}
