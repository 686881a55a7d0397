#include "problem/interfaces.h"

typedef struct {
  uint64_t piece;
  int      number;
  FbField  field; /* NULL if it is the whole one */
} Branch;

struct FbInterfaces {
  FbFormulas formulas;
  int        count, branch_count;
  FbExpr     exprs[FB_MAX_INTERFACES];
  FbField    levels[FB_MAX_INTERFACES];
  Branch    *branches; /* that have been asked for */
};

PetscErrorCode FbInterfacesCreate(FbFormulas formulas, int count, const FbField fields[], FbInterfaces **created)
{
  FbInterfaces self = {.formulas = formulas};
  FbExpr      *roots, *levels;
  PetscInt     found, still = 0;

  PetscFunctionBeginUser;
  *created = NULL;
  PetscCall(PetscMalloc1(count, &roots));
  for (int k = 0; k < count; k++) roots[k] = FbFieldExpr(fields[k]);
  PetscCall(FbExprLevels(formulas, count, roots, &found, &levels));
  for (PetscInt k = 0; k < found; k++) {
    const unsigned variables = FbExprVariables(formulas, levels[k]);

    if (variables && !(variables & FB_VAR_BIT(FB_VAR_U)) && still++ < FB_MAX_INTERFACES)
      self.exprs[self.count++] = levels[k];
  }
  PetscCall(PetscFree(levels));
  PetscCall(PetscFree(roots));
  PetscCheck(still <= FB_MAX_INTERFACES, PETSC_COMM_SELF, PETSC_ERR_USER_INPUT,
             "-fb_coefficient: the materials have %d comparisons and zones, and may have %d", (int)still,
             FB_MAX_INTERFACES);
  if (!self.count) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < self.count; k++) PetscCall(FbFieldCreateFormula("", formulas, self.exprs[k], &self.levels[k]));
  PetscCall(PetscNew(created));
  **created = self;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FbInterfacesDestroy(FbInterfaces **interfaces)
{
  FbInterfaces *self = *interfaces;

  PetscFunctionBeginUser;
  if (!self) PetscFunctionReturn(PETSC_SUCCESS);
  for (int k = 0; k < self->count; k++) PetscCall(FbFieldDestroy(&self->levels[k]));
  for (int k = 0; k < self->branch_count; k++) PetscCall(FbFieldDestroy(&self->branches[k].field));
  PetscCall(PetscFree(self->branches));
  PetscCall(PetscFree(*interfaces));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int FbInterfacesCount(const FbInterfaces *self)
{
  return self ? self->count : 0;
}

FbField FbInterfacesLevel(FbInterfaces *self, int number, FbField model)
{
  FbFieldFollow(self->levels[number], model);
  return self->levels[number];
}

PetscErrorCode FbInterfacesBranch(FbInterfaces *self, uint64_t piece, int number, FbField field, FbField *branch)
{
  int    k = 0;
  FbExpr expr;

  PetscFunctionBeginUser;
  *branch = field;
  if (!FbFieldIsFormula(field)) PetscFunctionReturn(PETSC_SUCCESS);
  while (k < self->branch_count && (self->branches[k].piece != piece || self->branches[k].number != number)) k++;
  if (k == self->branch_count) {
    PetscCall(PetscRealloc((size_t)(k + 1) * sizeof *self->branches, &self->branches));
    self->branches[self->branch_count++] = (Branch){piece, number, NULL};
    PetscCall(FbExprBranch(self->formulas, FbFieldExpr(field), self->count, self->exprs, piece, &expr));
    if (expr != FbFieldExpr(field)) PetscCall(FbFieldCreateFormula("", self->formulas, expr, &self->branches[k].field));
  }
  if (self->branches[k].field) FbFieldFollow(*branch = self->branches[k].field, field);
  PetscFunctionReturn(PETSC_SUCCESS);
}
