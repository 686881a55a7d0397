#include "scheme/volume.h"

typedef struct {
  const FbPatch  *patch;
  const FbGrid   *grid;
  const FbRuling *rulings;
  FbFault        *fault;
} Residual;

/* Collocation has points on a side only if that has no value, and there the side's condition is the equation. */
const FbForm *FbVolumeForm(const FbPatch *patch, const FbGrid *grid, const FbRulePoint *point, PetscReal *weight)
{
  const FbAxis   *axis        = &patch->space.axis[0];
  const PetscReal orientation = FbProblemOrientation(patch->problem);

  *weight = orientation * point->weight;
  if (!grid->rule[0].collocated) return &FbWeakForm;
  if (FbAxisHas(axis, point->group - 1) && FbAxisHas(axis, point->group + 1)) return &FbStrongForm;
  *weight = point->group ? orientation : -orientation;
  return &FbSideForm;
}

FbSweep FbVolumeSweep(const FbPatch *patch, const FbGrid *grid, FbLineFunction *function, void *context)
{
  const FbForm *form = grid->rule[0].collocated ? &FbStrongForm : &FbWeakForm;

  return (FbSweep){grid, patch->problem->has_reaction || patch->problem->fields[FB_COEFFICIENT] ? 0 : 1, form->order,
                   function, context};
}

static PetscErrorCode ResidualTerms(const FbLine *line, FbTerms *terms, void *context)
{
  const Residual *residual = context;
  PetscReal       weight;
  const FbForm   *form = FbVolumeForm(residual->patch, residual->grid, line->point[0], &weight);
  FbMappedLine    mapped;

  PetscFunctionBeginUser;
  FbPatchMapLine(residual->patch, residual->rulings, line, form->order, &mapped);
  FbPatchCheckLine(residual->patch, &mapped, residual->fault);
  PetscCall(FbMediumTerms(residual->patch, form, &mapped, weight / residual->patch->problem->value_scale, terms,
                          residual->fault));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbVolumeResidual(const FbPatch *patch, const FbGrid *grid, PetscReal equations[], FbFault *fault)
{
  FbRuling *rulings;

  PetscFunctionBeginUser;
  PetscCall(PetscMalloc1(grid->rule[0].count, &rulings));
  Residual      residual = {patch, grid, rulings, fault};
  const FbSweep sweep    = FbVolumeSweep(patch, grid, ResidualTerms, &residual);

  PetscCall(FbPatchRulings(patch, &grid->rule[0], rulings, fault));
  if (!fault->kind) PetscCall(FbSweepRun(&sweep, &patch->u, equations));
  PetscCall(PetscFree(rulings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode LinearTerms(const FbLine *line, FbTerms *terms, void *context)
{
  const FbVolumeJacobian *jacobian = context;
  PetscReal               weight;
  const FbForm           *form = FbVolumeForm(jacobian->patch, jacobian->grid, line->point[0], &weight);
  FbMappedLine            mapped;

  FbPatchMapLine(jacobian->patch, jacobian->rulings, line, form->order, &mapped);
  FbMediumLinearTerms(&jacobian->response, form, &mapped, weight, terms);
  return PETSC_SUCCESS;
}

FbSweep FbVolumeLinearSweep(const FbVolumeJacobian *jacobian)
{
  return FbVolumeSweep(jacobian->patch, jacobian->grid, LinearTerms, (void *)jacobian);
}

PetscErrorCode FbVolumeApply(const FbVolumeJacobian *jacobian, const FbWindow *u, const FbWindow *s,
                             PetscReal equations[])
{
  const FbSweep sweep = FbVolumeLinearSweep(jacobian);
  const FbBox   own   = u->own;

  PetscFunctionBeginUser;
  PetscCall(FbSweepRun(&sweep, u, equations));
  for (PetscInt row = 0; row < own.count[0] && jacobian->coupling; row++) {
    const FbRange columns = FbRuleColumns(&jacobian->grid->rule[0], own.start[0] + row);

    FbAccumulate(columns.count, FbWindowAt(s, columns.first, 0), FbVolumeCoupling(jacobian, row, 0), own.count[1],
                 own.count[1], equations + row * own.count[1]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
