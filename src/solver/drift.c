/* Coefficients are close to values at the Greville points, so differences of them give ∇u to second order. */
#include "solver/drift.h"

static PetscReal Greville(const FbAxis *axis, PetscInt function)
{
  return FbAxisPosition(axis, FbAxisGreville(axis, function));
}

/* The neighbours of a coefficient, of which one is itself at an open end, and the inverse of their distance. */
typedef struct {
  PetscInt  before, after;
  PetscReal inverse;
} Difference;

static Difference DifferenceAt(const FbAxis *axis, PetscInt i)
{
  const PetscInt before = FbAxisHas(axis, i - 1) ? i - 1 : i, after = FbAxisHas(axis, i + 1) ? i + 1 : i;

  return (Difference){before, after, 1 / (Greville(axis, after) - Greville(axis, before))};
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
    const PetscReal *u = FbWindowAt(&patch->u, i, 0), *before = FbWindowAt(&patch->u, along.before, 0),
                    *after = FbWindowAt(&patch->u, along.after, 0);
    const FbVec2 move      = FbScaled(1 / patch->problem->value_scale, FbSystemDirection(system, i, &ruling).value);

    for (PetscInt k = 0, j = own.start[1]; k < own.count[1]; k++, j++) {
      const FbVec2 gradient = FbGradient(FbPlus(ruling.fixed.first, eta[k], ruling.span.first), ruling.span.value,
                                         along.inverse * (after[j] - before[j]),
                                         across[k].inverse * (u[across[k].after] - u[across[k].before]));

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
