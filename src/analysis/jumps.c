/* Over a segment, the trapezoidal rule on the gradient gives the change of a smooth function to third order. Halving
   the segment soon removes what is left, unless that is a jump. */
#include "analysis/jumps.h"

#include "scheme/medium.h"
#include "scheme/spots.h"

enum { SAMPLES = 128 }; /* to an axis */
enum { HALVINGS = 26 }; /* a layer thinner than this leaves is a jump to any mesh */

static const PetscReal least_jump = 1e-6; /* relative */

typedef struct {
  PetscReal x, y, u, a[FB_DU + 1];
} Sample;

static PetscReal Defect(const Sample *from, const Sample *to)
{
  const PetscReal rise = (from->a[FB_DX] + to->a[FB_DX]) * (to->x - from->x) +
                         (from->a[FB_DY] + to->a[FB_DY]) * (to->y - from->y) +
                         (from->a[FB_DU] + to->a[FB_DU]) * (to->u - from->u);

  return PetscAbsReal(to->a[FB_VALUE] - from->a[FB_VALUE] - rise / 2) / (from->a[FB_VALUE] + to->a[FB_VALUE]);
}

static Sample SampleOf(const FbSpot *spot)
{
  return (Sample){spot->frame.point.x,
                  spot->frame.point.y,
                  spot->u[0],
                  {spot->a[FB_VALUE], spot->a[FB_DX], spot->a[FB_DY], spot->a[FB_DU]}};
}

static PetscErrorCode Search(const FbProblem *problem, Sample from, Sample to, FbVec2 *where)
{
  FbFault ignored = {0};

  PetscFunctionBeginUser;
  for (int k = 0; k < HALVINGS; k++) {
    Sample middle = {(from.x + to.x) / 2, (from.y + to.y) / 2, (from.u + to.u) / 2, {0}};

    if (!isgreater(Defect(&from, &to), least_jump / 2)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCall(FbCoefficientEvaluate(
        problem, &(FbLocations){.count = 1, .x = &middle.x, .y = &middle.y, .u = &middle.u}, FB_DU + 1,
        (PetscReal *[]){&middle.a[FB_VALUE], &middle.a[FB_DX], &middle.a[FB_DY], &middle.a[FB_DU]}, &ignored));
    *(isgreater(Defect(&from, &middle), Defect(&middle, &to)) ? &to : &from) = middle;
  }
  *where = (FbVec2){to.x, to.y};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Even steps over all the elements that this rank's window has, so that those of neighbours overlap. */
static PetscErrorCode CreateRule(const FbSpace *space, int d, FbRule *rule)
{
  static const PetscReal margin = 1e-9; /* keeps the ends inside */
  const FbAxis          *axis   = &space->axis[d];
  const PetscInt         first  = PetscMax(space->own.start[d] - axis->degree, 0),
                 end            = PetscMin(space->own.start[d] + space->own.count[d], axis->elements);
  const PetscReal from = axis->breaks[PetscMin(first, end)], width = axis->breaks[end] - from;
  const PetscInt  steps = (PetscInt)PetscCeilReal(SAMPLES * width);
  PetscReal       positions[SAMPLES + 1];

  PetscFunctionBeginUser;
  for (PetscInt k = 0; k <= steps && steps; k++)
    positions[k] = from + width * (margin + (1 - 2 * margin) * (PetscReal)k / (PetscReal)steps);
  PetscCall(FbRuleCreateAt(axis, 0, steps && FbSpaceOwnedCount(space) ? steps + 1 : 0, positions, rule));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbFindJump(const FbPatch *patch, FbVec2 *where)
{
  FbFault ignored = {0};
  FbRule  rules[2];
  FbSpots spots;

  PetscFunctionBeginUser;
  *where = (FbVec2){NAN, NAN};
  for (int d = 0; d < 2; d++) PetscCall(CreateRule(&patch->space, d, &rules[d]));
  PetscCall(FbSpotsCreate(patch, rules, FB_NO_DATUM, FB_DU + 1, &spots, &ignored));
  for (PetscInt k = 0, row = rules[1].count; k < spots.count && PetscIsNanReal(where->x); k++) {
    if (k % row) PetscCall(Search(patch->problem, SampleOf(&spots.spot[k - 1]), SampleOf(&spots.spot[k]), where));
    if (k >= row) PetscCall(Search(patch->problem, SampleOf(&spots.spot[k - row]), SampleOf(&spots.spot[k]), where));
  }
  PetscCall(FbSpotsDestroy(&spots));
  for (int d = 0; d < 2; d++) PetscCall(FbRuleDestroy(&rules[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}
