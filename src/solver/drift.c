/* Coefficients are close to values at the Greville points, so differences of them give ∇u to second order. */
#include "solver/drift.h"

static PetscReal Greville(const FbAxis *axis, PetscInt function)
{
  return FbAxisPosition(axis, FbAxisGreville(axis, function));
}

/* Weights of the differences from the coefficient before, and to the one after. */
typedef struct {
  PetscReal before, after;
} Difference;

/* Each difference is a coefficient of the derivative. They are blended so that the slope of a parabola is exact. */
static Difference DifferenceAt(const FbAxis *axis, PetscInt i)
{
  const PetscReal here = Greville(axis, i);

  if (!FbAxisHas(axis, i - 1)) return (Difference){0, 1 / (Greville(axis, i + 1) - here)};
  if (!FbAxisHas(axis, i + 1)) return (Difference){1 / (here - Greville(axis, i - 1)), 0};
  PetscReal extent = 0, offset = 0; /* of the inner knots, and of their mean */

  for (PetscInt e = i - axis->degree + 1; e < i; e++) {
    extent += FbAxisWidth(axis, e);
    offset += extent / (PetscReal)axis->degree;
  }
  return (Difference){offset / extent / (here - Greville(axis, i - 1)),
                      (1 - offset / extent) / (Greville(axis, i + 1) - here)};
}

static PetscReal Slope(Difference difference, const PetscReal *u, PetscInt stride)
{
  return difference.before * (u[0] - u[-stride]) + difference.after * (u[stride] - u[0]);
}

PetscErrorCode FbDriftFind(const FbSystem *system, PetscReal drift[])
{
  const FbPatch *patch    = &system->patch;
  const FbBox    own      = patch->space.own;
  const FbRule  *greville = system->dirichlet.greville;
  const FbRule   rows     = {.count = own.count[0], .points = greville[0].points + own.start[0]};
  FbFault        ignored  = {0};
  FbRuling      *rulings;
  Difference    *across;
  PetscReal     *eta;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc3(own.count[0], &rulings, own.count[1], &across, own.count[1], &eta));
  PetscCall(FbPatchRulings(patch, &rows, rulings, &ignored));
  for (PetscInt k = 0; k < own.count[1]; k++) {
    across[k] = DifferenceAt(&patch->space.axis[1], own.start[1] + k);
    eta[k]    = greville[1].points[own.start[1] + k].position;
  }
  for (PetscInt row = 0; row < own.count[0]; row++) {
    const PetscInt   i      = own.start[0] + row;
    const FbRuling   ruling = rulings[row];
    const Difference along  = DifferenceAt(&patch->space.axis[0], i);
    const PetscReal *u      = FbWindowAt(&patch->u, i, own.start[1]);
    const FbVec2     move   = FbScaled(1 / patch->problem->value_scale, FbSystemDirection(system, i, &ruling).value);

    for (PetscInt k = 0; k < own.count[1]; k++) {
      const FbVec2 gradient = FbGradient(FbPlus(ruling.fixed.first, eta[k], ruling.span.first), ruling.span.value,
                                         Slope(along, u + k, patch->u.box.count[1]), Slope(across[k], u + k, 1));

      drift[row * own.count[1] + k] = eta[k] * FbDot(gradient, move);
    }
  }
  PetscCall(PetscFree3(rulings, across, eta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbDriftAdd(const FbSystem *system, const PetscReal drift[], const PetscReal s[], PetscReal u[])
{
  const FbBox own = system->patch.space.own;

  for (PetscInt row = 0; row < own.count[0]; row++)
    FbAccumulate(1, s + own.start[0] + row, drift + row * own.count[1], 0, own.count[1], u + row * own.count[1]);
}
