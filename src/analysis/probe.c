#include "analysis/probe.h"

/* A point this far outside, in the parameters, is on the boundary. */
static const PetscReal margin = 1e-9;

/* Newton's method for X(ξ, η) = point, from the ruling that starts below it. */
static PetscErrorCode Invert(const FbPatch *patch, const FbCurve *curve, FbVec2 point, PetscReal at[2],
                             PetscBool *inside)
{
  const FbProblem *problem  = patch->problem;
  const PetscBool  periodic = patch->space.axis[0].periodic;
  PetscReal        step     = 1;

  PetscFunctionBeginUser;
  *inside = PETSC_FALSE;
  at[0]   = (problem->domain == FB_DOMAIN_STRIP ? point.x : PetscAtan2Real(point.y, point.x)) / problem->span;
  at[1]   = 0;
  if (PetscIsInfOrNanReal(at[0] + point.y) || (!periodic && PetscAbsReal(at[0] - 0.5) > 0.5 + margin))
    PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < 30 && step > 1e-13; k++) {
    FbRuling ruling;

    at[0] = periodic ? at[0] - PetscFloorReal(at[0]) : PetscClipInterval(at[0], 0, 1);
    PetscCall(FbCurveRulings(patch, curve, 1, at, &ruling));
    const FbFrame frame = FbMapFrame(patch->map, &ruling, at[1]);
    FbVec2        miss  = FbPlus(point, -1, frame.point);

    if (periodic && problem->domain == FB_DOMAIN_STRIP) miss.x = remainder(miss.x, problem->span);
    const PetscReal J       = FbCross(frame.xi, frame.eta),
                    move[2] = {FbCross(miss, frame.eta) / J, FbCross(frame.xi, miss) / J};

    step = PetscAbsReal(move[0]) + PetscAbsReal(move[1]);
    if (PetscIsInfOrNanReal(step)) PetscFunctionReturn(PETSC_SUCCESS);
    at[0] += move[0];
    at[1] += move[1];
  }
  *inside = (PetscBool)(step <= 2 * margin && PetscAbsReal(at[1] - 0.5) <= 0.5 + margin);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbProbeSolution(const FbPatch *patch, const FbCurve *curve, PetscInt count, const PetscReal x[],
                               const PetscReal y[], PetscReal u[])
{
  const FbSpace *space  = &patch->space;
  const PetscInt width  = space->axis[0].degree + 1;
  PetscInt       leaves = 0;
  PetscSFNode   *roots;
  PetscReal     *owned, *weights, *coefficients;
  PetscSF        fetch;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(count * width * width, &roots));
  PetscCall(PetscMalloc3(FbSpaceOwnedCount(space), &owned, count * width * width, &weights, count * width * width,
                         &coefficients));
  for (PetscInt k = 0; k < count; k++) {
    PetscReal at[2];
    PetscBool inside;
    FbSite    sites[2];
    FbBasis   bases[2];

    PetscCall(Invert(patch, curve, (FbVec2){x[k], y[k]}, at, &inside));
    u[k] = inside ? 0 : NAN;
    for (int d = 0; d < 2 && inside; d++)
      FbAxisBasis(&space->axis[d], sites[d] = FbAxisLocate(&space->axis[d], at[d]), bases[d]);
    for (PetscInt m = 0; m < width * width && inside; m++) {
      weights[leaves] = bases[0][0][m / width] * bases[1][0][m % width];
      roots[leaves++] = FbSpaceOwner(space, (PetscInt[]){sites[0].element + m / width, sites[1].element + m % width});
    }
  }
  FbWindowGetOwned(&patch->u, owned);
  PetscCall(PetscSFCreate(space->comm, &fetch));
  PetscCall(
      PetscSFSetGraph(fetch, FbSpaceOwnedCount(space), leaves, NULL, PETSC_OWN_POINTER, roots, PETSC_OWN_POINTER));
  PetscCall(PetscSFBcastBegin(fetch, MPIU_REAL, owned, coefficients, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(fetch, MPIU_REAL, owned, coefficients, MPI_REPLACE));
  PetscCall(PetscSFDestroy(&fetch));
  for (PetscInt k = 0, leaf = 0; k < count; k++)
    for (PetscInt m = PetscIsNanReal(u[k]) ? 0 : width * width; m > 0; m--, leaf++)
      u[k] += weights[leaf] * coefficients[leaf];
  PetscCall(PetscFree3(owned, weights, coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}
