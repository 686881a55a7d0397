#include "scheme/dirichlet.h"

#include "base/index.h"
#include "spline/interpolate.h"

static void Append(FbGivenList *list, PetscInt at, PetscInt datum)
{
  list->at[list->count]      = at;
  list->datum[list->count++] = datum;
}

/* The given coefficients of u in an array over `box`, with room for two more. */
static PetscErrorCode ListBox(const FbPatch *patch, FbBox box, FbGivenList *list)
{
  const FbAxis  *axis = patch->space.axis;
  const PetscInt most = box.count[0] + 2 * box.count[1] + 2, end = PetscMin(box.start[1] + box.count[1], axis[1].size);

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc2(most, &list->at, most, &list->datum));
  for (PetscInt i = box.start[0]; i < box.start[0] + box.count[0]; i++) {
    const PetscInt row = (i - box.start[0]) * box.count[1] - box.start[1];

    if (!FbAxisHas(&axis[0], i)) continue;
    if (box.start[1] <= 0 && end > 0) Append(list, row, FbWrap(i, axis[0].size));
    if (FbPatchIsPinned(patch) && (i == 0 || i == axis[0].size - 1))
      for (PetscInt j = PetscMax(box.start[1], 1); j < end; j++)
        Append(list, row + j, axis[0].size + (i ? axis[1].size : 0) + j);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDirichletCreate(const FbPatch *patch, FbDirichlet *dirichlet)
{
  const FbSpace *space = &patch->space;
  const FbAxis  *axis  = space->axis;

  PetscFunctionBeginUser;
  PetscCall(PetscCalloc1(axis[0].size + 2 * axis[1].size + 2, &dirichlet->values));
  dirichlet->bed     = dirichlet->values;
  dirichlet->side[0] = dirichlet->bed + axis[0].size;
  dirichlet->side[1] = dirichlet->side[0] + axis[1].size;
  dirichlet->ends    = dirichlet->side[1] + axis[1].size;
  PetscCall(ListBox(patch, space->own, &dirichlet->rows));
  PetscCall(ListBox(patch, patch->u.box, &dirichlet->window));
  PetscCall(PetscMalloc2(2, &dirichlet->curve.at, 2, &dirichlet->curve.datum));
  for (PetscInt end = 0; end < 2 && FbPatchIsPinned(patch); end++) {
    const PetscInt i = end * (axis[0].size - 1), datum = (PetscInt)(dirichlet->ends - dirichlet->values) + end;

    Append(&dirichlet->curve, i, datum);
    if (FbSpaceAtFreeCurve(space) && FbBoxHas(space->own, 0, i))
      Append(&dirichlet->rows, FbSpaceOwnedCount(space) + i - space->own.start[0], datum);
  }
  for (int d = 0; d < 2; d++)
    PetscCall(FbRuleCreateCollocation(&axis[d], FB_POINTS_GREVILLE, 0, axis[d].size, &dirichlet->greville[d]));
  PetscCall(FbDirichletUpdate(patch, dirichlet));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDirichletDestroy(FbDirichlet *dirichlet)
{
  PetscFunctionBeginUser;
  PetscCall(PetscFree(dirichlet->values));
  PetscCall(PetscFree2(dirichlet->rows.at, dirichlet->rows.datum));
  PetscCall(PetscFree2(dirichlet->window.at, dirichlet->window.datum));
  PetscCall(PetscFree2(dirichlet->curve.at, dirichlet->curve.datum));
  for (int d = 0; d < 2; d++) PetscCall(FbRuleDestroy(&dirichlet->greville[d]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The spline along an axis through the fixed value at the given points. */
static PetscErrorCode Interpolate(const FbPatch *patch, FbDirichlet *dirichlet, int d, const PetscReal x[],
                                  const PetscReal y[], PetscReal coefficients[])
{
  const FbAxis *axis = &patch->space.axis[d];

  PetscFunctionBeginUser;
  PetscCall(FbProblemValues(patch->problem, FB_FIXED_VALUE, axis->size, x, y, coefficients, &dirichlet->fault));
  for (PetscInt k = 0; k < axis->size; k++) coefficients[k] /= patch->problem->value_scale;
  PetscCall(FbInterpolateWhole(axis, &dirichlet->greville[d], coefficients));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbDirichletUpdate(const FbPatch *patch, FbDirichlet *dirichlet)
{
  const FbProblem *problem = patch->problem;
  const FbRule    *rule    = dirichlet->greville;
  const PetscInt   most    = PetscMax(rule[0].count, rule[1].count);
  PetscReal       *x, *y;

  PetscFunctionBeginUser;
  dirichlet->fault = (FbFault){0};
  PetscCall(PetscMalloc2(most, &x, most, &y));
  PetscCall(FbProblemTrace(problem, FB_FIXED_CURVE, &rule[0], x, y, &dirichlet->fault));
  for (PetscInt i = 0; i < rule[0].count; i++) {
    const FbVec2 point = FbProblemPoint(problem, x[i], y[i]);

    x[i] = point.x;
    y[i] = point.y;
  }
  PetscCall(Interpolate(patch, dirichlet, 0, x, y, dirichlet->bed));
  for (int end = 0; end < 2 && FbPatchIsPinned(patch); end++) {
    const PetscReal abscissa = end * problem->span;
    PetscReal       bottom, top;

    PetscCall(FbProblemValues(problem, FB_FIXED_CURVE, 1, &abscissa, NULL, &bottom, &dirichlet->fault));
    PetscCall(FbProblemValues(problem, FB_INITIAL_CURVE, 1, &abscissa, NULL, &top, &dirichlet->fault));
    for (PetscInt j = 0; j < rule[1].count; j++) {
      x[j] = abscissa;
      y[j] = bottom + rule[1].points[j].position * (top - bottom);
    }
    PetscCall(Interpolate(patch, dirichlet, 1, x, y, dirichlet->side[end]));
    dirichlet->ends[end] = top / problem->depth;
  }
  PetscCall(PetscFree2(x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FbGivenSet(const FbGivenList *list, const PetscReal values[], PetscReal array[])
{
  for (PetscInt k = 0; k < list->count; k++) array[list->at[k]] = values ? values[list->datum[k]] : 0;
}

void FbGivenCopy(const FbGivenList *list, const PetscReal from[], PetscReal to[])
{
  for (PetscInt k = 0; k < list->count; k++) to[list->at[k]] = from[list->at[k]];
}
